<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class SoftwareEventsTest extends EventsTestCase
{
    public function testAPluginFromInstallationToDeletion(): void
    {
        $version = fn($number) => $this->zip([
            'demo/demo.php' => "<?php /*\nPlugin Name: Demo\nVersion: {$number}\n*/",
        ]);
        $this->admin('plugin', 'install', $version('1.0'), '--activate');
        $this->admin('plugin', 'install', $version('1.1'), '--force');
        $this->admin('plugin', 'install', $version('1.1'), '--force');
        $this->site->cli(
            "require_once ABSPATH . 'wp-admin/includes/plugin.php'; deactivate_plugins('demo/demo.php', silent: true);",
            '--user=admin',
        );
        $this->admin('plugin', 'delete', 'demo');
        $this->site->wp('plugin', 'install', $this->zip(['empty/readme.txt' => '']), '--user=admin');

        self::assertSame(
            [
                'admin installed the plugin Demo 1.0',
                'admin activated the plugin Demo',
                'admin updated the plugin Demo from 1.0 to 1.1',
                'admin updated the plugin Demo from 1.1 to 1.1',
                'admin deactivated the plugin Demo',
                'admin deleted the plugin Demo',
                'admin tried plugin_installed, which failed',
            ],
            $this->told('plugin'),
        );
    }

    public function testAPluginThatWasCopiedInIsFoundAndBlamedOnNobody(): void
    {
        $this->addPlugin('spare');
        $this->admin('option', 'update', 'blogdescription', uniqid());
        $this->site->cron();
        file_put_contents(
            $file = $this->site->path('wp-content/plugins/stray.php'),
            "<?php /*\nPlugin Name: Stray\nVersion: 2\n*/",
        );
        $this->site->cron();
        unlink($file);
        $this->admin('plugin', 'delete', 'spare');

        self::assertSame(
            [
                'Someone outside WordPress installed the plugin Stray 2',
                'Someone outside WordPress deleted the plugin Stray',
                'admin deleted the plugin Spare',
            ],
            $this->told('plugin'),
        );
        self::assertSame([null, null, 1], array_column($this->entries('--family=plugin'), 'user_id'));
    }

    public function testAThemeItsSettingsAndItsFileEditor(): void
    {
        $usual = $this->site->web('return get_stylesheet();');
        $this->admin('theme', 'install', $this->zip([
            'plain/style.css' => "/*\nTheme Name: Plain\nVersion: 1.0\n*/",
            'plain/index.php' => '',
            'plain/notes.php' => "<?php\necho 1;\n",
        ]));
        $admin = (new Browser($this->site))->logIn();
        $form = $admin->get('/wp-admin/theme-editor.php?theme=plain&file=notes.php')->form("//form[@id='template']");
        $code = "<?php\necho 2;\n\$password = 'CODE-SECRET';\n";
        $saved = $admin->post('/wp-admin/admin-ajax.php', ['action' => 'edit-theme-plugin-file', 'newcontent' => $code]
        + $form);
        $admin->post('/wp-admin/admin-ajax.php', [
            'action' => 'edit-theme-plugin-file',
            'newcontent' => 'refused',
            'nonce' => 'stale',
        ] + $form);
        $this->admin('theme', 'activate', 'plain');
        $this->admin('theme', 'mod', 'set', 'background_color', 'eeeeee');
        $this->admin('theme', 'activate', $usual);
        $this->admin('theme', 'delete', 'plain');

        self::assertTrue($saved->json()['success']);
        self::assertSame(
            [
                'admin installed the theme Plain 1.0',
                "admin switched the theme from {$usual} to plain",
                'admin set Background Color to eeeeee',
                "admin switched the theme from plain to {$usual}",
                'admin deleted the theme Plain',
            ],
            $this->told('theme'),
        );
        self::assertSame(['admin edited the file notes.php'], $this->told('file_editor'));
        self::assertSame(
            [['echo 1;', "echo 2;\n[redacted]"]],
            self::pluck($this->entries('--family=file_editor'), 'old_value', 'new_value'),
        );
    }

    public function testTheFirstVisitorAfterAThemeSwitchIsBlamedForNothing(): void
    {
        $usual = $this->site->web('return get_stylesheet();');
        $theme = fn($name) => $this->zip([
            "{$name}/style.css" => "/* Theme Name: {$name} */",
            "{$name}/index.php" => '',
            "{$name}/functions.php" => "<?php add_action('widgets_init', fn() => register_sidebar(['id' => '{$name}', 'name' => '{$name}']));",
        ]);
        $this->admin('theme', 'install', $theme('first'), '--activate');
        $this->admin('widget', 'add', 'search', 'first');
        $this->admin('theme', 'install', $theme('second'), '--activate');
        (new Browser($this->site))->get('/');
        $moved = $this->admin('widget', 'list', 'second', '--format=ids');
        $this->admin('widget', 'reset', 'second');
        $this->admin('theme', 'activate', $usual);

        self::assertStringContainsString('search-', $moved);
        self::assertSame([], $this->entries('--actor=0'));
    }

    public function testACoreUpdateFromAPartialPackage(): void
    {
        $paths = ['readme.html', 'wp-includes/version.php', 'wp-admin/includes/update-core.php'];
        $files = array_combine(
            preg_filter('/^/', 'wordpress/', $paths),
            array_map(fn($path) => file_get_contents($this->site->path($path)), $paths),
        );
        $old = $this->admin('core', 'version');
        $package = $this->zip(str_replace("\$wp_version = '{$old}'", "\$wp_version = '{$old}9'", $files));
        try {
            $this->admin('core', 'update', $package, "--version={$old}9");
        } finally {
            file_put_contents($this->site->path($paths[1]), $files["wordpress/{$paths[1]}"]);
        }

        self::assertSame(["admin updated WordPress from {$old} to {$old}9"], $this->told('core'));
    }

    public function testSettingsByFormRestAndCli(): void
    {
        $admin = (new Browser($this->site))->logIn();
        $this->admin('option', 'update', 'mailserver_pass', 'MAIL-SECRET');
        $this->admin('option', 'update', 'portal_api', 'OTHER-SECRET');
        $admin->json('POST', '/wp-json/wp/v2/settings', ['posts_per_page' => 12], [$admin->restNonce()]);
        $admin->post('/wp-admin/options.php', ['thumbnail_size_w' => 160]
        + $admin->get('/wp-admin/options-media.php')->form("//form[@action='options.php']"));
        $this->site->cli(
            "update_option('page_comments', ''); update_option('new_admin_email', get_option('admin_email'));",
        );
        $this->site->plugin("add_filter('tallystick_logged_options', fn(\$names) => [...\$names, 'portal_mode']);");
        $this->admin('option', 'add', 'portal_mode', 'live');

        self::assertSame(
            [
                'admin changed the setting “mailserver_pass”',
                'admin changed the setting “Posts on each page” from 10 to 12',
                'admin changed the setting “thumbnail_size_w” from 150 to 160',
                'admin set the setting “portal_mode” to live',
            ],
            $this->told('setting'),
        );
        self::assertStringNotContainsString('-SECRET', $this->db->dumpLog());
    }

    public function testTheExamplesOfTheDocs(): void
    {
        $blocks = [];
        preg_match_all(
            '/^```php\n(.*?)^```/ms',
            file_get_contents(ROOT . '/docs/developer/log-your-own-events.md'),
            $blocks,
        );
        $this->db->run(
            'DROP TABLE IF EXISTS wp_licences; CREATE TABLE wp_licences (id INT AUTO_INCREMENT PRIMARY KEY, plan TEXT, seats INT, licence_key TEXT)',
        );
        array_map($this->site->web(...), $blocks[1]);

        $expected = [[
            'licence.activate',
            'LIC-7',
            'failure',
            'demo-pro',
            'https://shop.example.test',
            ['reason' => 'no seat left', 'seats' => 5],
        ]];
        foreach (['--action=licence.activate', '--scope=demo-pro'] as $filter) {
            self::assertSame($expected, self::pluck(
                $this->entries($filter),
                'action',
                'object_id',
                'outcome',
                'scope',
                'origin',
                'metadata',
            ));
        }
        self::assertSame(
            [
                ['created',      null,    null,                                                               '{"id":"1","plan":"basic","seats":"5","licence_key":"[redacted]"}'],
                ['field_change', 'seats', '5',                                                                '8'],
                ['deleted',      null,    '{"id":"1","plan":"basic","seats":"8","licence_key":"[redacted]"}', null],
            ],
            self::pluck(
                $this->entries('--type=licence', '--object=1'),
                'action',
                'field_name',
                'old_value',
                'new_value',
            ),
        );
    }
}

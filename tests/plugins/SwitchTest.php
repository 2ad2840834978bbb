<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class SwitchTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    public static function logs(): array
    {
        return [
            ['simple-history', 'simple-history', 'wp_simple_history', ['title', 'Demo A', 'Demo B']],
            ['stream', 'stream', 'wp_stream', ['status', 'draft', 'publish']],
            ['wp-security-audit-log', 'wp-activity-log', 'wp_wsal_occurrences', ['colour', 'red', 'blue']],
        ];
    }

    /** @dataProvider logs */
    public function testAllThatThePluginLoggedComesInOnce(
        string $slug,
        string $source,
        string $table,
        array $change,
    ): void {
        $this->install($slug);
        (new Browser($this->site))->post('/wp-login.php', ['log' => 'hunter2typed', 'pwd' => 'wrong']);
        (new Browser($this->site))->logIn();
        $post = $this->site->cli(<<<'PHP'
            add_filter('simple_history/post_logger/post_updated/ok_to_log', '__return_true');
            $id = wp_insert_post(['post_title' => 'Demo A', 'post_status' => 'draft']);
            foreach (['colour' => ['red', 'blue'], 'api_key' => ['hunter2one', 'hunter2two']] as $key => $values) {
                array_map(fn($value) => update_post_meta($id, $key, $value), $values);
            }
            return $id;
            PHP, '--user=admin');
        $browser = (new Browser($this->site))->logIn();
        $browser->json(
            'POST',
            "/wp-json/wp/v2/posts/{$post}",
            ['title' => 'Demo B', 'status' => 'publish'],
            [$browser->restNonce()],
        );
        $this->site->wp('plugin', 'deactivate', $slug)->succeeded();
        $rows = fn() => $this->site->cli("return \$wpdb->get_results('SELECT * FROM {$table}');");
        $before = $rows();

        $this->site->tallystick('migrate', "--from={$source}");
        $this->site->cli("delete_option('tallystick_migrated');");
        self::assertStringContainsString('imported now: 0', $this->site->tallystick('migrate', "--from={$source}"));

        $entries = $this->entries("--scope={$source}");
        self::assertSameSize($before, array_unique(array_column(array_column($entries, 'metadata'), 'source_id')));
        self::assertContains(
            [...$change, $post, 'admin'],
            self::pluck($entries, 'field_name', 'old_value', 'new_value', 'object_id', 'user_login'),
        );
        self::assertContains(['logged_in', 'admin'], self::pluck($entries, 'action', 'user_login'));
        self::assertStringNotContainsString('hunter2', $this->site->tallystick('export', '--format=json'));
        self::assertSame($before, $rows());
        $this->assertIntact();
    }

    /**
     * @testWith [["erase", "migrate"]]
     *           [["migrate", "erase"]]
     */
    public function testAnErasedAuthorIsInNoEntryOfAnImportedEvent(array $steps): void
    {
        $this->install('simple-history');
        $login = uniqid('wobble');
        $user = $this->site->wp(
            'user',
            'create',
            $login,
            "{$login}@example.test",
            '--role=author',
            "--display_name=Demo {$login}",
            '--porcelain',
        )->succeeded();
        $post = $this->site->wp('post', 'create', '--post_title=Demo A', '--post_author=1', '--porcelain')->succeeded();
        $browser = (new Browser($this->site))->logIn();
        $browser->json(
            'POST',
            "/wp-json/wp/v2/posts/{$post}",
            ['author' => $user, 'title' => 'Demo B'],
            [$browser->restNonce()],
        );
        $this->site->wp('plugin', 'deactivate', 'simple-history')->succeeded();
        self::assertContains(
            $login,
            $this->db->column("SELECT value FROM wp_simple_history_contexts WHERE `key` LIKE '%post_author%'"),
        );

        foreach ($steps as $step) {
            $this->site->tallystick(
                ...$step === 'erase'
                    ? ['privacy', 'erase', "{$login}@example.test", '--yes']
                    : ['migrate', '--from=simple-history'],
            );
        }

        self::assertNotSame([], $this->entries('--scope=simple-history', "--object={$post}"));
        self::assertSame([], preg_grep("/{$login}/", explode("\n", $this->db->dumpLog())));
        $this->assertIntact();
    }

    public function testUsersTermsAndAddressesComeInAsTheSourcesTellThem(): void
    {
        array_map($this->install(...), ['simple-history', 'stream']);
        // So that a term's id is not that of its row in term_taxonomy.
        $this->db->run("INSERT wp_terms (name, slug) VALUES ('Unused', 'unused'), ('Spare', 'spare')");
        $browser = (new Browser($this->site))->logIn();
        $rest = static fn(string $route, array $body) => $browser
            ->json('POST', "/wp-json/wp/v2/{$route}", $body, [$browser->restNonce(), 'X-Forwarded-For: 93.184.216.34'])
            ->json();
        $login = uniqid('demo');
        $user = $rest('users', [
            'username' => $login,
            'email' => "{$login}@example.test",
            'password' => 'x',
            'roles' => ['author'],
        ]);
        $user = $user['id'];
        $profile = $browser->get("/wp-admin/user-edit.php?user_id={$user}")->form("//form[@id='your-profile']");
        $browser->post('/wp-admin/user-edit.php', ['role' => 'editor'] + $profile);
        $form = $browser->get('/wp-admin/edit-tags.php?taxonomy=category')->form("//form[@id='addtag']");
        $browser->post('/wp-admin/edit-tags.php', ['tag-name' => $login] + $form);
        $term = (int) $this->db->value("SELECT term_id FROM wp_terms WHERE name = '{$login}'");
        $this->install('wp-security-audit-log');
        $this->site->cli("do_action('switch_to_user', {$user}, 1, '', '');
            WSAL\Controllers\Alert_Manager::trigger_event(1008, ['TargetUserName' => '{$login}']);
            WSAL\Controllers\Alert_Manager::trigger_event(1007, ['TargetUserName' => '{$login}', 'TargetSessionID' => 'hunter2']);", '--user=admin');
        $this->site->wp('plugin', 'deactivate', 'simple-history', 'stream', 'wp-security-audit-log')->succeeded();
        foreach (['simple-history', 'stream', 'wp-activity-log'] as $source) {
            $this->site->tallystick('migrate', "--from={$source}");
        }
        $told = fn(string $source) => implode("\n", array_column($this->entries("--scope={$source}"), 'event'));

        self::assertStringNotContainsString('?', $told('simple-history'));
        self::assertStringContainsString('roles added: editor', $told('simple-history'));
        self::assertStringNotContainsString('changed Login', $told('simple-history'));
        self::assertContains('93.184.216.0', array_column($this->entries('--scope=simple-history'), 'ip_address'));
        self::assertSame([$term], array_column($this->entries('--scope=stream', '--type=category'), 'object_id'));
        self::assertStringContainsString("Switched to the account of “{$login}”", $told('wp-activity-log'));
        self::assertStringContainsString("Ended a session of “{$login}”", $told('wp-activity-log'));
        self::assertStringNotContainsString('hunter2', $this->site->tallystick('export', '--format=json'));
    }

    private function install(string $slug): void
    {
        $folder = array_values(preg_grep("~/{$slug}$~", explode(',', (string) getenv('PEERS'))))[0] ?? null;
        self::assertNotNull($folder, "PEERS must name the folder of {$slug}.");
        Process::run('cp', '-r', $folder, $this->site->path('wp-content/plugins'))->succeeded();
        $this->site->wp('plugin', 'activate', $slug)->succeeded();
    }
}

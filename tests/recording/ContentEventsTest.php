<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class ContentEventsTest extends EventsTestCase
{
    public function testAPostByRestCliAndCron(): void
    {
        $admin = (new Browser($this->site))->logIn();
        $nonce = [$admin->restNonce()];
        $admin->get('/wp-admin/post-new.php');
        $id = $admin
            ->json('POST', '/wp-json/wp/v2/posts', ['title' => 'Plan', 'status' => 'publish'], $nonce)
            ->json()['id'];
        $admin->json(
            'POST',
            "/wp-json/wp/v2/posts/{$id}",
            ['title' => 'Final plan', 'password' => 'OPEN-SESAME'],
            $nonce,
        );
        $this->admin('post', 'term', 'set', (string) $id, 'post_tag', 'urgent');
        $this->admin('post', 'meta', 'set', (string) $id, 'views', '7');
        $this->site->cli("wp_schedule_single_event(time(), 'portal_set_meta', [{$id}, '_thumbnail_id', 77]);");
        $this->site->wp('cron', 'event', 'run', 'portal_set_meta')->succeeded();
        $this->admin('post', 'delete', (string) $id);
        $this->admin('post', 'delete', (string) $id, '--force');

        self::assertSame(
            [
                'admin created Plan',
                'admin changed Title from Plan to Final plan',
                'admin changed Post Password',
                'admin changed Tags: added urgent',
                'admin set Views to 7',
                'The scheduled job portal_set_meta set Featured Image to #77',
                'admin moved “Final plan” to the trash',
                'admin permanently deleted Final plan',
            ],
            $this->told('post', '--type=post'),
        );
        self::assertSame(
            ['rest', 'cli', 'cron'],
            array_values(array_unique(array_column($this->entries("--object={$id}"), 'channel'))),
        );
        self::assertStringNotContainsString('OPEN-SESAME', $this->db->dumpLog());
        $this->assertIntact();
    }

    public function testAPageInTheClassicEditor(): void
    {
        $id = $this->make('page', [], ['post_content' => 'Open at nine']);
        $admin = (new Browser($this->site))->logIn();
        $admin->post('/wp-admin/post.php', ['content' => 'Open at ten'] + $admin->editForm($id));

        self::assertSame(
            ['admin changed Content from Open at nine to Open at ten'],
            $this->told('post', "--object={$id}", '--search=ten', '--action=field_change'),
        );
    }

    public function testTerms(): void
    {
        $id = $this->admin('term', 'create', 'category', 'R&D', '--porcelain');
        $this->admin('term', 'update', 'category', $id, '--name=Research', '--parent=1');
        $this->admin('term', 'delete', 'category', $id);

        self::assertSame(
            [
                'admin added the term R&D',
                'admin changed Name from R&D to Research',
                'admin set Parent to Uncategorized (#1)',
                'admin deleted the term Research',
            ],
            $this->told('term'),
        );
    }

    public function testMediaButNotARecordsFileTwice(): void
    {
        $admin = (new Browser($this->site))->logIn();
        $headers = [
            $admin->restNonce(),
            'Content-Type: text/plain',
            'Content-Disposition: attachment; filename=floor.txt',
        ];
        $id = (string) $admin->post('/wp-json/wp/v2/media', 'demo', $headers)->json()['id'];
        $this->admin('post', 'update', $id, '--post_excerpt=Ground floor');
        $this->admin('post', 'meta', 'set', $id, '_wp_attachment_image_alt', 'A plan');
        $this->admin('post', 'delete', $id, '--force');
        $admin->post('/wp-json/wp/v2/media?post=' . $this->make('asset'), 'demo', $headers);

        self::assertSame(
            [
                'admin uploaded floor.txt',
                'admin set Excerpt to Ground floor',
                'admin set Alternative Text to A plan',
                'admin permanently deleted floor',
            ],
            $this->told('media'),
        );
        self::assertStringContainsString('floor.txt', $this->entries('--family=media')[0]['new_value']);
        self::assertCount(1, $this->entries('--family=file'));
    }

    public function testComments(): void
    {
        (new Browser($this->site))->post('/wp-comments-post.php', [
            'comment_post_ID' => 1,
            'author' => 'Demo visitor',
            'email' => 'visitor@example.test',
            'comment' => 'First',
        ]);
        $id = $this->db->value('SELECT MAX(comment_ID) FROM wp_comments');
        $this->admin('comment', 'approve', $id);
        $this->admin('comment', 'update', $id, '--comment_content=Second');
        $this->admin('comment', 'delete', $id, '--force');
        $this->site->cli(
            "wp_delete_comment(wp_insert_comment(['comment_post_ID' => 1, 'comment_approved' => 'spam']), true);",
        );

        self::assertSame(
            [
                'A visitor commented on Hello world!',
                'admin approved a comment on “Hello world!”',
                'admin changed Content from First to Second',
                'admin deleted a comment on Hello world!',
            ],
            $this->told('comment'),
        );
    }

    public function testMenusAndWidgets(): void
    {
        $this->site->plugin(
            "add_action('after_setup_theme', fn() => register_nav_menu('top', 'Top'));
            add_action('widgets_init', fn() => register_sidebar(['id' => 'side', 'name' => 'Side']));",
        );
        $this->admin('menu', 'create', 'Main');
        $item = $this->admin('menu', 'item', 'add-custom', 'main', 'Help', 'https://example.test/a', '--porcelain');
        $this->admin('menu', 'item', 'update', $item, '--link=https://example.test/b');
        $this->admin('menu', 'location', 'assign', 'main', 'top');
        $this->admin('menu', 'item', 'delete', $item);
        $this->admin('menu', 'delete', 'main');
        $this->admin('widget', 'add', 'search', 'side', '--title=Find');
        $this->admin('widget', 'update', 'search-1', '--title=Look');
        $this->admin('widget', 'delete', 'search-1');

        self::assertStringMatchesFormat(
            implode("\n", [
                'admin created the menu Main',
                'admin added the menu item Help',
                'admin changed Url from https://example.test/a to https://example.test/b',
                '%Aadmin set Top to %d',
                'admin removed the menu item Help',
                'admin deleted the menu Main',
                'admin removed Top (was %d)',
            ]),
            implode("\n", $this->told('menu')),
        );
        self::assertSame(
            ['admin added the widget Find', 'admin changed Title from Find to Look', 'admin removed the widget Look'],
            $this->told('widget', '--type=widget'),
        );
        self::assertSame(
            ['admin changed Widgets: added search-1', 'admin changed Widgets: removed search-1'],
            $this->told('widget', '--object=side', '--search=search-1'),
        );
    }

    public function testExportAndTheHooksThatImportersFire(): void
    {
        $export = (new Browser($this->site))->logIn()->get('/wp-admin/export.php?download=true&content=pages');
        $this->admin('export', '--stdout');
        $this->site->cli("do_action('import_start'); do_action('import_end');", '--user=admin');

        self::assertStringContainsString('<wp:wxr_version>', $export->body);
        self::assertSame(
            ['admin exported content', 'admin exported content', 'admin began an import', 'admin finished an import'],
            $this->told('transfer'),
        );
        self::assertSame('page', $this->entries('--family=transfer')[0]['metadata']['content']);
    }

    public function testPrivacyRequestsDoNotSayWhomTheyAreFor(): void
    {
        [$export, $erase] = $this->site->cli(
            "return array_map(fn(\$kind) => wp_create_user_request('subject@example.test', \$kind, [], 'confirmed'), ['export_personal_data', 'remove_personal_data']);",
            '--user=admin',
        );
        $admin = (new Browser($this->site))->logIn();
        foreach ([
            ['export', 'exporter', $export],
            ['erase',  'eraser',   $erase],
        ] as [$verb, $worker, $id]) {
            [$link] = $admin->get("/wp-admin/{$verb}-personal-data.php")->find(
                "//*[@data-request-id='{$id}'][@data-nonce]",
            );
            foreach (range(1, (int) $link->getAttribute("data-{$worker}s-count")) as $step) {
                $admin->post('/wp-admin/admin-ajax.php', [
                    'action' => "wp-privacy-{$verb}-personal-data",
                    'id' => $id,
                    $worker => $step,
                    'page' => 1,
                    'security' => $link->getAttribute('data-nonce'),
                ]);
            }
        }
        $this->admin('post', 'delete', (string) $erase, '--force');

        self::assertSame(
            [
                "admin made the privacy request {$export}",
                "admin made the privacy request {$erase}",
                "admin exported personal data for the request {$export}",
                'admin changed Status from request-confirmed to request-completed',
                "admin erased personal data for the request {$erase}",
                "admin removed the privacy request {$erase}",
            ],
            $this->told('privacy'),
        );
        self::assertStringNotContainsString('subject@', $this->db->dumpLog());
    }

    public function testExclusionsByFamilyRoleUserAndKeyNeverReachRecords(): void
    {
        $asset = $this->make('asset');
        $this->site->cli(
            "foreach (['author' => 'writer', 'editor' => 'robot'] as \$role => \$login) { wp_insert_user(['user_login' => \"demo-\$login\", 'user_pass' => 'x', 'role' => \$role]); }",
        );
        foreach ([
            'disabled_families' => 'term',
            'excluded_roles' => 'author',
            'excluded_users' => 'Demo-Robot',
            'ignored_keys' => 'blogdesc*',
        ] as $name => $value) {
            $this->setting($name, $value);
        }
        foreach (['demo-writer', 'demo-robot', 'admin'] as $user) {
            $this->site->cli(
                "wp_insert_term('{$user}', 'category'); update_option('date_format', '{$user}'); update_option('blogdescription', '{$user}');
                wp_insert_post(['post_title' => '{$user}']); update_post_meta({$asset}, 'rack', '{$user}');",
                "--user={$user}",
            );
        }

        self::assertSame(
            [
                ['demo-writer', 'field'],
                ['demo-robot',  'field'],
                ['admin',       'post'],
                ['admin',       'field'],
                ['admin',       'setting'],
            ],
            self::pluck($this->entries('--not-actor=0'), 'user_login', 'family'),
        );
    }
}

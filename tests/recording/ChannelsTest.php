<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class ChannelsTest extends SiteTestCase
{
    public function testOneStatusChangeGivesTheSameRowByEveryChannel(): void
    {
        $admin = (new Browser($this->site))->logIn();
        $portal = ['portal' => ['status' => 'Maintenance']];
        $json = json_encode(['meta' => ['status' => 'Maintenance']]);
        $listPage = static fn() => $admin->get('/wp-admin/edit.php?post_type=asset');
        $ways = [
            'classic form' => [
                'admin',
                '/wp-admin/post.php',
                static fn(int $id) => $admin->post('/wp-admin/post.php', $portal + $admin->editForm($id)),
            ],
            'custom fields box' => [
                'admin',
                '/wp-admin/post.php',
                static function (int $id) use ($admin) {
                    $form = $admin->editForm($id);
                    $form['meta'][array_key_first($form['meta'])]['value'] = 'Maintenance';
                    $admin->post('/wp-admin/post.php', $form);
                },
            ],
            // The editor saves the post through REST, and then its meta boxes through post.php.
            'block editor' => [
                'rest',
                '/wp/v2/asset/%d',
                static function (int $id) use ($admin, $json, $portal) {
                    $page = $admin->get("/wp-admin/post.php?post={$id}&action=edit");
                    $url = [];
                    preg_match('/_wpMetaBoxUrl = (".*?");/', $page->body, $url);
                    $admin->post(
                        "/wp-json/wp/v2/asset/{$id}",
                        $json,
                        ['Content-Type: application/json', $admin->restNonce()],
                    );
                    self::assertSame(
                        302,
                        $admin->post(
                            json_decode($url[1]),
                            $portal + $page->form("//form[@class='metabox-base-form']"),
                        )->status,
                    );
                },
            ],
            'quick edit' => [
                'admin',
                '/wp-admin/admin-ajax.php',
                static function (int $id) use ($admin, $listPage, $portal) {
                    $nonce = $listPage()->find("//input[@name='_inline_edit']")[0]->getAttribute('value');
                    $inline = [
                        'action' => 'inline-save',
                        '_inline_edit' => $nonce,
                        'post_ID' => $id,
                        'post_type' => 'asset',
                        'post_title' => 'Demo record',
                    ];
                    $admin->post(
                        '/wp-admin/admin-ajax.php',
                        $portal + $inline + ['_status' => 'publish', 'screen' => 'edit-asset', 'post_view' => 'list'],
                    );
                },
            ],
            'bulk edit' => [
                'admin',
                '/wp-admin/edit.php',
                static function (int $id) use ($admin, $listPage, $portal) {
                    $bulk =
                        ['action' => 'edit', 'bulk_edit' => 'Update', 'post' => [$id], '_status' => '-1']
                        + $listPage()->form("//form[@id='posts-filter']");
                    $admin->get('/wp-admin/edit.php?' . http_build_query($portal + $bulk));
                },
            ],
            'REST' => [
                'rest',
                '/wp/v2/asset/%d',
                function (int $id) use ($json) {
                    $login = base64_encode(
                        'admin:'
                            . $this->site->wp(
                                'user',
                                'application-password',
                                'create',
                                'admin',
                                "test {$id}",
                                '--porcelain',
                            )->succeeded(),
                    );
                    (new Browser($this->site))->post("/?rest_route=/wp/v2/asset/{$id}", $json, [
                        'Content-Type: application/json',
                        "Authorization: Basic {$login}",
                    ]);
                },
            ],
            'WP-CLI' => [
                'cli',
                'wp post meta update',
                fn(int $id) => $this->site->wp('post', 'meta', 'update', "{$id}", 'status', 'Maintenance'),
            ],
            'cron' => [
                'cron',
                '/wp-cron.php',
                function (int $id) {
                    $this->site->web(
                        "_set_cron_array([]); wp_schedule_single_event(time() - 1, 'portal_set_meta', [{$id}, 'status', 'Maintenance']);",
                    );
                    (new Browser($this->site))->get('/wp-cron.php');
                },
            ],
        ];

        foreach ($ways as $name => [$channel, $route, $change]) {
            $id = $this->make('asset', ['status' => 'Active']);
            $change($id);
            self::assertSame(
                [['asset', 'field_change', 'status', 'Active', 'Maintenance', $channel, sprintf($route, $id)]],
                self::pluck(
                    $this->entries("--object={$id}", '--not-action=created'),
                    'log',
                    'action',
                    'field_name',
                    'old_value',
                    'new_value',
                    'channel',
                    'route',
                ),
                $name,
            );
        }
        $this->assertIntact();
    }

    public function testAnEditOverXmlRpcIsLogged(): void
    {
        $id = $this->make('asset');
        $password = trim(file_get_contents("{$this->site->dir}/password"));
        $params = [
            '<int>1</int>',
            'admin',
            $password,
            "<int>{$id}</int>",
            '<struct><member><name>post_title</name><value>Renamed</value></member></struct>',
        ];
        $params = implode('', array_map(static fn($param) => "<param><value>{$param}</value></param>", $params));
        (new Browser($this->site))->post(
            '/xmlrpc.php',
            "<methodCall><methodName>wp.editPost</methodName><params>{$params}</params></methodCall>",
        );

        self::assertSame(
            [['xmlrpc', 'admin', 'Renamed']],
            self::pluck($this->entries('--action=field_change'), 'channel', 'user_login', 'new_value'),
        );
    }

    public function testSavesThatChangeNothingAreNotLogged(): void
    {
        $id = $this->make('asset', ['rack' => '5', 'urls' => ['port' => '443']], ['post_content' => 'Text']);
        $admin = (new Browser($this->site))->logIn();

        $this->site->web(
            "update_post_meta({$id}, 'rack', 5); update_post_meta({$id}, 'urls', ['port' => 443]); update_post_meta({$id}, '_rack', 'field_64f0a1b2c3d4e');",
        );
        self::assertSame(
            302,
            $admin->post('/wp-admin/post.php', ['portal' => ['rack' => '5', 'left_blank' => '']]
            + $admin->editForm($id))->status,
        );
        self::assertSame(200, $admin->get('/wp-admin/post-new.php?post_type=asset')->status);
        $draft = $this->db->value(
            "SELECT MAX(ID) FROM wp_posts WHERE post_status = 'auto-draft' AND post_type = 'asset'",
        );
        $this->site->web("update_post_meta({$draft}, 'status', 'Active'); wp_delete_post({$draft}, true);");

        self::assertSame(['created'], array_column($this->entries(), 'action'));
    }

    public function testANewRecordFromTheFormIsCreatedOnce(): void
    {
        $admin = (new Browser($this->site))->logIn();
        $form = $admin->get('/wp-admin/post-new.php?post_type=location&classic=1')->form("//form[@id='post']");
        $admin->post('/wp-admin/post.php', [
            'post_title' => 'Lab 2',
            'publish' => 'Publish',
            'metakeyinput' => 'status',
            'metavalue' => 'Active',
        ] + $form);

        $entries = $this->entries();
        self::assertSame(
            [['location', 'created', 'admin created Lab 2']],
            self::pluck($entries, 'log', 'action', 'event'),
        );
        self::assertSame(['status' => 'Active'], json_decode($entries[0]['new_value'], true)['fields']);
    }

    public function testAnAutosaveIsNotLoggedAndHidesNothingFromTheNextSave(): void
    {
        $id = $this->make('asset', [], ['post_status' => 'draft', 'post_title' => 'First']);
        $admin = (new Browser($this->site))->logIn();
        $admin->editForm($id);

        $admin->post("/wp-json/wp/v2/asset/{$id}/autosaves", ['title' => 'Second'], [$admin->restNonce()]);
        self::assertSame('Second', $this->db->value("SELECT post_title FROM wp_posts WHERE ID = {$id}"));
        self::assertSame([], $this->changes($id));

        $admin->post("/wp-json/wp/v2/asset/{$id}", ['title' => 'Second'], [$admin->restNonce()]);
        self::assertSame([['field_change', 'title', 'First', 'Second']], $this->changes($id));
    }

    public function testCoreRoutesDoNotShowRecordsToVisitors(): void
    {
        $id = $this->make('asset', ['ip_address' => '192.0.2.7']);
        foreach (['asset', "asset/{$id}", "ASSET/{$id}", 'asset-category', 'client'] as $route) {
            self::assertSame(401, (new Browser($this->site))->get("/wp-json/wp/v2/{$route}")->status, $route);
        }
    }

    public function testAnAutosaveIsNotLaidAtTheDoorOfWhoeverSavesNext(): void
    {
        $id = $this->make('asset', [], ['post_status' => 'draft', 'post_title' => 'First']);
        $admin = (new Browser($this->site))->logIn();
        $admin->editForm($id);
        $admin->post("/wp-json/wp/v2/asset/{$id}/autosaves", ['title' => 'Second'], [$admin->restNonce()]);
        $this->site->wp('post', 'update', "{$id}", '--post_status=publish')->succeeded();

        self::assertSame(
            ['WP-CLI published “Second”', 'admin changed Title from First to Second'],
            array_column($this->entries('--family=field'), 'event'),
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** How files are read is tested in Rust. This is about what reaches WordPress. */
final class ImportTest extends PortalTestCase
{
    public function testRowsCreateAndUpdateRecordsOnceAndByName(): void
    {
        $lab = $this->foreign('location', [], ['post_title' => 'Lab 2']);
        $known = $this->own(
            'asset',
            ['condition' => 'Good', 'service_notes' => 'Keep', 'asset_type' => 'Switch'],
            ['post_title' => 'Köln'],
        );
        $file = $this->site->file('assets.csv', mb_convert_encoding(
            "Inventory\r\n\r\nDevice;STATUS;Assigned to;Client;Location;Service Notes;Next service date;Category;Cost\r\n"
            . "köln;maintenance;Demo editor;;;;28/02/2025;;3\r\nRouter;Active;technician@example.test;HIDDEN client B;lab 2;C:\\new;03/04/2025;Imported, Edge;4\r\n",
            'Windows-1252',
            'UTF-8',
        ));
        $import = fn(string ...$more) => $this->site->wp(
            'tallystick',
            'import',
            $file,
            '--type=asset',
            '--map=Device:title',
            '--user=demo-editor',
            ...$more,
        );
        $before = $this->entries();

        $preview = $import('--dry-run');
        self::assertStringContainsString(
            "Update #{$known} “Köln”: title: Köln → köln; status: Active → Maintenance;",
            $preview->succeeded(),
        );
        self::assertStringContainsString('Column 9, “Cost”, does not match any field', $preview->errors);
        self::assertSame($before, $this->entries());

        self::assertStringEndsWith('Created: 1. Updated: 1. Unchanged: 0.', $import()->succeeded());
        [$updated, $created] = $this->api('editor', 'GET assets?orderby=id')->json();
        self::assertSame(
            [
                ['köln', 'Maintenance', $this->users['editor'], $this->ownClient, null, 'Keep', '2025-02-28', 'Good'],
                [
                    'Router',
                    'Active',
                    $this->users['technician'],
                    $this->otherClient,
                    $lab,
                    'C:\new',
                    '2025-04-03',
                    null,
                ],
            ],
            self::pluck(
                [$updated, $created],
                'title',
                'status',
                'assigned_to',
                'client',
                'location',
                'service_notes',
                'next_service_date',
                'condition',
            ),
        );
        self::assertSame(['Edge', 'Imported'], array_column($created['categories'], 'name'));
        $after = $this->entries();
        self::assertSame(
            [
                'records_import_started',
                'field_change',
                'field_change',
                'field_change',
                'field_change',
                'created',
                'records_imported',
            ],
            array_column(array_slice($after, count($before)), 'action'),
        );
        self::assertSame([hash_file('sha256', $file), 'demo-editor'], [
            end($after)['metadata']['sha256'],
            end($after)['user_login'],
        ]);

        self::assertStringEndsWith('Created: 0. Updated: 0. Unchanged: 2.', $import()->succeeded());
        self::assertSame($after, $this->entries());
        $import('--clear-blanks')->succeeded();
        self::assertSame(
            [[null, null, 'Switch']],
            self::pluck([$this->api('editor', "GET assets/{$known}")->json()], 'service_notes', 'client', 'asset_type'),
        );
    }

    public function testOneBadRowKeepsTheWholeFileOut(): void
    {
        $file = $this->site->file(
            'assets.tsv',
            "title\tWarranty Expiry\n"
            . implode('', array_map(static fn($n) => "Asset {$n}\t\n", range(1, 150)))
            . "Last\tsoon\n",
        );

        $this->assertRefused(
            'Row 152, column “Warranty Expiry”: “soon” is not a date',
            'import',
            $file,
            '--type=asset',
        );
        $this->assertRefused(
            'may not import',
            'import',
            $this->site->file('a.csv', "title\nA\n"),
            '--type=asset',
            '--user=demo-technician',
        );
        $this->assertRefused('is not a file', 'import', "{$file}-absent", '--type=asset');
        self::assertSame(['0', []], [
            $this->db->value("SELECT COUNT(*) FROM wp_posts WHERE post_type = 'asset'"),
            $this->entries(),
        ]);
    }

    public function testAFieldThatTheDatabaseRefusesIsNeverReportedAsSaved(): void
    {
        $id = $this->own(post: ['post_title' => 'Old']);
        $this->db->run(
            "CREATE TRIGGER picky BEFORE INSERT ON wp_postmeta FOR EACH ROW
            IF NEW.meta_value = 'refused' THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'No room for that'; END IF",
        );
        try {
            foreach (['Old', 'New'] as $title) {
                $file = $this->site->file('refused.csv', "title,Model\n{$title},refused\n");
                $this->assertRefused('No room for that', 'import', $file, '--type=asset');
            }
            $answers = [
                $this->api('administrator', "PATCH assets/{$id}", ['model' => 'refused']),
                $this->api('administrator', 'POST assets', ['title' => 'Other', 'model' => 'refused']),
            ];
        } finally {
            $this->db->run('DROP TRIGGER picky');
            file_put_contents("{$this->site->dir}/log/php.log", '');
        }

        foreach ($answers as $answer) {
            self::assertSame([503, 'No room for that.'], [$answer->status, $answer->json()['message']]);
        }
        self::assertSame([], $this->db->run("SELECT 1 FROM wp_posts WHERE post_title = 'New'"));
        self::assertSame([], $this->entries('--field-name=model'));
    }

    public function testAKilledImportIsRunAgainWithoutDuplicates(): void
    {
        $rows = array_map(static fn($n) => sprintf("Same name,00:00:5e:00:53:%02x\n", $n), range(1, 130));
        $command = [
            'tallystick',
            'import',
            $this->site->file('scan.csv', "title,MAC Address\n" . implode('', $rows)),
            '--type=asset',
            '--key=mac_address',
        ];
        // Between a post's row and its key.
        $this->site->plugin(
            'add_action("add_post_meta", function ($id, $key, $value) { if ($value === "00:00:5e:00:53:70") posix_kill(getmypid(), 9); }, 10, 3);',
        );
        self::assertNotSame(0, $this->site->wp(...$command)->exitCode);
        $this->site->plugin('');

        self::assertStringEndsWith(
            'Created: 30. Updated: 0. Unchanged: 100.',
            $this->site->wp(...$command)->succeeded(),
        );
        self::assertSame('130', $this->db->value("SELECT COUNT(*) FROM wp_posts WHERE post_type = 'asset'"));
        self::assertCount(130, $this->entries('--action=created'));
        $this->assertIntact();
    }

    /**
     * MySQL 9 refuses to write to a MyISAM table in a transaction.
     *
     * @group mariadb
     */
    public function testRecordsThatAreMadeTogetherAreLikeThoseThatWordPressMakes(): void
    {
        $this->site->plugin(<<<'PHP'
            foreach (['added_post_meta', 'set_object_terms', 'new_to_publish', 'publish_asset', 'save_post_asset', 'save_post', 'wp_insert_post', 'wp_after_insert_post'] as $hook) {
                add_action($hook, function (...$values) use ($hook) {
                    $post = get_post($values[$hook === 'added_post_meta' ? 1 : 0]);
                    $seen = $hook === 'set_object_terms' ? '' : get_post_meta($post->ID, 'service_notes', true);
                    file_put_contents(ABSPATH . "hooks-{$post->ID}", "{$hook} {$seen}\n", FILE_APPEND);
                }, 10, 2);
            }
            add_filter('wp_insert_post_data', fn($data) => ['post_excerpt' => 'Filtered'] + $data);
            add_filter('sanitize_post_meta_service_notes', 'strtoupper');
            add_filter('add_post_metadata', fn($outcome, $id, $key) => $key === 'ip_address' ? true : $outcome, 10, 3);
            PHP);
        $row = "O'Neil \\ 100% 🚚,it's 5%s \\n,10.0.0.1,AD\\Shelves";
        $file = fn(string ...$tags): string => $this->site->file(
            'new.csv',
            "Asset Tag,Title,Service Notes,IP Address,Categories\n"
                . implode('', array_map(static fn($tag) => "{$tag},{$row}\n", $tags)),
        );
        $import = fn(string $file) => $this->site->wp(
            'tallystick',
            'import',
            $file,
            '--type=asset',
            '--key=asset_tag',
            '--create-missing',
            '--user=admin',
        )->succeeded();
        $import($file('T1', 'T2'));
        // Without transactions, each record goes through wp_insert_post().
        $this->db->run('ALTER TABLE wp_postmeta ENGINE=MyISAM');
        $import($file('T3'));
        $this->db->run('ALTER TABLE wp_postmeta ENGINE=InnoDB');

        $posts = $this->db->run("SELECT * FROM wp_posts WHERE post_type = 'asset' ORDER BY ID");
        $own = array_flip([
            'ID',
            'guid',
            'post_name',
            'post_date',
            'post_date_gmt',
            'post_modified',
            'post_modified_gmt',
        ]);
        $seen = fn(array $post): array => [
            array_diff_key($post, $own),
            $this->db->run(
                "SELECT meta_key, meta_value FROM wp_postmeta WHERE post_id = {$post['ID']} AND meta_key <> 'asset_tag'",
            ),
            $this->db->column("SELECT term_taxonomy_id FROM wp_term_relationships WHERE object_id = {$post['ID']}"),
            array_values(array_unique(preg_grep(
                '/^added_post_meta $/',
                file($this->site->path("hooks-{$post['ID']}"), FILE_IGNORE_NEW_LINES),
                PREG_GREP_INVERT,
            ))),
        ];
        self::assertSame([$seen($posts[2]), $seen($posts[2])], [$seen($posts[0]), $seen($posts[1])]);
        self::assertContains("save_post IT'S 5%S \\N", $seen($posts[0])[3]);
        self::assertSame(['Filtered', 3, '3'], [
            $posts[0]['post_excerpt'],
            count(array_unique(array_column($posts, 'post_name'))),
            $this->db->value(
                "SELECT count FROM wp_term_taxonomy JOIN wp_terms USING (term_id) WHERE name LIKE 'AD%Shelves'",
            ),
        ]);
        self::assertCount(3, $this->entries('--action=created'));
        $this->site->wp('tallystick', 'drift')->succeeded();
    }

    public function testTheScreenWritesOnlyWhatItsSenderHasChecked(): void
    {
        $editor = $this->browser('editor');
        $action = $editor->get('/wp-admin/edit.php?post_type=location&page=tallystick-import-location')->find(
            '//form[@method="post"]/@action',
        )[0]->value;
        $sent = $editor->post(
            $action,
            "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"sites.csv\"\r\n\r\nPlace\nR&D\n\r\n--b--\r\n",
            ['Content-Type: multipart/form-data; boundary=b'],
        );
        $route = '/wp-json/tallystick-screens/v1/import/' . substr($sent->header('Location'), -32);
        [$nonce, $options] = [[$editor->restNonce()], ['map' => ['1' => 'title']]];

        self::assertSame(400, $editor->json('POST', "{$route}/write", $options, $nonce)->status);
        self::assertSame(404, $this->api('administrator', "POST {$route}/check", $options)->status);
        self::assertTrue($editor->json('POST', "{$route}/check", $options, $nonce)->json()['may_write']);
        self::assertSame(
            400,
            $editor->json('POST', "{$route}/write", $options + ['clear_blanks' => true], $nonce)->status,
        );
        self::assertTrue($editor->json('POST', "{$route}/write", $options, $nonce)->json()['done']);
        self::assertSame(['R&D'], array_column($this->api('editor', 'GET locations')->json(), 'title'));
        self::assertSame([], glob($this->site->state('.htupload-*')));
    }

    public function testALocationIsNotTakenFromItsClientByANamesake(): void
    {
        [$first, $second] = array_map(fn($title) => $this->make(
            'client',
            [],
            ['post_title' => $title],
        ), ['Demo First', 'Demo Second']);
        $id = $this->make('location', ['client' => $first], ['post_title' => 'Demo Cellar']);
        $file = fn(string $text) => $this->site->file('locations.csv', $text);

        $namesake = $this->site->tallystick(
            'import',
            $file("title,client\nDemo Cellar,Demo Second\n"),
            '--type=location',
        );
        self::assertSame(['Success: Created: 1. Updated: 0. Unchanged: 0.', []], [$namesake, $this->changes($id)]);
        $this->site->tallystick('import', $file("id,title,client\n{$id},Demo Cellar,Demo Second\n"), '--type=location');
        self::assertSame([['field_change', 'client', "{$first}", "{$second}"]], $this->changes($id));
    }
}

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

    public function testARefusedSaveKeepsNoFieldAndLeavesOtherCachesAlone(): void
    {
        $id = $this->own('asset', ['model' => 'M1']);

        $outcome = $this->site->web("wp_set_current_user(1); wp_cache_set('kept', 'yes', 'other');
            add_filter('wp_insert_post_empty_content', function () { get_post_meta({$id}); return true; });
            \$edit = new WP_REST_Request('PATCH', '/tallystick/v1/assets/{$id}');
            \$edit->set_body_params(['title' => 'New', 'model' => 'M2']);
            return [rest_do_request(\$edit)->is_error(), get_post_meta({$id}, 'model', true), wp_cache_get('kept', 'other')];");

        self::assertSame([true, 'M1', 'yes'], $outcome);
        self::assertSame([], $this->changes($id));
    }

    public function testAValueOfTheFileOutlastsAListenerOfAnEarlierField(): void
    {
        $this->site->plugin(
            'add_action("added_post_meta", fn($row, $id, $key) => $key === "asset_tag" && update_post_meta($id, "serial_number", "Made up"), 10, 3);',
        );

        $this->site->tallystick(
            'import',
            $this->site->file('a.csv', "Title,Asset Tag,Serial Number\nOne,T1,S1\nTwo,T2,\n"),
            '--type=asset',
        );

        self::assertSame(
            ['S1', 'Made up'],
            array_column($this->api('editor', 'GET assets?orderby=id')->json(), 'serial_number'),
        );
    }

    public function testAnImportThatDoesNotFindItsRecordsAgainFailsAndKeepsNone(): void
    {
        $this->site->plugin(
            'add_action("save_post_asset", fn($id, $post) => $post->post_title === "Urn B" && $GLOBALS["wpdb"]->delete("wp_posts", ["ID" => $id]), 10, 2);',
        );
        $file = $this->site->file('urns.csv', "Name,Description\nUrn A,Ground floor\nUrn B,\nUrn C,\n");

        $this->assertRefused('Only 2 of the last 3 rows were found', 'import', $file, '--type=asset');

        self::assertSame([], $this->api('editor', 'GET assets')->json());
        self::assertSame([], $this->entries('--action=created,records_imported'));
    }

    /**
     * @testWith ["Password"]
     *           ["密码"]
     *           ["パスワード"]
     *           ["كلمة المرور"]
     *           ["Пароль администратора"]
     */
    public function testAColumnOfPasswordsGetsIntoNoFieldInAnyLanguage(string $heading): void
    {
        $file = $this->site->file('a.csv', "Title,{$heading}\nRouter,SECRET-1\n");

        $import = $this->site->wp('tallystick', 'import', $file, '--type=asset', '--create-missing');

        self::assertSame(
            ['Router'],
            array_column($this->api('editor', 'GET assets')->json(), 'title'),
            $import->errors,
        );
        self::assertStringContainsString('vault', $import->errors);
        self::assertSame([], $this->db->column("SELECT meta_key FROM wp_postmeta WHERE meta_value LIKE '%SECRET-1%'"));
        self::assertStringNotContainsString('SECRET-1', $this->db->dumpLog());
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

        [$kept] = glob($this->site->state('.htupload-*'));
        self::assertStringNotContainsString('Place', file_get_contents($kept));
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

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use ZipArchive;

final class ExportTest extends PortalTestCase
{
    private const AWKWARD = [
        '=1+1',
        "two\r\nlines, \"quoted\"",
        '007',
        "Depot 🚚 北 \e[1m",
        '+49 221',
        '_x0041_ <b>&amp;',
    ];

    public function testEveryFormatHasEveryEntryWithNamesAndOffsets(): void
    {
        $this->db->run("UPDATE wp_options SET option_value = 'Asia/Kolkata' WHERE option_name = 'timezone_string'");
        $asset = $this->own();
        $this->site->web("wp_set_current_user({$this->users['editor']}); update_post_meta({$asset}, 'assigned_to', 1);
            foreach ("
        . var_export(self::AWKWARD, true)
        . " as \$value) update_post_meta({$asset}, 'service_notes', wp_slash(\$value));");
        $export = fn($format) => $this->site->tallystick('export', '--action=field_change', "--format={$format}");
        [$json, $lines, $csv] = [
            json_decode($export('json'), true),
            explode("\n", $export('jsonl')),
            self::csv($export('csv')),
        ];
        $workbook = $this->site->file('log.xlsx');
        $this->site->tallystick('export', '--action=field_change', "--file={$workbook}");
        $this->db->run("UPDATE wp_options SET option_value = '' WHERE option_name = 'timezone_string'");

        self::assertSame(['1', ...self::AWKWARD], array_column($json, 'new_value'));
        self::assertSame($json, array_map(static fn($line) => json_decode($line, true), $lines));
        self::assertSame(
            [['Demo record', 'demo-editor', 'Demo editor', 'Demo technician', 'admin']],
            self::pluck([$json[0]], 'object_name', 'user_login', 'user_name', 'old_name', 'new_name'),
        );
        self::assertStringEndsWith('+05:30', $json[0]['timestamp']);
        self::assertSame(
            strtotime($this->entries('--action=field_change')[0]['timestamp'] . ' UTC'),
            strtotime($json[0]['timestamp']),
        );
        self::assertSame(
            ['1', "'=1+1", ...array_slice(self::AWKWARD, 1, 3), "'+49 221", self::AWKWARD[5]],
            array_column($csv, 'new_value'),
        );
        self::assertSame(['new_value', '1', ...self::AWKWARD], self::workbookColumn($workbook, 15));
        self::assertSame(
            ['json', 'jsonl', 'csv', 'xlsx'],
            array_column(array_column($this->entries('--action=log_exported'), 'metadata'), 'format'),
        );
    }

    public function testAnExportIsOfOneMomentWhateverHappensMeanwhile(): void
    {
        $asset = $this->own();
        $this->site->cli(
            "for (\$i = 0; \$i < 4500; \$i++) track_asset_activity({$asset}, 'field_change', 'n', null, \$i);",
            '--user=admin',
        );
        $last = (int) $this->db->value('SELECT MAX(seq) FROM wp_tallystick_ledger');
        $meanwhile = "{$this->site->dir}/wp post delete {$asset} --force";
        $this->site->plugin(
            "if (getenv('EXPORTING') === false && putenv('EXPORTING=1')) add_filter('query', function (\$sql) { static \$once; if (!\$once && str_contains(\$sql, 'FROM wp_users') && \$once = true) exec('{$meanwhile}'); return \$sql; });",
        );

        $lines = explode("\n", $this->site->tallystick('export', '--format=jsonl'));

        self::assertSame('0', $this->db->value('SELECT COUNT(*) FROM wp_asset_activity_log'));
        self::assertSame(range(1, $last), array_map(static fn($line) => json_decode($line)->seq, $lines));
        self::assertCount(4501, preg_grep('/"log":"asset"/', $lines));
        self::assertSame('4499', json_decode(end($lines))->new_value);
    }

    public function testAnExportThatCannotBeFinishedSaysSoAndLeavesNoFile(): void
    {
        $asset = $this->own();
        $this->site->cli(
            "wp_set_current_user({$this->users['editor']}); for (\$i = 0; \$i < 2500; \$i++) track_asset_activity({$asset}, 'ping');",
        );
        $this->assertRefused('No space left', 'export', '--file=/dev/full');
        $this->assertRefused('could not be written', 'export', '--file=/nowhere/log.csv');
        $this->assertRefused('Outcome must be one of', 'export', '--outcome=bad');

        $this->site->plugin('add_filter("query", function ($sql) { global $wpdb;
            if (preg_match("/FROM wp_users WHERE ID = .'
        . $this->users['editor']
        . '\\b/", $sql)) foreach ($wpdb->dbh->query("SELECT id FROM information_schema.processlist WHERE id <> CONNECTION_ID()")->fetch_all() as [$id]) $wpdb->dbh->query("KILL $id");
            return $sql; });');
        $file = $this->site->file('log.csv', 'earlier');
        $this->assertRefused('cannot be reached', 'export', "--file={$file}");
        self::assertSame([[$file], 'earlier'], [glob("{$file}*"), file_get_contents($file)]);
        $browser = $this->browser('administrator');
        $action = $browser->get('/wp-admin/admin.php?page=tallystick')->find(
            '//form[@method="post"]/@action',
        )[0]->value;
        self::assertStringEndsWith("THIS FILE IS NOT COMPLETE.\n", $browser->post($action, ['format' => 'csv'])->body);
    }

    public function testTheCurrentViewIsADownloadForThoseWhoMayReadIt(): void
    {
        [$asset] = [$this->own(), $this->own('asset', ['status' => 'Pending'], ['post_title' => 'Spare'])];
        $browser = $this->browser('administrator');
        $action = $browser->get("/wp-admin/admin.php?page=tallystick&object={$asset}")->find(
            '//form[@method="post"]/@action',
        )[0]->value;
        $download = $browser->post($action, ['format' => 'csv']);

        self::assertMatchesRegularExpression(
            '/^attachment; filename="audit-log-[\d-]+\.csv"$/',
            $download->header('Content-Disposition'),
        );
        self::assertStringStartsWith("\u{FEFF}seq,", $download->body);
        self::assertSame([(string) $asset], array_column(self::csv(substr($download->body, 3)), 'object_id'));
        self::assertSame(
            [['demo-administrator', 'admin']],
            self::pluck($this->entries('--action=log_exported'), 'user_login', 'channel'),
        );
        self::assertSame(
            1,
            $this->audit($this->site->file(
                'bundle',
                $browser->post($action, ['format' => 'bundle'])->body,
            ))[0]['entries'],
        );

        $editor = $this->browser('editor');
        $link = $editor->get('/wp-admin/edit.php?post_type=asset&tallystick_status=Pending')->find(
            '//a[.="Export as CSV"]/@href',
        )[0]->value;
        self::assertSame(['Spare'], array_column(self::csv(substr($editor->get($link)->body, 3)), 'title'));
        $this->site->plugin('if (!function_exists("wp_verify_nonce")) { function wp_verify_nonce() { return 1; } }');
        self::assertSame([403, 403], [
            $editor->post($action, ['format' => 'csv'])->status,
            $this->browser('technician')->get($link)->status,
        ]);
    }

    public function testADirectoryImportsAgainWithNoChange(): void
    {
        $location = $this->own('location', ['address' => "1 Demo Road\r\nKöln "], ['post_title' => 'R&D <Lab>']);
        $this->own('asset', [
            'location' => $location,
            'primary_contact_phone' => '+49 0221',
            'urls' => ['https://a.example.test', 'ssh://b'],
            'service_notes' => str_repeat('long ', 9000),
        ]);
        $this->own('asset', [
            'status' => 'Retired long ago',
            'warranty_expiry' => '20250228',
            'assigned_to' => 99_999,
            'urls' => 1,
            'urls_0_url' => 'https://c.example.test',
            '_vault_credentials' => 'MARKER',
        ]);
        $this->own(
            'asset',
            ['asset_type' => ' =cmd() ', 'assigned_to' => [1, $this->users['editor']]],
            ['post_title' => '', 'post_content' => 'Untitled', 'post_status' => 'draft'],
        );
        $this->site->cli("wp_set_object_terms({$location}, ['Labs; wet', 'A & B'], 'location-category');");
        $before = $this->entries('--not-family=log');

        foreach (['asset' => 3, 'location' => 1] as $type => $count) {
            foreach (['csv', 'xlsx', 'json', 'jsonl'] as $format) {
                $file = $this->site->file("directory.{$format}");
                $this->site->tallystick('export', "--records={$type}", "--file={$file}");
                self::assertStringNotContainsString('MARKER', file_get_contents($file));
                self::assertStringEndsWith(
                    "Created: 0. Updated: 0. Unchanged: {$count}.",
                    $this->site->tallystick('import', $file, "--type={$type}", '--clear-blanks'),
                );
            }
        }
        self::assertSame($before, $this->entries('--not-action=records_exported'));
    }

    private static function csv(string $text): array
    {
        $stream = fopen('php://memory', 'w+');
        fwrite($stream, $text);
        rewind($stream);
        $header = fgetcsv($stream, escape: '');
        $rows = [];
        while (($row = fgetcsv($stream, escape: '')) !== false) {
            $rows[] = array_combine($header, $row);
        }

        return $rows;
    }

    /** Read with PHP's own zip and XML parsers. A cell that is not an inline string has no text here. */
    private static function workbookColumn(string $file, int $column): array
    {
        $zip = new ZipArchive();
        $zip->open($file);
        $sheet = simplexml_load_string($zip->getFromName('xl/worksheets/sheet1.xml'));
        $unescape = static fn($text) => preg_replace_callback(
            '/_x([0-9A-F]{4})_/',
            static fn($match) => mb_chr(hexdec($match[1])),
            $text,
        );

        return array_map(
            static fn($row) => $unescape((string) $row->c[$column - 1]->is->t),
            iterator_to_array($sheet->sheetData->row, false),
        );
    }

    public function testJobsThatInterleaveInOneProcessEachGetTheirOwnFile(): void
    {
        $this->site->cli("tallystick_log(['action' => 'first']); tallystick_log(['action' => 'second']);");
        $files = $this->site->web("
            \$client = new Tallystick\\Bridge\\Client(new Tallystick\\Bridge\\Library());
            \$shape = ['format' => 'jsonl', 'for_spreadsheet' => false];
            \$filter = fn(\$action) => ['is' => ['action' => [\$action]]];
            \$export = new Tallystick\\Reading\\Export(\$client);
            \$jobs = [\$export->entries(\$filter('first'), \$shape), \$export->entries(\$filter('second'), \$shape)];
            \$files = array_map(fn(\$job) => implode('', array_column(iterator_to_array(\$job), 'bytes')), \$jobs);
            // Callers written for release 1 give no handle, and are told apart by their user.
            \$call = fn(\$name, \$user, \$args) => \$client->send(\$name, \$client->site->json(), Tallystick\\Bridge\\Request::of('\"context\":{\"user_id\":' . \$user . '},', \$args));
            \$call('export_entries', 1, ['filter' => \$filter('first')] + \$shape);
            \$call('export_entries', 2, ['filter' => \$filter('second')] + \$shape);
            foreach ([1, 2] as \$user) {
                \$file = '';
                do { \$piece = \$call('export_next', \$user, []); \$file .= base64_decode(\$piece['base64']); } while (!\$piece['done']);
                \$files[] = \$file;
            }
            return \$files;");

        self::assertSame(
            ['first', 'second', 'first', 'second'],
            array_map(static fn($file) => json_decode($file, true)['action'], $files),
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class TablesTest extends SiteTestCase
{
    private const OLD_TABLES = "
        CREATE TABLE wp_asset_activity_log (
            id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY, asset_id BIGINT NOT NULL, user_id BIGINT NOT NULL, action VARCHAR(20) NOT NULL,
            field_name VARCHAR(255) NOT NULL DEFAULT '', old_value TEXT, new_value TEXT, file_name VARCHAR(255), timestamp DATETIME DEFAULT CURRENT_TIMESTAMP
        ) ENGINE=MyISAM CHARSET=latin1;
        CREATE TABLE wp_audit_logs (
            log_id BIGINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY, user_id BIGINT UNSIGNED, username VARCHAR(60) NOT NULL, ip_address VARCHAR(100),
            timestamp DATETIME NOT NULL, action VARCHAR(100) NOT NULL, object_type VARCHAR(50), object_id BIGINT NOT NULL,
            field_name VARCHAR(255), old_value LONGTEXT, new_value LONGTEXT, note TEXT NOT NULL
        ) CHARSET=utf8mb3;
        INSERT INTO wp_asset_activity_log VALUES
            (5, 42, 1, 'field_change', 'address', 'Bonn', 'Köln', NULL, '2024-01-15 12:00:00'),
            (9, 42, 70007, 'file_uploaded', '', NULL, NULL, 'plan.pdf', '2024-07-15 12:00:00'),
            (12, 42, 0, 'archived', '', NULL, NULL, NULL, '0000-00-00 00:00:00');
        INSERT INTO wp_audit_logs VALUES (3, NULL, 'system', '192.0.2.4', '2024-03-01 08:00:00', 'status_change', 'support_ticket', 8, 'post_status', 'draft', 'publish', 'kept')";

    public function testTheLogTablesHaveExactlyTheDocumentedColumns(): void
    {
        $this->make('asset');
        $columns = fn(string $table) => $this->db->column(
            "SELECT CONCAT_WS(' ', column_name, data_type, IF(data_type = 'varchar', character_maximum_length, NULL))
            FROM information_schema.columns WHERE table_schema = 'wordpress' AND table_name = 'wp_{$table}' ORDER BY ordinal_position",
        );
        $values = ['field_name varchar 255', 'old_value longtext', 'new_value longtext'];

        foreach (['asset', 'location'] as $type) {
            self::assertSame(
                [
                    'id bigint',
                    "{$type}_id bigint",
                    'user_id bigint',
                    'action varchar 50',
                    ...$values,
                    'file_name varchar 255',
                    'timestamp datetime',
                ],
                $columns("{$type}_activity_log"),
            );
            self::assertEqualsCanonicalizing(
                ['id', "{$type}_id", 'user_id', 'timestamp'],
                array_column($this->db->run("SHOW INDEX FROM wp_{$type}_activity_log"), 'Column_name'),
            );
        }
        self::assertSame(
            [
                'log_id bigint',
                'user_id bigint',
                'username varchar 255',
                'ip_address varchar 45',
                'timestamp datetime',
                'action varchar 100',
                'object_type varchar 191',
                'object_id bigint',
                ...$values,
            ],
            $columns('audit_logs'),
        );
    }

    public function testOlderRowsAreKeptWholeAndAdoptedInTheirZone(): void
    {
        $this->db->run(self::OLD_TABLES);
        $oldRows = fn() => [
            $this->db->run('SELECT * FROM wp_asset_activity_log WHERE id <= 12'),
            $this->db->run('SELECT * FROM wp_audit_logs WHERE log_id = 3'),
        ];
        $before = $oldRows();
        $this->site->cli(
            "track_asset_activity(42, str_repeat('a', 50), null, null, str_repeat('🚚', 20000)); tallystick_log(['action' => 'new']);",
        );

        self::assertSame(['row_inserted', 'row_inserted'], array_column($this->verify()['findings'], 'kind'));
        self::assertSame('Success: 4 rows to adopt.', $this->site->wp('tallystick', 'adopt', '--dry-run')->succeeded());
        self::assertStringContainsString('--timezone=UTC', $this->site->wp('tallystick', 'adopt')->errors);
        self::assertStringContainsString(
            '"Mars/Olympus" is not a time zone',
            $this->site->wp('tallystick', 'adopt', '--timezone=Mars/Olympus')->errors,
        );
        self::assertSame(
            'Success: Adopted 4 rows.',
            $this->site->wp('tallystick', 'adopt', '--timezone=Europe/Berlin')->succeeded(),
        );
        self::assertSame(
            'Success: 0 rows to adopt.',
            $this->site->wp('tallystick', 'adopt', '--timezone=UTC')->succeeded(),
        );

        self::assertSame($before, $oldRows());
        $entries = $this->entries();
        self::assertSame([false, false, true, true, true, true, false], array_column($entries, 'adopted'));
        self::assertSame(str_repeat('🚚', 20_000), $entries[0]['new_value']);
        self::assertSame(
            [
                ['2024-01-15 11:00:00', 'admin changed Address from Bonn to Köln'],
                ['2024-03-01 07:00:00', 'system changed Post Status from draft to publish'],
                ['2024-07-15 10:00:00', 'User #70007 uploaded plan.pdf'],
            ],
            self::pluck(array_slice($entries, 2, 3), 'timestamp', 'event'),
        );
        $this->assertIntact();

        $this->db->run("UPDATE wp_asset_activity_log SET timestamp = '2024-01-15 11:00:00' WHERE id = 5");
        self::assertSame([['kind' => 'time_changed', 'seq' => 3]], $this->verify()['findings']);
    }

    public function testManyRowsAreAdoptedInOrderOfTime(): void
    {
        $this->site->wp('tallystick', 'status')->succeeded();
        foreach (['asset' => 2, 'location' => 3] as $type => $step) {
            $this->db->run(
                "INSERT INTO wp_{$type}_activity_log ({$type}_id, user_id, action, timestamp) SELECT 1, seq % 5, 'old', '2024-01-01' + INTERVAL seq * {$step} SECOND FROM "
                    . Database::counting(1500),
            );
        }
        $this->site->wp('tallystick', 'adopt', '--timezone=-05:00')->succeeded();

        $times = array_column($this->entries('--action=old'), 'timestamp');
        $sorted = $times;
        sort($sorted);
        self::assertSame([3000, '2024-01-01 05:00:02', true], [count($times), $times[0], $times === $sorted]);
        $this->assertIntact();
    }

    public static function losses(): array
    {
        return [
            'the log tables' => [
                'DROP TABLE wp_asset_activity_log, wp_location_activity_log, wp_audit_logs',
                'tables_recreated',
                'row_removed',
            ],
            'every table' => ['DROP TABLE wp_' . implode(', wp_', Database::LOG_TABLES), 'chain_break', 'truncated'],
        ];
    }

    /** @dataProvider losses */
    public function testDroppedTablesAreMadeAgainAndTheLossIsReported(
        string $drop,
        string $notice,
        string $damage,
    ): void {
        $id = $this->make('asset');
        $this->db->run($drop);
        $this->site->web("update_post_meta({$id}, 'status', 'Active');");

        self::assertSame([$notice, 'field_change'], array_column($this->entries('--not-action=created'), 'action'));
        self::assertSame([[1, $damage]], self::pluck($this->verify()['findings'], 'seq', 'kind'));
        self::assertStringContainsString('Tallystick found its log damaged.', $this->adminNotices());
    }

    public function testWithTablesAndNoteGoneTheOptionsStillTellOfALoss(): void
    {
        $this->make('asset');
        $this->db->dropLog();
        unlink($this->site->state('head.php'));
        $this->make('asset');

        self::assertSame([['kind' => 'log_lost', 'seq' => 1, 'recorded_in' => 1]], $this->verify()['findings']);
    }

    public function testTablesOfALaterReleaseAreLeftAlone(): void
    {
        $this->make('asset');
        $this->db->run('UPDATE wp_tallystick_head SET schema_version = 999');
        $this->make('asset');

        self::assertSame(['1', 1], [
            $this->db->value('SELECT COUNT(*) FROM wp_tallystick_ledger'),
            count($this->site->journals()),
        ]);
        self::assertStringContainsString('schema version 999', $this->adminNotices());
    }

    public function testAnInterruptedMigrationIsFinishedByTheNextWrite(): void
    {
        $this->make('asset');
        $this->db->run('UPDATE wp_tallystick_head SET schema_version = 0; ALTER TABLE wp_audit_logs DROP KEY user_id');
        $this->make('asset');

        self::assertSame('3', $this->db->value('SELECT schema_version FROM wp_tallystick_head'));
        self::assertContains('user_id', array_column($this->db->run('SHOW INDEX FROM wp_audit_logs'), 'Column_name'));
        $this->assertIntact();
    }

    public function testSearchReplaceLeavesTheLogAlone(): void
    {
        $id = $this->make('asset', ['urls' => 'old.example.test']);
        $this->site->wp('search-replace', 'old.example.test', 'new.example.test')->succeeded();

        self::assertSame(
            'new.example.test',
            $this->db->value("SELECT meta_value FROM wp_postmeta WHERE post_id = {$id} AND meta_key = 'urls'"),
        );
        $this->assertIntact();
    }

    public function testATimestampColumnIsAdoptedAsThePortalSawIt(): void
    {
        $this->db->run("SET time_zone = '+01:00'; SET GLOBAL time_zone = '+01:00';
            CREATE TABLE wp_audit_logs (log_id BIGINT AUTO_INCREMENT PRIMARY KEY, action VARCHAR(100), timestamp TIMESTAMP);
            INSERT INTO wp_audit_logs VALUES (1, 'old', '2024-01-15 12:00:00')");
        $adopt = $this->site->wp('tallystick', 'adopt', '--timezone=Europe/Berlin');
        $this->db->run("SET GLOBAL time_zone = 'SYSTEM'");

        self::assertSame(
            ['2024-01-15 11:00:00'],
            array_column($this->entries('--action=old'), 'timestamp'),
            $adopt->errors,
        );
        $this->assertIntact();
    }
}

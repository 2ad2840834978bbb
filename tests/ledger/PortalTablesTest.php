<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/**
 * Log tables as a portal's own code may have made them. What a server lets be widened differs, so MySQL gets them too.
 *
 * @group tour
 */
final class PortalTablesTest extends SiteTestCase
{
    private const IDS = 'id BIGINT AUTO_INCREMENT PRIMARY KEY, user_id BIGINT NOT NULL, timestamp DATETIME NOT NULL';

    public function testDefaultsCommentsAndCollationsAreKept(): void
    {
        $isOldMySql = str_starts_with($this->db->value('SELECT VERSION()'), '5.');
        $expression = $isOldMySql ? "'ab'" : "(CONCAT('a', 'b'))";
        $this->db->run(
            'CREATE TABLE wp_asset_activity_log ('
            . self::IDS
            . ", asset_id BIGINT NOT NULL,
                action ENUM('seen', 'not seen') NOT NULL DEFAULT 'not seen' COMMENT 'It''s NOT NULL, (really',
                field_name VARCHAR(20) COLLATE latin1_bin NOT NULL DEFAULT 'NULL', file_name CHAR(20) NOT NULL DEFAULT {$expression},
                old_value VARCHAR(255) DEFAULT '', new_value VARCHAR(255) NOT NULL DEFAULT '''ö\\\\\\n',
                Note VARCHAR(9) NOT NULL COMMENT 'Kept', seen TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
                size INT AS (LENGTH(new_value)) STORED
            ) CHARSET=latin1",
        );
        $this->assertHoldsEveryEntry();
        $this->db->run(
            "INSERT INTO wp_asset_activity_log (asset_id, user_id, timestamp) VALUES (999, 1, '2024-01-01')",
        );

        self::assertSame(
            // MySQL 5.7 allows a TEXT column no default.
            [['not seen', 'NULL', 'ab', ...($isOldMySql ? [null, null, null] : ['', "'ö\\\n", '5'])]],
            array_map(array_values(...), $this->db->run(
                "SELECT action, field_name, file_name, old_value, new_value, size FROM wp_asset_activity_log
                WHERE asset_id = 999 AND field_name <> 'null'",
            )),
        );
        self::assertSame(
            ["It's NOT NULL, (really", 'Kept'],
            array_values(array_filter(array_column(
                $this->db->run('SHOW FULL COLUMNS FROM wp_asset_activity_log'),
                'Comment',
            ))),
        );
    }

    public function testIndexesOnWidenedColumnsAreKept(): void
    {
        $this->db->run(
            'CREATE TABLE wp_asset_activity_log ('
            . self::IDS
            . ", asset_id BIGINT NOT NULL, action VARCHAR(20), field_name VARCHAR(700),
                old_value VARCHAR(255), new_value VARCHAR(255), file_name VARCHAR(2000),
                KEY whole (old_value) COMMENT 'Kept', KEY start (new_value(10)), KEY files (file_name(700)),
                UNIQUE KEY `all of it` (asset_id, action, field_name, old_value, new_value), FULLTEXT KEY words (old_value, new_value)
            ) CHARSET=latin1 ROW_FORMAT=COMPACT;
            INSERT INTO wp_asset_activity_log VALUES (1, 1, '2024-01-01', 1, 'old', 'f', 'a', 'b', ''), (2, 1, '2024-01-01', 1, 'old', 'f', 'ä', 'b', '')",
        );
        $indexes = fn() => self::pluck(
            $this->db->run(
                "SELECT index_name i, column_name c, non_unique n, index_type t, index_comment k FROM information_schema.statistics
                WHERE table_name = 'wp_asset_activity_log' AND index_name NOT IN ('user_id', 'timestamp') ORDER BY 1, seq_in_index",
            ),
            'i',
            'c',
            'n',
            't',
            'k',
        );
        $before = $indexes();
        $this->site->tallystick('adopt', '--timezone=UTC');

        $this->assertHoldsEveryEntry();
        self::assertSame($before, $indexes());
    }

    public function testColumnsOfOtherTypesTakeText(): void
    {
        $this->db->run(
            'CREATE TABLE wp_asset_activity_log ('
            . self::IDS
            . ", asset_id BIGINT NOT NULL, action INT UNSIGNED NOT NULL DEFAULT 7,
                field_name VARBINARY(20) DEFAULT 'none', old_value JSON, new_value DECIMAL(5, 2) NOT NULL DEFAULT -1.5, file_name TINYTEXT,
                KEY (field_name), KEY (new_value));
            INSERT INTO wp_asset_activity_log (asset_id, user_id, timestamp, field_name, old_value) VALUES (1, 1, '2024-01-01', 0xFF00, '[1]')",
        );
        $oldRow = fn() => $this->db->run('SELECT * FROM wp_asset_activity_log WHERE id = 1');
        $before = $oldRow();
        $this->site->tallystick('adopt', '--timezone=UTC');

        $this->assertHoldsEveryEntry();
        self::assertSame($before, $oldRow());
    }

    public function testAColumnThatCannotBeWidenedHoldsUpNoOther(): void
    {
        $this->db->run(
            'CREATE TABLE wp_asset_activity_log ('
            . self::IDS
            . ', asset_id BIGINT NOT NULL, action VARCHAR(50), old_value VARCHAR(9),
                file_name VARCHAR(99), note VARCHAR(99), FULLTEXT KEY (file_name, note)) CHARSET=latin1',
        );

        $this->assertHoldsEveryEntry(fileName: 'plan.pdf');
    }

    public function testAColumnUnderAForeignKeyHoldsUpNoOther(): void
    {
        $this->db->run(
            "DROP TABLE IF EXISTS portal_files; CREATE TABLE portal_files (name VARCHAR(20) PRIMARY KEY) CHARSET=latin1;
            INSERT INTO portal_files VALUES ('plan.pdf');
            CREATE TABLE wp_asset_activity_log ("
            . self::IDS
            . ', asset_id BIGINT NOT NULL, action VARCHAR(9), old_value VARCHAR(9),
                file_name VARCHAR(20) NOT NULL, FOREIGN KEY (file_name) REFERENCES portal_files (name)) CHARSET=latin1',
        );

        $this->assertHoldsEveryEntry(fileName: 'plan.pdf');
    }

    public function testWhatOnlyNewerServersHaveIsKept(): void
    {
        $this->db->run('CREATE TABLE wp_asset_activity_log (' . self::IDS . ", asset_id BIGINT NOT NULL, action VARCHAR(9),
                old_value VARCHAR(40) /*!80013 DEFAULT (CONCAT('it''s ', 1 + 1)) */ /*M! DEFAULT (CONCAT('it''s ', 1 + 1)) */,
                new_value VARCHAR(40), note CHAR(3) NOT NULL /*!80023 INVISIBLE */,
                KEY newest (new_value DESC, asset_id) /*!80000 INVISIBLE */ /*!80013 , KEY lowered ((LOWER(action))) */
            ) CHARSET=latin1");
        $facts = fn() => [
            $this->db->run(
                "INSERT INTO wp_asset_activity_log (asset_id, user_id, timestamp, note) VALUES (999, 1, '2024-01-01', '');
                SELECT old_value FROM wp_asset_activity_log WHERE asset_id = 999; DELETE FROM wp_asset_activity_log WHERE asset_id = 999",
            ),
            self::pluck($this->db->run("SHOW INDEX FROM wp_asset_activity_log WHERE Key_name = 'newest'"), 'Collation'),
            substr_count($this->db->run('SHOW CREATE TABLE wp_asset_activity_log')[0]['Create Table'], 'INVISIBLE'),
        ];
        $before = $facts();

        $this->assertHoldsEveryEntry();
        self::assertSame($before, $facts());
    }

    public function testATableThatCannotBeUsedIsNamedAndItsEntriesWait(): void
    {
        $causes = [
            'column action of the table wp_audit_logs is generated' => "log_id INT AUTO_INCREMENT PRIMARY KEY, action CHAR(3) AS ('old')",
            'column id of the table wp_audit_logs numbers the rows' => 'id INT AUTO_INCREMENT PRIMARY KEY',
            'column uuid of the table wp_audit_logs is in the primary key' => 'uuid CHAR(36) PRIMARY KEY',
        ];
        foreach ($causes as $cause => $columns) {
            $this->db->run("CREATE TABLE wp_audit_logs ({$columns})");
            $this->site->web('tallystick_log(["action" => "waiting"]);');
            $this->assertRefused($cause, 'flush');
            $this->db->run('DROP TABLE wp_audit_logs');
        }

        self::assertCount(3, $this->entries('--action=waiting'));
    }

    private function assertHoldsEveryEntry(string $fileName = '🚚.pdf'): void
    {
        $entries = [
            [str_repeat('a', 50), str_repeat('🚚', 255), str_repeat('é', 40_000), str_repeat('🚚', 20_000), $fileName],
            ['empty', null, null, null, null],
        ];
        $this->site->web('foreach (' . var_export($entries, true) . ' as $entry) track_asset_activity(42, ...$entry);');

        self::assertSame($entries, self::pluck(
            $this->entries('--object=42'),
            'action',
            'field_name',
            'old_value',
            'new_value',
            'file_name',
        ));
        $this->assertIntact();
    }
}

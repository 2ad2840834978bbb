<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The forger has full SQL access, has read the format, and has no key. */
final class TamperTest extends SiteTestCase
{
    private int $asset;

    /** Ten entries, from a request each: 1 to 8 are rows 1 to 8 of the asset log, 9 and 10 rows 1 and 2 of the site log. */
    protected function setUp(): void
    {
        parent::setUp();
        $this->asset = $this->make('asset');
        foreach (range(2, 10) as $seq) {
            $this->site->web(
                'wp_set_current_user(1);'
                . (
                    $seq <= 8
                        ? "update_post_meta({$this->asset}, 'status', 'v{$seq}');"
                        : "tallystick_log(['action' => 'a{$seq}']);"
                ),
            );
        }
    }

    public static function forgeries(): array
    {
        $ledger = 'wp_tallystick_ledger';
        $rows = 'wp_asset_activity_log';
        $copy = "CREATE TEMPORARY TABLE copy SELECT * FROM {$ledger} WHERE seq = 4; UPDATE copy SET event_id = REPEAT('x', 16), seq = %d; INSERT INTO {$ledger} SELECT * FROM copy";
        $cutOff = "DELETE FROM {$ledger} WHERE seq > 8; DELETE FROM wp_audit_logs; DELETE FROM wp_tallystick_contexts WHERE id > 8";
        $blank = "DELETE FROM {$rows} WHERE id = 4; UPDATE {$ledger} SET object_name = NULL, content_salt = NULL, content_blanked_by = 9 WHERE seq = 4";

        return [
            'a value' => ["UPDATE {$rows} SET new_value = 'forged' WHERE id IN (4, 6)", 4, 'value_changed'],
            'a value, by a trailing space' => [
                "UPDATE {$rows} SET old_value = CONCAT(old_value, ' ') WHERE id = 4",
                4,
                'value_changed',
            ],
            'NULL to empty' => ["UPDATE {$rows} SET file_name = '' WHERE id = 4", 4, 'value_changed'],
            "the record's name" => ["UPDATE {$ledger} SET object_name = 'Other' WHERE seq = 4", 4, 'value_changed'],
            'the actor in the row' => ["UPDATE {$rows} SET user_id = 2 WHERE id = 4", 4, 'actor_changed'],
            'the actor in row and ledger' => [
                "UPDATE {$rows} SET user_id = 2 WHERE id = 4; UPDATE {$ledger} SET user_id = 2 WHERE seq = 4",
                4,
                'actor_changed',
            ],
            'the login in the row' => [
                "UPDATE wp_audit_logs SET username = 'other' WHERE log_id = 1",
                9,
                'actor_changed',
            ],
            'the e-mail' => [
                "UPDATE wp_tallystick_contexts SET email = 'other@example.test' WHERE id = 4",
                4,
                'actor_changed',
            ],
            'the time in the row' => ["UPDATE {$rows} SET timestamp = '2020-01-01' WHERE id = 4", 4, 'time_changed'],
            'the time in row and ledger' => [
                "UPDATE {$rows} SET timestamp = '2020-01-01' WHERE id = 4; UPDATE {$ledger} SET occurred_at = '2020-01-01' WHERE seq = 4",
                4,
                'time_changed',
            ],
            'the address in the row' => [
                "UPDATE wp_audit_logs SET ip_address = '192.0.2.1' WHERE log_id = 1",
                9,
                'address_changed',
            ],
            'the address in the context' => [
                "UPDATE wp_tallystick_contexts SET address = '192.0.2.1' WHERE id = 4",
                4,
                'address_changed',
            ],
            'the record' => ["UPDATE {$rows} SET asset_id = 0 WHERE id = 4", 4, 'entry_changed'],
            'the outcome' => ["UPDATE {$ledger} SET outcome = 'failure' WHERE seq = 4", 4, 'entry_changed'],
            'a removed row' => ["DELETE FROM {$rows} WHERE id = 4", 4, 'row_removed'],
            'a removed entry' => [
                "DELETE FROM {$rows} WHERE id = 4; DELETE FROM {$ledger} WHERE seq = 4",
                4,
                'entry_removed',
            ],
            'a removed first entry' => [
                "DELETE FROM {$rows} WHERE id = 1; DELETE FROM {$ledger} WHERE seq = 1",
                1,
                'entry_removed',
            ],
            'a removed context' => ['DELETE FROM wp_tallystick_contexts WHERE id = 4', 4, 'context_removed'],
            'a removal dressed as a purge' => [$blank, 4, 'blank_unaccounted'],
            'an entry inserted in the middle' => [
                sprintf("UPDATE {$ledger} SET seq = seq + 1 WHERE seq > 4 ORDER BY seq DESC; {$copy}", 5),
                5,
                'entry_inserted',
            ],
            'an entry inserted at the end' => [sprintf($copy, 11), 11, 'entry_inserted'],
            'an entry inserted before the first' => [sprintf($copy, 0), 0, 'entry_inserted'],
            'an entry inserted without a number' => [
                "ALTER TABLE {$ledger} DROP PRIMARY KEY, MODIFY seq BIGINT UNSIGNED NULL, ADD UNIQUE KEY (seq); "
                    . str_replace('%d', 'NULL', $copy),
                0,
                'entry_inserted',
            ],
            'swapped rows' => [
                "UPDATE {$rows} SET id = 99 WHERE id = 3; UPDATE {$rows} SET id = 3 WHERE id = 7; UPDATE {$rows} SET id = 7 WHERE id = 99",
                3,
                'row_swapped',
            ],
            'swapped entries' => [
                "UPDATE {$ledger} SET seq = 99 WHERE seq = 3; UPDATE {$ledger} SET seq = 3 WHERE seq = 7; UPDATE {$ledger} SET seq = 7 WHERE seq = 99",
                3,
                'entry_moved',
            ],
            'the newest cut off' => [$cutOff, 9, 'truncated'],
            'the newest cut off, and the head moved' => [
                "{$cutOff}; UPDATE wp_tallystick_head SET seq = 8, hash = (SELECT hash FROM {$ledger} WHERE seq = 8)",
                9,
                'truncated',
            ],
            'the head removed' => ['DELETE FROM wp_tallystick_head', 10, 'head_missing'],
            'the signature' => ["UPDATE wp_tallystick_head SET signature = REPEAT('x', 64)", 10, 'head_forged'],
        ];
    }

    /** @dataProvider forgeries */
    public function testVerifyNamesTheFirstBadEntryAndAnHonestWriteDoesNotHideIt(
        string $sql,
        int $seq,
        string $kind,
    ): void {
        $this->db->run($sql);
        $this->assertFirstFinding($seq, $kind);
        $this->assertSurvivesAnHonestWrite($seq, $kind);
    }

    public function testAnInsertedRowIsReportedAndNotListed(): void
    {
        $this->db->run(
            "INSERT INTO wp_asset_activity_log (asset_id, user_id, action, timestamp) VALUES ({$this->asset}, 1, 'archived', NOW())",
        );
        $this->make('asset');

        self::assertSame(
            [[
                'kind' => 'row_inserted',
                'rows' => ['log' => 'asset', 'table' => 'wp_asset_activity_log', 'first_id' => '9', 'count' => 1],
            ]],
            $this->verify()['findings'],
        );
        self::assertSame([], $this->entries('--action=archived'));
    }

    public static function heads(): array
    {
        return [
            'left alone' => ['DO 0'],
            'moved' => ['UPDATE wp_tallystick_head SET hash = (SELECT hash FROM wp_tallystick_ledger WHERE seq = 10)'],
            'signed' => [null],
        ];
    }

    /** @dataProvider heads */
    public function testAChainRecomputedWithoutTheKey(?string $headSql): void
    {
        $this->db->run("UPDATE wp_asset_activity_log SET new_value = 'forged' WHERE id = 4");
        FormatVerifier::recompute($this->db, 4);
        $this->db->run($headSql ?? $this->headSignedWithAnotherKey());

        self::assertSame(['kind' => 'rewritten', 'seq' => 4, 'through' => 10], $this->verify()['findings'][0]);
        $this->assertSurvivesAnHonestWrite(4, 'rewritten');
        self::assertSame([[11, 'failure']], self::pluck($this->entries('--action=chain_break'), 'seq', 'outcome'));
        self::assertStringContainsString('Tallystick found its log damaged.', $this->adminNotices());
    }

    public function testARestoredDumpShowsAgainstTheNotedHead(): void
    {
        $dump = $this->db->dumpLog();
        $this->site->web("tallystick_log(['action' => 'a11']); tallystick_log(['action' => 'a12']);");
        $this->db->run($dump);

        self::assertSame([['kind' => 'rolled_back', 'seq' => 11, 'through' => 12]], $this->verify()['findings']);
        $this->assertSurvivesAnHonestWrite(11, 'rolled_back');
        self::assertSame([10, 13, 14], array_slice(array_column($this->entries(), 'seq'), -3));
    }

    public function testAnotherLogSealedWithTheSameKeyIsNotThisOne(): void
    {
        $note = file_get_contents($this->site->state('head.php'));
        $this->site->reset();
        $this->site->web("for (\$n = 0; \$n < 12; \$n++) { tallystick_log(['action' => 'elsewhere']); }");
        file_put_contents($this->site->state('head.php'), $note);

        $this->assertFirstFinding(10, 'replaced');
        $this->assertSurvivesAnHonestWrite(10, 'replaced');
    }

    public function testNoColumnCanBeChangedUnnoticed(): void
    {
        $dump = $this->db->dumpLog();
        $places = [
            'tallystick_ledger' => 'seq = 4',
            'tallystick_contexts' => 'id = 4',
            'asset_activity_log' => 'id = 4',
            'audit_logs' => 'log_id = 1',
        ];
        $unnoticed = [];
        foreach ($places as $table => $where) {
            foreach ($this->db->run("SHOW COLUMNS FROM wp_{$table}") as ['Field' => $column, 'Type' => $type]) {
                $other = match (true) {
                    str_starts_with($type, 'enum') => '2',
                    str_starts_with($type, 'datetime') => "`{$column}` + INTERVAL 1 SECOND",
                    default => '77',
                };
                $this->db->run("UPDATE wp_{$table} SET `{$column}` = {$other} WHERE {$where}");
                $unnoticed = $this->verify()['intact'] ? [...$unnoticed, "{$table}.{$column}"] : $unnoticed;
                $this->db->run($dump);
            }
        }

        self::assertSame([], $unnoticed);
        $this->assertIntact();
    }

    public function testTheReportForPeopleNamesEntryAndDamage(): void
    {
        $this->db->run("UPDATE wp_asset_activity_log SET new_value = 'forged' WHERE id = 4; DELETE FROM wp_audit_logs");
        $verify = $this->site->wp('tallystick', 'verify');

        self::assertSame(
            "Entry 4: a value was changed. [value_changed]\nEntries 9 to 10: the log row was removed. [row_removed]\n",
            $verify->output,
        );
        self::assertSame([1, "Error: The log is damaged. First bad entry: 4 (value_changed).\n"], [
            $verify->exitCode,
            $verify->errors,
        ]);
    }

    private function assertFirstFinding(int $seq, string $kind): void
    {
        $findings = $this->verify()['findings'];
        self::assertSame(
            [[$seq, $kind]],
            self::pluck(array_slice($findings, 0, 1), 'seq', 'kind'),
            json_encode($findings),
        );
    }

    private function assertSurvivesAnHonestWrite(int $seq, string $kind): void
    {
        $this->site->web("update_post_meta({$this->asset}, 'status', 'honest');");
        self::assertSame(
            '1',
            $this->db->value("SELECT COUNT(*) FROM wp_asset_activity_log WHERE new_value = 'honest'"),
        );
        $this->assertFirstFinding($seq, $kind);
    }

    private function headSignedWithAnotherKey(): string
    {
        $pair = sodium_crypto_sign_keypair();
        $hash = $this->db->value('SELECT hash FROM wp_tallystick_ledger WHERE seq = 10');
        $message = FormatVerifier::encode(
            'head',
            $this->db->value('SELECT chain_id FROM wp_tallystick_head'),
            '10',
            $hash,
        );
        $signature = sodium_crypto_sign_detached($message, sodium_crypto_sign_secretkey($pair));
        $keyId = substr(hash('sha256', sodium_crypto_sign_publickey($pair)), 0, 16);

        return sprintf(
            'UPDATE wp_tallystick_head SET hash = 0x%s, key_id = 0x%s, signature = 0x%s',
            bin2hex($hash),
            $keyId,
            bin2hex($signature),
        );
    }
}

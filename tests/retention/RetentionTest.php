<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class RetentionTest extends SiteTestCase
{
    public function testTheDailyJobArchivesAndRemovesWhatHasExpired(): void
    {
        $asset = $this->aged(40);
        $this->site->daysAgo(5, 'post', 'meta', 'update', (string) $asset, 'status', 'Recent');
        $checkpoint = $this->site->file('checkpoint', $this->site->tallystick('checkpoint') . "\n");
        $this->site->cron();
        self::assertSame([], $this->entries('--action=log_pruned'));

        $this->site->wp('option', 'update', 'tallystick_retention_days', '30')->succeeded();
        $this->setting('retention_archive', '1');
        $this->site->cron();

        self::assertSame(['Recent'], $this->db->column('SELECT new_value FROM wp_asset_activity_log'));
        [$record] = $this->entries('--action=log_pruned');
        [$archive] = glob($this->site->state('archives/*.jsonl.php'));
        $withoutGuard = implode('', array_slice(file($archive), 1));
        self::assertSame([4, 1, 4, hash('sha256', $withoutGuard)], [
            ...self::pluck([$record['metadata']], 'count', 'first', 'last')[0],
            $record['metadata']['archive']['sha256'],
        ]);
        self::assertSame(
            [[true, 'archive', 4, true]],
            self::pluck($this->audit(dirname($archive)), 'valid', 'kind', 'entries', 'consecutive'),
        );
        self::assertStringContainsString('"new_value":"v3"', file_get_contents($archive));
        self::assertSame([[[], 4]], self::pluck([$this->verify("--checkpoint={$checkpoint}")], 'findings', 'pruned'));
        self::assertNotNull($this->siteStatus()['last_pruned']);
        $this->assertNoOrphans();
    }

    public function testTheSameDeletionByHandDoesNotVerify(): void
    {
        $this->aged(40);
        $this->aged(20);
        $this->site->tallystick('prune', '--days=30');
        $this->assertIntact();

        $this->db->run('DELETE FROM wp_asset_activity_log; DELETE FROM wp_tallystick_ledger WHERE seq <= 8');
        self::assertSame([['entry_removed', 5, 8]], self::pluck($this->verify()['findings'], 'kind', 'seq', 'through'));
        $this->db->run("UPDATE wp_tallystick_ledger SET claims = REPLACE(claims, '[1,4]', '[1,8]')");
        self::assertSame(
            [['entry_removed', 1, 8]],
            self::pluck([$this->verify()['findings'][0]], 'kind', 'seq', 'through'),
        );
    }

    public function testPruningDoesNotLaunderDamageOrDropWhatAccountsForABlank(): void
    {
        [$tampered, $purged] = [$this->aged(40), $this->aged(40)];
        $this->site->daysAgo(39, 'post', 'delete', (string) $purged, '--force');
        $this->site->tallystick('checkpoint');
        $this->db->run(
            "UPDATE wp_asset_activity_log SET new_value = 'forged' WHERE asset_id = {$tampered} AND new_value = 'v2'",
        );
        $this->db->run(
            "UPDATE wp_tallystick_contexts SET login = 'other' WHERE id = (SELECT context_id FROM wp_tallystick_ledger WHERE seq = 6)",
        );
        $findings = $this->verify()['findings'];

        $this->assertRefused('5 more were left in place', 'prune', '--days=7');
        self::assertSame($findings, $this->verify()['findings']);
        $this->assertRefused('between 7 and', 'prune', '--days=6');
    }

    public function testAKilledRunResumesAndOldRowsGoFromAmongNewOnes(): void
    {
        $this->db->addPortalLog(
            'wp_location_activity_log',
            12_000,
            'CAST(7 AS UNSIGNED) AS location_id, seq % 3 AS user_id',
        );
        $asset = $this->make('asset');
        $this->site->tallystick('adopt', '--timezone=UTC');
        $folder = $this->site->file('archives');
        // The second batch stops in mid-transaction, and is killed there.
        $holder = $this->db->connect();
        $holder->query("DO GET_LOCK('halt', 0)");
        $holder->query(
            "CREATE TRIGGER halt BEFORE DELETE ON wp_tallystick_ledger FOR EACH ROW DO IF(OLD.seq = 7000, GET_LOCK('halt', 60), 0)",
        );
        $run = $this->site->start('tallystick', 'prune', '--days=7', "--archive={$folder}");
        Receiver::await(
            fn() => (
                $this->db->value("SELECT COUNT(*) FROM information_schema.processlist WHERE state = 'User lock'")
                === '1'
            ),
        );
        $run->kill();
        $holder->query(
            'KILL ' . $this->db->value("SELECT id FROM information_schema.processlist WHERE state = 'User lock'"),
        );
        Receiver::await(
            fn() => (
                $this->db->value(
                    "SELECT COUNT(*) FROM information_schema.processlist WHERE command = 'Killed' OR state = 'User lock'",
                ) === '0'
            ),
        );
        $this->db->run('DROP TRIGGER halt');
        self::assertNotSame(0, $run->wait()->exitCode);
        self::assertSame([[[], 4999]], self::pluck([$this->verify()], 'findings', 'pruned'));
        self::assertNull($this->siteStatus()['last_pruned']);

        self::assertStringEndsWith('Removed 7,001 expired entries.', $this->site->tallystick(
            'prune',
            '--days=7',
            "--archive={$folder}",
        ));
        self::assertSame(
            12_000,
            array_sum(array_column(
                array_filter($this->audit($folder), static fn($report) => $report['valid']),
                'entries',
            )),
        );
        self::assertCount(1, $this->entries("--object={$asset}"));
        $this->assertNoOrphans();
        $this->make('location');
        self::assertSame('12001', $this->db->value('SELECT id FROM wp_location_activity_log'));
        $this->assertIntact();
    }

    /** An asset with four entries of that age. */
    private function aged(int $days): int
    {
        return (int) $this->site->daysAgo($days, 'eval', '$id = wp_insert_post(["post_type" => "asset", "post_title" => "Old", "post_status" => "publish"]);
            foreach ([1, 2, 3] as $n) update_post_meta($id, "status", "v$n");
            echo $id;');
    }

    private function assertNoOrphans(): void
    {
        self::assertSame(
            '0',
            $this->db->value(
                'SELECT COUNT(*) FROM wp_tallystick_contexts WHERE id NOT IN (SELECT context_id FROM wp_tallystick_ledger)',
            ),
        );
    }
}

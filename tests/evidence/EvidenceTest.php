<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class EvidenceTest extends SiteTestCase
{
    public function testGoAcceptsACheckpointAndBothKindsOfProofAlsoAfterPruning(): void
    {
        $this->site->daysAgo(40, 'eval', 'for ($i = 0; $i < 300; $i++) tallystick_log(["action" => "old"]);');
        $old = $this->checkpoint();
        $this->log(400);
        $this->site->tallystick('prune', '--days=30');
        $bundle = $this->site->file('bundle.jsonl');
        $this->site->tallystick('bundle', "--file={$bundle}");
        $growth = $this->site->file('growth.json', $this->site->tallystick('checkpoint', "--since={$old}"));
        $go = static fn(string $key) => Process::run(
            'env',
            'GO111MODULE=off',
            'GOPATH=/usr/share/gocode',
            'GOCACHE=' . sys_get_temp_dir() . '/tallystick-go-' . getmyuid(),
            'go',
            'run',
            ROOT . '/tests/go/check.go',
            $key,
            $bundle,
            $old,
            $growth,
        );
        $key = $this->site->tallystick('key', 'show', '--format=vkey');

        self::assertSame('402 entries are in a tree of 702; 703 extends 301', $go($key)->succeeded());
        file_put_contents($old, str_replace("\n301\n", "\n302\n", file_get_contents($old)));
        self::assertStringContainsString('invalid signature', $go($key)->errors);
    }

    public function testABundleProvesOneAssetAndTellsNothingOfAnother(): void
    {
        [$shown, $hidden] = [
            $this->make('asset'),
            $this->make('asset', ['asset_type' => 'OTHER'], ['post_title' => 'OTHER']),
        ];
        $this->site->web(
            "update_post_meta({$hidden}, 'status', 'OTHER'); update_post_meta({$shown}, 'status', 'Köln');",
        );
        [$part, $whole] = [$this->site->file('part'), $this->site->file('whole')];
        $this->site->tallystick('bundle', '--log=asset', "--object={$shown}", "--file={$part}");
        $this->site->web("wp_delete_post({$hidden}, true);");
        $this->site->tallystick('bundle', "--file={$whole}");
        $key = $this->site->tallystick('key', 'show', '--format=vkey');
        $tell = static fn($file) => Process::run(
            ROOT . '/php-bridge/lib/tallystick',
            'verify',
            $file,
            "--key={$key}",
        )->output;

        self::assertStringNotContainsString('OTHER', file_get_contents($part));
        self::assertStringContainsString(
            "has 2 entries, each exactly as the site sealed it.\n  It does NOT prove that none is missing",
            $tell($part),
        );
        self::assertStringContainsString(
            "the whole log, entries 1 to 7.\n  Of the log's 7 entries: 5 present, 0 expired, 2 purged, 0 erased, 0 missing.",
            $tell($whole),
        );
        file_put_contents($part, str_replace('Köln', 'Bonn', file_get_contents($part)));
        self::assertStringContainsString("NOT GENUINE\n  line 3: entry 4 was altered", $tell($part));

        $this->db->run("UPDATE wp_asset_activity_log SET new_value = 'Bonn' WHERE field_name = 'status'");
        $this->assertRefused('Entry 4 was altered', 'bundle', "--file={$whole}");
    }

    public function testTheDailyCheckpointGoesOutByMailAndForwarderAndSurvivesANewKey(): void
    {
        $key = file_get_contents($this->site->keyFile());
        $this->setting('checkpoint_recipients', 'auditor@example.test');
        $this->setting('forwarding', 'file://' . ($copy = $this->site->file('copy.jsonl')));
        $this->log(3);
        $this->site->cron();
        $this->site->cron();

        [$mail] = $this->site->allMail();
        self::assertSame([1, 'auditor@example.test'], [count($this->site->allMail()), $mail['to']]);
        $forwarded = json_decode(array_slice(file($copy), -1)[0], true)['metadata'];
        self::assertStringContainsString($forwarded['checkpoint'], $mail['message']);
        try {
            $this->site->tallystick('key', 'rotate');
            self::assertStringContainsString(
                "matches the checkpoint that was made at entry {$forwarded['size']}",
                $this->site->tallystick('verify', '--checkpoint=' . $this->site->file('mail', $mail['message'])),
            );
            self::assertTrue(
                $this->audit(
                    $this->site->file('bundle', $this->site->tallystick('bundle') . "\n"),
                    $forwarded['vkey'],
                )[0]['complete'],
            );
            $this->checkpoint();
            $this->site->cron();
            self::assertCount(2, $this->site->allMail());
        } finally {
            file_put_contents($this->site->keyFile(), $key);
        }
    }

    public function testACheckpointExposesAKeyHoldersRollbackAndRewrite(): void
    {
        $this->log(3);
        $this->checkpoint();
        [$dump, $note] = [$this->db->dumpLog(), file_get_contents($this->site->state('head.php'))];
        $this->log(3);
        $kept = $this->checkpoint();
        $restore = function () use ($dump, $note) {
            $this->db->run($dump);
            file_put_contents($this->site->state('head.php'), $note);
        };

        $restore();
        $this->assertIntact();
        self::assertSame(
            [['rolled_back', 5, 7]],
            self::pluck($this->verify("--checkpoint={$kept}")['findings'], 'kind', 'seq', 'through'),
        );
        $restore();
        $this->log(5);
        $this->assertRefused('does not extend', 'checkpoint', "--since={$kept}");
        self::assertSame(['diverged'], array_column($this->verify("--checkpoint={$kept}")['findings'], 'kind'));
        $this->assertRefused('not the one that this site signed before', 'checkpoint');
        $this->assertRefused(
            'not signed by this site',
            'verify',
            '--checkpoint=' . $this->site->file('forged', str_replace("\n7\n", "\n4\n", file_get_contents($kept))),
        );
    }

    public function testARestoredBackupSignsNothingUntilSomeoneStartsANewOrigin(): void
    {
        $this->log(3);
        $before = $this->checkpoint();
        [$dump, $key] = [$this->db->dumpLog(), $this->site->tallystick('key', 'show', '--format=vkey')];
        $this->log(3);
        $this->db->run($dump);

        $this->assertRefused('5 to 7 were sealed and are gone, as after the restoring of a backup', 'checkpoint');
        self::assertStringContainsString('stopped signing checkpoints', $this->adminNotices());
        $this->log(1);
        $this->assertRefused('start a new checkpoint series', 'origin', 'show');
        $this->assertRefused('start a new checkpoint series', 'bundle');
        $this->assertRefused('--user', 'origin', 'new', '--reason=Restored');
        $this->site->tallystick('origin', 'new', '--reason=Restored from Monday', '--user=admin');

        $started = array_slice($this->entries('--action=origin_started'), -1)[0];
        self::assertSame(['admin', 'Restored from Monday'], [$started['user_login'], $started['metadata']['reason']]);
        $report = $this->verify('--checkpoint=' . $this->checkpoint());
        self::assertSame([[], [['rolled_back', 5, 7]]], [
            $report['findings'],
            self::pluck($report['acknowledged'], 'kind', 'seq', 'through'),
        ]);
        $this->assertIntact("--checkpoint={$before}");
        $bundle = $this->site->file('bundle', $this->site->tallystick('bundle') . "\n");
        self::assertSame([[true, false, [8]]], self::pluck($this->audit($bundle), 'valid', 'complete', 'breaks'));
        self::assertFalse($this->audit($bundle, $key)[0]['valid']);
        self::assertStringNotContainsString('stopped signing', $this->adminNotices());
    }

    public function testAStagingCopyIsRecognisedByCron(): void
    {
        $this->log(1);
        $live = strtok(file_get_contents($this->checkpoint()), "\n");
        $this->site->configure(['WP_HOME' => 'https://staging.example.test']);
        $this->site->cron();

        self::assertSame([], $this->site->mail());
        $this->site->tallystick('alert', 'resume');
        $this->site->cron();
        self::assertStringContainsString(
            'is now at staging.example.test (wordpress.wp_): it is a copy',
            $this->site->mail()[0]['message'],
        );
        $this->assertRefused('it is a copy', 'checkpoint');
        $this->site->tallystick('origin', 'new', '--reason=Staging', '--user=admin');
        self::assertStringStartsWith('staging.example.test/tallystick/', $this->site->tallystick('checkpoint'));
        self::assertStringStartsWith('127.0.0.1:', $live);
    }

    public function testNoForgeryInTheLedgerOrTheTreeIsSigned(): void
    {
        $this->log(3);
        $this->checkpoint();
        $this->log(3);
        $dump = $this->db->dumpLog();
        $forgeries = [
            "UPDATE wp_tallystick_ledger SET action = 'forged' WHERE seq = 6" => 'Entry 6 is missing or was altered',
            'DELETE FROM wp_tallystick_ledger WHERE seq = 6' => 'Entry 6 is missing or was altered',
            "UPDATE wp_tallystick_tree SET hashes = CONCAT(REPEAT('x', 32), SUBSTRING(hashes, 33))" => 'stored hashes do not match',
            'DELETE FROM wp_tallystick_state' => 'stored hashes do not match',
        ];
        foreach ($forgeries as $sql => $cause) {
            $this->db->run("{$dump} {$sql}");
            $this->assertRefused($cause, 'checkpoint');
        }
    }

    private function log(int $entries): void
    {
        $this->site->web("for (\$i = 0; \$i < {$entries}; \$i++) tallystick_log(['action' => 'ping']);");
    }

    private function checkpoint(): string
    {
        return $this->site->file('checkpoint', $this->site->tallystick('checkpoint') . "\n");
    }

    public function testAnEntryThatWasBlankedByHandGetsIntoNoBundle(): void
    {
        $id = $this->make('asset');
        $this->make('asset');
        $this->db->run("UPDATE wp_asset_activity_log SET new_value = NULL WHERE asset_id = {$id};
            UPDATE wp_tallystick_ledger SET object_name = NULL, details = NULL, content_salt = NULL, content_blanked_by = seq + 1 WHERE object_id = '{$id}'");

        $this->assertRefused(
            'was blanked, and no entry accounts for that',
            'bundle',
            '--file=' . $this->site->file('all.jsonl'),
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Each entry is checked as it is read. */
final class IntegrityTest extends SiteTestCase
{
    private const NOTICE = 'Someone has altered the audit log';

    private int $asset;
    private int $seq;

    protected function setUp(): void
    {
        parent::setUp();
        $this->dropRecords();
        $this->asset = $this->make('asset', ['condition' => 'Good']);
        $this->site->web("update_post_meta({$this->asset}, 'condition', 'Poor');");
        $this->site->web("update_post_meta({$this->asset}, 'serial', 'A');");
        $this->seq = $this->entries('--search=Poor')[0]['seq'];
    }

    public function testAnAlteredEntryIsMarkedWhereverItIsShown(): void
    {
        $receiver = Receiver::http($this->site);
        $this->alter('Poor', 'Excellent');
        $this->setting('forwarding', "http://127.0.0.1:{$receiver->port}/");
        $browser = (new Browser($this->site))->logIn();
        $rest = static fn(string $route) => $browser->get(
            "/wp-json/tallystick/v1/{$route}",
            [$browser->restNonce()],
        )->body;
        $this->site->tallystick('forward');
        $marks = ['intact', 'altered', 'intact'];

        self::assertSame($marks, array_column($this->entries('--log=asset'), 'integrity'));
        foreach ([
            $rest('entries?log=asset'),
            $rest("assets/{$this->asset}/history"),
            $this->site->tallystick('export', '--format=jsonl', '--log=asset'),
            $this->site->tallystick('export', '--format=csv', '--log=asset'),
            stripslashes(json_encode(array_column($receiver->received(), 'body'))),
        ] as $place => $text) {
            self::assertSame(
                [1, true],
                [preg_match_all('/[",]altered\b/', $text), substr_count($text, 'intact') >= 2],
                "{$place}: {$text}",
            );
        }
        self::assertSame(1, preg_match_all('/\[Altered\].*Excellent/', $this->site->tallystick('list')));
        $marked = $browser->get('/wp-admin/admin.php?page=tallystick')->find(
            "//*[contains(@class, 'is-altered')][contains(., 'Altered')][contains(., 'Excellent')]",
        );
        self::assertCount(1, $marked);
        self::assertStringContainsString(
            'This entry was altered after it was sealed',
            $browser->get("/wp-admin/admin.php?page=tallystick&entry={$this->seq}")->body,
        );
    }

    public function testTheNoticeStaysUntilTheEntryIsPutBack(): void
    {
        $this->alter('Poor', 'Excellent');
        $this->entries();
        self::assertStringContainsString(self::NOTICE, $this->adminNotices());
        self::assertFalse($this->verify()['intact']);
        self::assertStringContainsString(self::NOTICE, $this->adminNotices());

        $this->alter('Excellent', 'Poor');
        $this->assertIntact();
        self::assertStringNotContainsString(self::NOTICE, $this->adminNotices());
    }

    public function testAcknowledgedDamageStaysOnRecordAndHidesNoNewDamage(): void
    {
        $this->assertRefused('--user', 'verify', '--acknowledge', '--reason=A demo script');
        $this->alter('Poor', 'Excellent');
        $this->assertRefused('must say why', 'verify', '--acknowledge', '--user=admin');
        $this->site->tallystick('verify', '--acknowledge', '--reason=A demo script', '--user=admin');

        $report = $this->verify();
        [$entry] = $this->entries('--action=damage_acknowledged');
        self::assertSame([[], [[$this->seq, $entry['seq']]]], [
            $report['findings'],
            self::pluck($report['acknowledged'], 'seq', 'acknowledged_in'),
        ]);
        self::assertSame(['admin', 'A demo script'], [$entry['user_login'], $entry['metadata']['reason']]);
        self::assertSame('altered', $this->entries('--search=Excellent', '--log=asset')[0]['integrity']);
        self::assertStringNotContainsString(self::NOTICE, $this->adminNotices());

        $file = $this->site->file('bundle.jsonl');
        $this->site->tallystick('bundle', "--file={$file}");
        self::assertSame(
            [[true, false, [$entry['seq']]]],
            self::pluck($this->audit($file), 'valid', 'complete', 'acknowledgements'),
        );

        $this->alter('Excellent', 'Fair');
        self::assertSame([$this->seq], array_column($this->verify()['findings'], 'seq'));
    }

    public function testARowThatIsAdoptedAfterSealingBeganIsLateForGood(): void
    {
        $this->db->run(
            "INSERT wp_asset_activity_log (asset_id, user_id, action, timestamp) VALUES ({$this->asset}, 1, 'vault_access', '2001-01-01 00:00:00')",
        );
        self::assertFalse($this->verify()['intact']);
        $this->site->tallystick('adopt', '--timezone=UTC');

        [$entry] = $this->entries('--action=vault_access');
        self::assertSame('late', $entry['integrity']);
        self::assertSame(
            [[[], 1, [[$entry['seq'], $entry['seq']]]]],
            self::pluck([$this->verify()], 'findings', 'late', 'late_entries'),
        );
        self::assertStringContainsString(
            "Entry {$entry['seq']}: this was added late",
            $this->site->tallystick('verify'),
        );

        $this->site->tallystick('prune', '--days=7');
        self::assertSame(1, $this->verify()['late'], 'Its date is the forger’s word.');

        $this->db->run("UPDATE wp_tallystick_ledger SET claims = NULL WHERE seq = {$entry['seq']}");
        self::assertSame('altered', $this->entries('--action=vault_access')[0]['integrity']);
    }

    private function alter(string $from, string $to): void
    {
        $this->db->run("UPDATE wp_asset_activity_log SET new_value = '{$to}' WHERE new_value = '{$from}'");
    }
}

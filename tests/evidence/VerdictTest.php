<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** One verdict, which every screen, command and mail repeats, and one step from damage to a settled log. */
final class VerdictTest extends SiteTestCase
{
    private const SCREEN = '/wp-admin/admin.php?page=tallystick-integrity';
    private const HEADLINES = [
        'intact' => 'The log is intact.',
        'acknowledged' => 'The log has no damage other than what was acknowledged.',
        'damaged' => 'The log is damaged.',
        'unchecked' => 'The log has not been verified yet.',
    ];
    private const HEALTH = ['intact' => 'good', 'damaged' => 'critical'];

    private int $asset;

    protected function setUp(): void
    {
        parent::setUp();
        $this->dropRecords();
        $this->asset = $this->make('asset', ['condition' => 'Good']);
        $this->adminSession();
    }

    /** @group tour */
    public function testARestoreIsFinishedInOneStep(): void
    {
        $this->assertEverywhere('unchecked');
        $this->site->cron();
        $this->assertEverywhere('intact');
        $dump = $this->db->dump();
        $this->edit('Poor');
        $this->site->wp('option', 'update', 'tallystick_retention_days', '400')->succeeded();
        $lost = $this->site->file('checkpoint', $this->site->tallystick('checkpoint'));
        $this->verify();
        $this->db->load($dump);

        $this->assertEverywhere('damaged');
        $this->site->cron();
        self::assertStringContainsString('The log is damaged.', json_encode($this->site->mail()));
        self::assertStringContainsString('must say why', $this->settle('Finish the restore', ' '));
        $this->assertEverywhere('damaged');
        $page = $this->settle('Finish the restore', 'Monday’s backup');

        self::assertStringContainsString($this->site->tallystick('key', 'show', '--format=vkey'), $page);
        $this->assertEverywhere('acknowledged', 'admin gave this reason: “Monday’s backup”');
        self::assertSame('400', $this->site->wp('option', 'get', 'tallystick_retention_days')->succeeded());
        self::assertSame([], $this->entries('--action=setting_tampered'));
        $this->assertStaysQuiet('acknowledged');

        // Only whoever brings a checkpoint of the lost entries hears that the log does not extend it.
        $report = $this->verify("--checkpoint={$lost}");
        self::assertSame(['damaged', false], [$report['verdict'], $report['checkpoint']['is_extended']]);
        $this->assertRefused('The cause may be damage that was acknowledged', 'verify', "--checkpoint={$lost}");
        $this->assertEverywhere('acknowledged');
    }

    public function testARestoreOfALogWithoutCheckpointsIsNotAcknowledgedByItself(): void
    {
        $dump = $this->db->dump();
        $this->edit('Poor');
        $this->db->load($dump);
        $this->site->cron();
        $this->site->cron();
        $this->assertEverywhere('damaged');

        $this->site->tallystick('origin', 'new', '--reason=Restored', '--user=admin');
        $this->assertEverywhere('acknowledged', 'admin gave this reason: “Restored”');
    }

    public static function forgeries(): array
    {
        return [
            'a value' => ["UPDATE wp_asset_activity_log SET new_value = 'Fair' WHERE new_value = 'Poor'", 'same'],
            'who made it' => ['UPDATE wp_tallystick_ledger SET user_id = 2 WHERE seq = %d', 'new'],
            'the hash at the end' => [
                "UPDATE wp_tallystick_ledger SET hash = REPEAT('x', 32) ORDER BY seq DESC LIMIT 1",
                'new',
            ],
            'the head' => ['DELETE FROM wp_tallystick_head', 'new'],
        ];
    }

    /** @dataProvider forgeries */
    public function testAcknowledgingSettlesDamageThatIsNewerThanTheLastCheckpoint(string $sql, string $series): void
    {
        $needsSeries = $series === 'new';
        $this->site->cron();
        $key = $this->site->tallystick('key', 'show', '--format=vkey');
        $seq = $this->edit('Poor');
        $this->site->web("tallystick_log(['action' => 'later']);");
        $this->db->run(sprintf($sql, $seq));
        self::assertSame('damaged', $this->verify()['verdict']);
        $this->assertEverywhere('damaged');

        $this->settle('Acknowledge this damage', 'A demo script');

        $this->assertEverywhere('acknowledged', 'admin gave this reason: “A demo script”');
        $this->assertStaysQuiet('acknowledged');
        self::assertSame($needsSeries, $key !== $this->site->tallystick('key', 'show', '--format=vkey'));
        self::assertSame($needsSeries, str_contains($this->packed('README.txt'), 'started a new checkpoint series'));
        [$report] = $this->audit($this->site->file('bundle.jsonl', $this->packed('bundle.jsonl') . "\n"));
        self::assertSame([true, 'acknowledged'], [$report['valid'], $report['verdict']]);

        $this->db->run(
            "UPDATE wp_postmeta SET meta_value = 'Lost' WHERE post_id = {$this->asset} AND meta_key = 'condition'",
        );
        $this->assertRefused('condition is “Lost”', 'drift');
    }

    public function testNobodyAcknowledgesWhatTheyWereNotShown(): void
    {
        $this->edit('Poor');
        $this->site->cron();
        $dump = $this->db->dump();
        $this->edit('Fair');
        $this->db->load("{$dump} UPDATE wp_asset_activity_log SET new_value = 'Good' WHERE new_value = 'Poor'");

        self::assertStringContainsString('Nothing was done', $this->settle('Finish the restore', 'A backup'));
        self::assertSame([], $this->entries('--action=damage_acknowledged'));
        self::assertStringContainsString('a value was changed', $this->adminSession()->get(self::SCREEN)->body);
        $this->settle('Finish the restore', 'A backup that was altered');
        $this->assertEverywhere('acknowledged');
        $this->assertStaysQuiet('acknowledged');
    }

    public function testAPackNamesAnEntryThatIsGoneAndTheSiteAgrees(): void
    {
        $seq = $this->edit('Poor');
        $this->site->cron();
        $this->db->run(
            "DELETE FROM wp_asset_activity_log WHERE new_value = 'Poor'; DELETE FROM wp_tallystick_ledger WHERE seq = {$seq}",
        );

        self::assertStringContainsString("The log is damaged. Entry {$seq}:", $this->packed('README.txt'));
        [$report] = $this->audit($this->site->file('bundle.jsonl', $this->packed('bundle.jsonl') . "\n"));
        self::assertSame([false, true, 'damaged', [[$seq, $seq]]], [
            $report['valid'],
            $report['is_genuine'],
            $report['verdict'],
            $report['account']['missing_entries'],
        ]);
        $this->assertEverywhere('damaged');
    }

    public function testAReasonCoversOnlyTheDamageThatItWasGivenFor(): void
    {
        $this->site->cron();
        $seq = $this->edit('Poor');
        $forge = fn(string $value) => $this->db->run(
            "UPDATE wp_asset_activity_log SET new_value = '{$value}' WHERE field_name = 'condition'",
        );
        $forge('Fair');
        $this->db->run("UPDATE wp_posts SET post_title = 'Changed too' WHERE ID = {$this->asset}");
        $this->site->tallystick('verify', '--acknowledge', '--reason=A disk fault', '--user=admin');
        $this->assertRefused('Changed too', 'drift');

        $forge('Excellent');
        self::assertStringContainsString("The log is damaged. Entry {$seq}:", $this->packed('README.txt'));
        [$report] = $this->audit($this->site->file('bundle.jsonl', $this->packed('bundle.jsonl') . "\n"));
        self::assertSame(['damaged', [[$seq, $seq]]], [$report['verdict'], $report['account']['unexplained']]);
        $this->assertEverywhere('damaged');
    }

    public function testAnEntryThatIsPlantedWhereOneWasLostIsNewDamageAndHidesNothing(): void
    {
        $this->site->cron();
        $model = $this->edit('Poor');
        $dump = $this->db->dump();
        $lost = $this->edit('Fair');
        $this->db->load($dump);
        $this->site->tallystick('verify', '--acknowledge', '--reason=A backup', '--user=admin');
        $this->db->run(
            "UPDATE wp_postmeta SET meta_value = 'Forged' WHERE post_id = {$this->asset} AND meta_key = 'condition';
            CREATE TEMPORARY TABLE copy SELECT * FROM wp_tallystick_ledger WHERE seq = {$model};
            UPDATE copy SET seq = {$lost}, event_id = UNHEX(MD5('a')), row_id = 999, occurred_at = UTC_TIMESTAMP(6);
            INSERT wp_tallystick_ledger SELECT * FROM copy",
        );

        self::assertSame(1, $this->site->wp('tallystick', 'drift')->exitCode);
        $this->entries();
        $this->assertEverywhere('damaged');
        self::assertSame([$lost], array_column($this->verify()['findings'], 'seq'));
        $this->db->run("DELETE FROM wp_tallystick_ledger WHERE seq = {$lost}");
        $this->assertRefused('Forged', 'drift');
    }

    public function testAdoptingRowsEndsTheVerdictOnThem(): void
    {
        $this->db->run(
            "INSERT wp_asset_activity_log (asset_id, user_id, action, timestamp) VALUES ({$this->asset}, 1, 'vault_access', NOW())",
        );
        $this->site->cron();
        $this->assertEverywhere('damaged');
        self::assertStringContainsString('Go to Earlier History', $this->adminSession()->get(self::SCREEN)->body);

        $this->site->tallystick('adopt', '--timezone=UTC');
        self::assertSame(['unchecked', ''], [$this->siteStatus()['verdict'], $this->adminNotices()]);
        $this->site->cron();
        $this->assertEverywhere('intact');
    }

    /** Gives the number of its entry. */
    private function edit(string $condition): int
    {
        $this->site->web("wp_set_current_user(1); update_post_meta({$this->asset}, 'condition', '{$condition}');");

        return max(array_column($this->entries("--object={$this->asset}", '--log=asset'), 'seq'));
    }

    /** Gives the page that answers. */
    private function settle(string $button, string $reason): string
    {
        $forms = $this->adminSession()->get(self::SCREEN)->find("//*[@class='tallystick-next-step']//form");
        self::assertSame([true], array_map(static fn($form) => str_contains($form->textContent, $button), $forms));
        $this->adminSession()->post($forms[0]->getAttribute('action'), ['reason' => $reason]);

        return html_entity_decode($this->adminSession()->get(self::SCREEN . '&tallystick_said=1')->body);
    }

    private function packed(string $name): string
    {
        $file = $this->site->file('pack.zip');
        $this->site->tallystick('pack', "--file={$file}");

        return Process::run('unzip', '-p', $file, $name)->succeeded();
    }

    private function assertEverywhere(string $verdict, string $detail = ''): void
    {
        $log = $this->adminSession()->get('/wp-admin/admin.php?page=tallystick');
        $widget = $this->adminSession()->get('/wp-json/tallystick-screens/v1/widget', [$this->adminSession()->restNonce()]);
        $health = $this->siteHealth()['tallystick_verification'];
        $places = [
            'the log' => $log->find('//*[@data-verdict]')[0]->textContent,
            'the widget' => html_entity_decode($widget->json()['html']),
            'Integrity' => $this->adminSession()->get(self::SCREEN)->find('//*[@data-verdict]')[0]->textContent,
            'Site Health' => html_entity_decode($health['description']),
        ];
        foreach ($places as $place => $text) {
            self::assertStringContainsString(rtrim(self::HEADLINES[$verdict] . " {$detail}"), $text, $place);
        }
        self::assertSame([$verdict, self::HEALTH[$verdict] ?? 'recommended'], [
            $this->siteStatus()['verdict'],
            $health['status'],
        ]);
        $notices = $this->adminNotices();
        $verdict === 'damaged'
            ? self::assertStringContainsString('damaged.', $notices)
            : self::assertSame('', $notices);
    }

    /** Neither a new verification, nor a comparison, nor the next day's tasks raise an alarm. */
    private function assertStaysQuiet(string $verdict): void
    {
        self::assertSame($verdict, $this->verify()['verdict']);
        $this->site->tallystick('drift');
        $this->site->cron();
        $before = count($this->site->allMail());
        $this->site->daysAgo(-1, 'cron', 'event', 'run', 'tallystick_replay');
        $mail = array_slice($this->site->allMail(), $before);

        self::assertSame(
            [],
            preg_grep('/checkpoint at entry/', array_column($mail, 'subject'), PREG_GREP_INVERT),
            json_encode($mail),
        );
        self::assertStringContainsString(self::HEADLINES[$verdict], $mail[0]['message']);
    }
}

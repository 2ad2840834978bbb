<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** `state` and `drift`. */
final class HistoryTest extends SiteTestCase
{
    protected function setUp(): void
    {
        parent::setUp();
        $this->dropRecords();
        $this->site->plugin('add_filter("tallystick_drift_pause", "__return_zero");');
    }

    public function testStateMatchesTheTrueRecordAfterEachStepOfRandomHistories(): void
    {
        $rows = static function (array $values): array {
            $distinct = array_values(array_unique(array_map(
                json_encode(...),
                array_filter($values, static fn($value) => $value !== ''),
            )));
            sort($distinct);

            return $distinct;
        };
        foreach ([1, 2, 3, 4] as $seed) {
            [, $steps] = json_decode(
                $this->site->wp(
                    'eval-file',
                    '--use-include',
                    ROOT . '/tests/fixtures/random-history.php',
                    (string) $seed,
                )->succeeded(),
                true,
            );
            self::assertCount(60, $steps);
            foreach ($steps as $step => [$true, $state]) {
                $logged = array_fill_keys(array_keys($true), []);
                foreach ($state['fields'] as ['source' => $source, 'field_name' => $name, 'logged' => $fact]) {
                    $value = $fact['value'] ?? '';
                    $logged["{$source}:{$name}"] = $name === 'port' ? (array) $value : [$value];
                }
                self::assertSame(
                    array_map($rows, $true),
                    array_map($rows, array_intersect_key($logged, $true)),
                    "seed {$seed}, step {$step}",
                );
            }
        }
        self::assertSame([], $this->drift()['findings']);
    }

    public function testWhatIsUnknownIsShownAsUnknown(): void
    {
        $id = (int) $this->site->daysAgo(
            40,
            'post',
            'create',
            '--post_type=asset',
            '--post_title=Old',
            '--porcelain',
            '--meta_input={"status":"Active","rack":"1","api_key":"MARKER"}',
        );
        $this->site->daysAgo(20, 'post', 'meta', 'update', (string) $id, 'status', 'Pending');
        $at = fn(int $days) => $this->state($id, gmdate('Y-m-d', time() - ($days * 86_400)));

        self::assertSame(['unborn', 'exists'], [$at(50)['life'], $at(30)['life']]);
        self::assertSame([
            ['Active',            true],
            ['1',                 false],
            ['unknown: redacted', null],
        ], [$at(30)['status'], $at(30)['rack'], $at(30)['api_key']]);
        $this->site->tallystick('prune', '--days=30');
        self::assertSame([
            ['Pending',              false],
            ['unknown: no_baseline', null],
        ], [$at(10)['status'], $at(10)['rack']]);
        self::assertStringContainsString('have expired and were removed', $this->site->tallystick(
            'state',
            (string) $id,
        ));

        self::assertSame(1, $this->drift()['baselines']);
        self::assertSame([
            ['1',                    false],
            ['unknown: no_baseline', null],
        ], [$at(0)['rack'], $at(1)['rack']]);
        self::assertStringNotContainsString('MARKER', $this->db->dumpLog());
        $this->site->web("wp_delete_post({$id}, true);");
        self::assertSame('deleted', $at(0)['life']);
        $this->assertRefused('must be a time', 'state', (string) $id, '--at=soon');
    }

    public function testDriftNamesWhatWasDoneBehindWordPressAndCanBeAcknowledged(): void
    {
        $ticket = (int) $this->site->wp(
            '--skip-plugins',
            'post',
            'create',
            '--post_type=support_ticket',
            '--post_title=Older',
            '--porcelain',
        )->succeeded();
        [$asset, $gone] = [$this->make('asset', ['status' => 'Active', 'rack' => '1']), $this->make('location')];
        $this->site->web(
            "\$term = wp_set_object_terms({$asset}, 'Drift "
            . uniqid()
            . "', 'asset-category'); wp_update_term(get_term_by('term_taxonomy_id', \$term[0])->term_id, 'asset-category', ['name' => uniqid()]);",
        );
        self::assertSame([[3, 1, []]], self::pluck([$this->drift()], 'checked', 'baselines', 'findings'));

        $this->db->run("UPDATE wp_postmeta SET meta_value = 'Pending' WHERE post_id = {$asset} AND meta_key = 'status';
            DELETE FROM wp_postmeta WHERE post_id = {$asset} AND meta_key = 'rack'; INSERT INTO wp_postmeta (post_id, meta_key, meta_value) VALUES ({$asset}, 'added', 'x');
            DELETE FROM wp_term_relationships WHERE object_id = {$asset}; UPDATE wp_posts SET post_title = 'Changed' WHERE ID = {$ticket}; DELETE FROM wp_posts WHERE ID = {$gone}");
        $planted = (int) $this->site->wp(
            '--skip-plugins',
            'post',
            'create',
            '--post_type=asset',
            '--post_title=Planted',
            '--porcelain',
        )->succeeded();
        $found = static fn(array $report) => array_map(static fn($finding) => [
            $finding['id'],
            $finding['kind'],
            array_column($finding['fields'], 'field_name'),
        ], $report['findings']);
        $expected = [
            [$asset, 'changed', ['added', 'rack', 'status', 'category']],
            [$planted, 'appeared', []],
            [$ticket, 'changed', ['title']],
            [$gone, 'vanished', []],
        ];

        self::assertSame($expected, $found($this->drift()));
        $this->assertRefused('status is “Pending”, and the log has “Active”', 'drift');
        self::assertSame(
            array_slice($expected, 1),
            $found($this->drift("--acknowledge={$asset}", '--reason=Migration', '--user=admin')),
        );
        self::assertSame(
            [['status', 'Active', 'Pending', 'admin', ['finding' => 'changed', 'reason' => 'Migration']]],
            self::pluck(
                [$this->entries('--action=drift_acknowledged')[2]],
                'field_name',
                'old_value',
                'new_value',
                'user_login',
                'metadata',
            ),
        );
        $this->assertRefused('Add --user', 'drift', '--acknowledge', '--reason=Nobody');
        $this->assertRefused('must say why', 'drift', '--acknowledge', '--user=admin');
        $this->drift('--acknowledge', '--reason=The rest', '--user=admin');
        self::assertSame([[3, 0, []]], self::pluck([$this->drift()], 'checked', 'baselines', 'findings'));
        $this->assertIntact();
    }

    public function testDriftIsNotBlindedByAHiddenADamagedOrAMaskedHistory(): void
    {
        [$hidden, $damaged, $masked, $doubled, $retyped] = array_map(
            fn() => $this->make('asset', ['rack' => '1']),
            range(1, 5),
        );
        self::assertSame([], $this->drift()['findings']);
        $this->site->web(
            "wp_update_post(['ID' => {$retyped}, 'post_type' => 'location']); update_post_meta({$retyped}, 'rack', '2');",
        );
        self::assertSame([], $this->drift()['findings']);
        $this->site->web("wp_update_post(['ID' => {$retyped}, 'post_type' => 'asset']);");

        $this->db->run("UPDATE wp_tallystick_ledger SET object_id = '0' WHERE object_id = '{$hidden}';
            UPDATE wp_asset_activity_log SET field_name = 'x' WHERE asset_id = {$damaged};
            UPDATE wp_postmeta SET meta_value = '[redacted]' WHERE post_id = {$masked} AND meta_key = 'rack';
            UPDATE wp_postmeta SET meta_value = '9' WHERE post_id = {$doubled} AND meta_key = 'rack';
            INSERT INTO wp_postmeta (post_id, meta_key, meta_value) VALUES ({$doubled}, 'rack', '[redacted]')");

        self::assertSame(
            [[$hidden, 'appeared'], [$damaged, 'damaged'], [$masked, 'changed'], [$doubled, 'changed']],
            self::pluck($this->drift()['findings'], 'id', 'kind'),
        );
        $this->drift("--acknowledge={$damaged}", '--reason=Known', '--user=admin');
        self::assertNotContains($damaged, array_column($this->drift()['findings'], 'id'));
    }

    public function testTheDailySurveyAlertsAndRenewsBaselinesAheadOfRetention(): void
    {
        $old = $this->site->daysAgo(28, 'post', 'create', '--post_type=asset', '--post_title=Old', '--porcelain');
        $asset = $this->make('asset');
        $this->db->run("UPDATE wp_posts SET post_title = 'Changed' WHERE ID = {$asset}");
        $this->setting('retention_days', '30');
        $this->site->cron();
        $this->site->cron();

        self::assertCount(1, $this->site->mail());
        self::assertStringContainsString('title is “Changed”', $this->site->mail()[0]['message']);
        self::assertSame(
            [['baseline', (int) $old], ['drift_found', null]],
            self::pluck($this->entries('--action=baseline,drift_found'), 'action', 'object_id'),
        );
    }

    public function testAnEditInProgressRaisesNoAlarm(): void
    {
        $asset = $this->make('asset', ['status' => 'Active']);
        [$paused, $resumed] = [$this->site->file('paused'), $this->site->file('resumed')];
        // The writer stops between WordPress's write and our hook, until drift has had its first look.
        $this->site->plugin(
            "add_action('updated_post_meta', function () { touch('{$paused}'); while (!file_exists('{$resumed}')) usleep(1000); }, PHP_INT_MIN);
            add_filter('tallystick_drift_pause', function () { touch('{$resumed}'); while (!file_exists('{$resumed}.2')) usleep(1000); return 0; });",
        );
        $writer = $this->site->start(
            'eval',
            "update_post_meta({$asset}, 'status', 'Pending'); touch('{$resumed}.2'); sleep(60);",
        );
        Receiver::await(static fn() => file_exists($paused));

        $findings = $this->drift()['findings'];
        $writer->stop();
        self::assertSame([[], true], [$findings, file_exists($resumed)]);
    }

    private function drift(string ...$options): array
    {
        $process = $this->site->wp('tallystick', 'drift', '--format=json', ...$options);
        $report = json_decode($process->output, true);
        self::assertSame(($report['findings'] ?? null) === [] ? 0 : 1, $process->exitCode, $process->errors);

        return $report;
    }

    /** The record's life, and for each field what it was and whether that differs from now. */
    private function state(int $id, string $time): array
    {
        $state = json_decode($this->site->tallystick('state', (string) $id, "--at={$time}", '--format=json'), true);
        foreach ($state['fields'] as ['field_name' => $name, 'logged' => $fact, 'differs' => $differs]) {
            $state[$name] = [($fact['state'] === 'unknown' ? 'unknown: ' : '') . ($fact['value'] ?? ''), $differs];
        }

        return $state;
    }
}

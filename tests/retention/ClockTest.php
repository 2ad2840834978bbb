<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Nothing is removed on the word of a clock that has leapt, and the daily work goes on once it is right again. */
final class ClockTest extends SiteTestCase
{
    private const YEAR_AHEAD = -365;

    public function testOneScheduledRunAYearAheadRemovesNothingAndStopsNothing(): void
    {
        $this->dropRecords();
        $this->setting('retention_days', '30');
        $this->setting('checkpoint_recipients', 'owner@example.test');
        [$asset, $trashed] = [$this->make('asset', ['status' => 'Active']), $this->make('asset')];
        $this->site->web("wp_trash_post({$trashed});");
        $this->site->cron();
        $before = $this->entries();

        $this->site->daysAgo(self::YEAR_AHEAD, 'post', 'meta', 'update', (string) $asset, 'status', 'Future');
        $this->site->daysAgo(self::YEAR_AHEAD, 'cron', 'event', 'run', 'tallystick_replay');
        $this->site->daysAgo(self::YEAR_AHEAD, 'eval', "do_action('wp_scheduled_delete');");

        self::assertSame($before, array_slice($this->entries(), 0, count($before)));
        self::assertSame('trash', $this->db->value("SELECT post_status FROM wp_posts WHERE ID = {$trashed}"));
        self::assertStringContainsString('clock', $this->adminNotices());
        self::assertStringContainsString('clock', implode(' ', array_column($this->site->mail(), 'message')));
        self::assertLessThan(time() + 4000, $this->site->web("return wp_next_scheduled('tallystick_replay');"));

        $this->site->web("update_post_meta({$asset}, 'status', 'Honest');");
        $checkpoints = count($this->entries('--action=checkpoint_published'));
        $this->site->cron();

        self::assertCount($checkpoints + 1, $this->entries('--action=checkpoint_published'));
        $verifiedAt = $this->site->cli(
            "return Tallystick\\Base\\Signed::option('tallystick_last_verification')['at'];",
        );
        self::assertLessThanOrEqual(time(), $verifiedAt);
        $screen = (new Browser($this->site))->logIn()->get('/wp-admin/admin.php?page=tallystick&log=asset');
        self::assertStringContainsString(
            'Honest',
            $screen->find('//*[contains(@class, "tallystick-act")]')[0]->textContent,
        );
        $this->site->tallystick('drift');
        self::assertStringContainsString('Honest', $this->site->tallystick('state', (string) $asset));
        $this->assertIntact();
    }

    public function testAPersonIsRefusedTooUntilTheyVouchForTheDate(): void
    {
        $asset = $this->make('asset');
        $prune = fn(string ...$more) => Process::run(
            'faketime',
            '365 days',
            "{$this->site->dir}/wp",
            '--exec=define("TALLYSTICK_TRANSPORT", "pipe");',
            'tallystick',
            'prune',
            '--days=30',
            ...$more,
        );

        $refused = $prune();

        self::assertSame(1, $refused->exitCode);
        self::assertStringContainsString("when the database server's said " . gmdate('Y-m-d'), $refused->errors);
        self::assertCount(1, $this->entries("--object={$asset}"));
        $prune('--trust-clock')->succeeded();
        self::assertSame([], $this->entries("--object={$asset}"));
    }

    public function testALeapOfTheWholeMachineStopsRetentionUntilTheOwnerConfirmsTheDate(): void
    {
        $this->setting('retention_days', '30');
        $asset = $this->site->daysAgo(
            40,
            'post',
            'create',
            '--post_type=asset',
            '--post_status=publish',
            '--post_title=Old',
            '--porcelain',
        );
        // By the machine's time of running, the next run comes seconds after this one, and the database agrees with its clock.
        $this->site->daysAgo(40, 'cron', 'event', 'run', 'tallystick_replay');
        $clock = $this->site->state('.htclock.php');
        [$guard, $json] = explode("\n", file_get_contents($clock), 2);
        $look = json_decode($json, true);
        $look['uptime'][1] = (int) file_get_contents('/proc/uptime');
        file_put_contents($clock, "{$guard}\n" . json_encode($look));

        $this->site->cron();

        self::assertCount(1, $this->entries("--object={$asset}"));
        $browser = (new Browser($this->site))->logIn();
        $screen = $browser->get('/wp-admin/admin.php?page=tallystick-retention');
        self::assertStringContainsString('is not believed until', $screen->notices());
        $form = '//form[.//*[starts-with(@value, "Confirm that today") or starts-with(., "Confirm that today")]]';
        $browser->post($screen->find("{$form}/@action")[0]->value, $screen->form($form));
        $this->site->cron();
        self::assertSame([], $this->entries("--object={$asset}"));
        self::assertStringNotContainsString('clock', $this->adminNotices());
    }
}

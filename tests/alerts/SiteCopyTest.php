<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** A copy of a site has the real site's recipients and destinations, and must not use them unasked. */
final class SiteCopyTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    private Receiver $destination;

    protected function setUp(): void
    {
        parent::setUp();
        $this->destination = Receiver::http($this->site);
        $this->setting('forwarding', "http://127.0.0.1:{$this->destination->port}/");
        $this->setting('alert_recipients', 'owner@example.test');
        $this->site->cli("tallystick_log(['action' => 'on_the_real_site']);");
        $this->site->cron();
        self::assertStringContainsString('on_the_real_site', json_encode($this->destination->received()));
        array_map(unlink(...), glob("{$this->site->dir}/mail/*"));
    }

    protected function tearDown(): void
    {
        $this->destination->stop();
        $this->db->run("UPDATE wp_options SET option_value = '{$this->site->url}' WHERE option_name = 'home'");
    }

    public static function copies(): array
    {
        return [
            'its files are copied' => [static function (Site $site): void {
                $site->db->run(
                    "UPDATE wp_options SET option_value = 'http://staging.example.test' WHERE option_name = 'home'",
                );
                rename(rtrim($site->state(), '/'), $original = $site->file('original'));
                Process::run('cp', '-a', $original, rtrim($site->state(), '/'))->succeeded();
            }],
            'wp-config.php names its address' => [
                static fn(Site $site) => $site->configure(['WP_HOME' => 'http://staging.example.test']),
            ],
            'WP-CLI replaces its address' => [
                static fn(Site $site) => $site->wp(
                    'search-replace',
                    $site->url,
                    'http://staging.example.test',
                    'wp_options',
                )->succeeded(),
            ],
        ];
    }

    /** @dataProvider copies */
    public function testACopySendsNothingUntilItsOwnerResumes(callable $copy): void
    {
        $sent = $this->destination->received();
        $copy($this->site);
        $this->db->run("UPDATE wp_options SET option_value = '{$this->site->url}' WHERE option_name = 'siteurl'");

        $this->raiseAnAlert();

        self::assertSame([[], $sent], [$this->alerts(), $this->destination->received()]);
        self::assertStringContainsString('has paused its alerts', $this->adminNotices());
        $this->assertRefused('it may be a copy', 'alert', 'test');

        $this->site->tallystick('alert', 'resume');
        $this->site->cron();
        self::assertNotSame([], $this->alerts());
        self::assertStringContainsString('administrator_granted', json_encode($this->destination->received()));
        self::assertStringNotContainsString('has paused', $this->adminNotices());
    }

    public function testTheRealSitesPeopleDoNotHearThatACopyHasReplacedThem(): void
    {
        $this->site->configure(['WP_HOME' => 'http://staging.example.test']);
        $this->site->wp('option', 'update', 'tallystick_alert_recipients', 'staging@example.test')->succeeded();

        $this->site->tallystick('alert', 'resume');
        $this->raiseAnAlert();

        self::assertSame([], $this->alerts());
        self::assertStringContainsString('staging@example.test', json_encode(array_column($this->site->mail(), 'to')));
    }

    public function testChangingTheAddressInTheDatabaseAloneSilencesNothing(): void
    {
        $this->db->run(
            "UPDATE wp_options SET option_value = 'http://elsewhere.example.test' WHERE option_name = 'home'",
        );

        $this->raiseAnAlert();

        self::assertNotSame([], $this->alerts());
        self::assertStringContainsString('administrator_granted', json_encode($this->destination->received()));
    }

    private function raiseAnAlert(): void
    {
        $this->site->cli(
            "wp_insert_user(['user_login' => uniqid('demo'), 'user_pass' => 'demo', 'role' => 'administrator']);",
        );
        $this->site->cron();
    }

    private function alerts(): array
    {
        return array_filter($this->site->mail(), static fn($mail) => str_contains(json_encode($mail['to']), 'owner@'));
    }
}

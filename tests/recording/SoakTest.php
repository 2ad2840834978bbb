<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The short form of `make soak`, and the windows that no journal closes. */
final class SoakTest extends SiteTestCase
{
    /** @group nginx */
    public function testSixteenWritersLoseAndDoubleNothingThroughEveryFault(): void
    {
        $this->site->restart('--workers=12');
        try {
            $result = Soak::faults($this->site, 3000);
        } finally {
            $this->site->restart();
        }

        self::assertSame([[0, 0, true, true]], self::pluck([$result], 'lost', 'doubled', 'disk_was_full', 'verifies'));
        self::assertGreaterThanOrEqual(3000, $result['completed']);
        self::assertGreaterThan(0, $result['kills']);
    }

    public function testAWorkerKeepsItsDescriptorsAndConnections(): void
    {
        $site = Site::with('--ffi=true', '--workers=1');
        $site->reset();
        [$early, $late] = Soak::flatness($site, 200);

        self::assertSame(
            [[200, $early['descriptors'], $early['connections']]],
            self::pluck([$late], 'entries', 'descriptors', 'connections'),
        );
    }

    public function testDriftFindsWhatFallsIntoTheWindows(): void
    {
        $this->dropRecords();
        [$unhooked, $unflushed] = [
            $this->make('asset', ['status' => 'Active']),
            $this->make('asset', ['status' => 'Active']),
        ];
        $this->site->configure(['TALLYSTICK_DB_HOST' => "localhost:{$this->site->dir}/run/absent.sock"]);
        $this->site->request("update_post_meta({$unflushed}, 'status', 'Pending'); posix_kill(getmypid(), 9);");
        // A power cut takes what the kernel had not yet written.
        self::assertCount(1, array_map(unlink(...), $this->site->journals()));
        $this->site->configure([]);
        $this->site->plugin(
            'add_action("updated_post_meta", fn() => posix_kill(getmypid(), 9), PHP_INT_MIN); add_filter("tallystick_drift_pause", "__return_zero");',
        );
        $this->site->request("update_post_meta({$unhooked}, 'status', 'Pending');");

        self::assertSame([], $this->entries('--action=field_change'));
        $findings = json_decode($this->site->wp('tallystick', 'drift', '--format=json')->output, true)['findings'];
        self::assertSame([$unhooked, $unflushed], array_column($findings, 'id'));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use PHPUnit\Framework\TestCase;

/**
 * Two web hosts with their own journals, on different nodes of a three-node Galera cluster.
 *
 * @group galera
 */
final class ClusterTest extends TestCase
{
    public function testOneChainSurvivesAKilledNodeAndALaggingOne(): void
    {
        $cluster = new Cluster();
        [$first, $second, $spare] = $cluster->hosts;
        $writers = new Writers([
            [$first, 'http'],
            [$first, 'http'],
            [$first, 'cli'],
            [$second, 'http'],
            [$second, 'http'],
            [$second, 'cli'],
        ]);
        $write = static function (int $changes) use ($writers): void {
            [$goal, $deadline] = [$writers->completed() + $changes, time() + 120];
            $writers->runUntil(static fn() => time() < $deadline
                ? $writers->completed() >= $goal
                : self::fail('The writers are stuck.'));
        };

        $write(600);
        posix_kill($second->db->pid(), SIGKILL);
        $write(400);
        $cluster->start(1);
        $write(600);
        $writers->finish();
        array_map(static fn($host) => $host->tallystick('flush'), [$first, $second]);

        foreach ($cluster->hosts as $host) {
            $host->tallystick('verify');
            self::assertSame(['lost' => 0, 'doubled' => 0], array_slice($writers->compareWith($host->db), 1, 2));
        }
        self::assertGreaterThan(0, filesize("{$second->dir}/run/tally"));

        // The spare node stops applying. The first host, whose head note is ahead of it, then fails over to it.
        $lag = $spare->db->connect();
        $lag->query('FLUSH TABLES WITH READ LOCK');
        $first->web('tallystick_log(["action" => "ahead"]);');
        self::assertSame('0', $spare->db->value("SELECT COUNT(*) FROM wp_audit_logs WHERE action = 'ahead'"));
        $first->configure(['TALLYSTICK_DB_HOST' => "localhost:{$spare->dir}/db.sock"]);
        $verification = $first->start('tallystick', 'verify');
        // It must have asked the node while that still lags.
        Receiver::await(
            static fn() => (
                !$verification->isRunning()
                || $spare->db->value(
                    "SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'wordpress' AND command = 'Query' AND time >= 1",
                ) !== '0'
            ),
        );
        $first->web('tallystick_log(["action" => "behind"]);');
        $lag->query('UNLOCK TABLES');

        self::assertStringContainsString('The log is intact', $verification->wait()->succeeded());
        $first->tallystick('flush');
        $second->cron();
        self::assertSame(
            ['ahead', 'behind'],
            $first->db->column(
                "SET wsrep_sync_wait = 1; SELECT action FROM wp_tallystick_ledger WHERE family = 'custom' OR action = 'chain_break' ORDER BY seq",
            ),
        );
        self::assertStringContainsString('matches the checkpoint', $second->tallystick(
            'verify',
            '--checkpoint=' . $first->file('checkpoint', $first->tallystick('checkpoint')),
        ));
        array_map(static fn($host) => $host->stop(), $cluster->hosts);
    }
}

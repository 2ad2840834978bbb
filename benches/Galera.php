<?php

declare(strict_types=1);

namespace Tallystick\Benches;

use Tallystick\Tests\Cluster;
use Tallystick\Tests\Site;

/** The ceiling of one chain on three Galera nodes, with writers on one node and on two. */
final class Galera
{
    private const RUNS = 3;
    private const WRITERS = 4;

    public static function run(): void
    {
        $cluster = new Cluster();
        [$first, $second] = $cluster->hosts;
        [$rows, $expected] = [[], 0];
        foreach (['in bulk' => [40_000, 0], 'each ten sealed at once' => [8000, 10]] as $manner => [$calls, $perSave]) {
            foreach (['one node' => [$first, $first], 'two nodes' => [$first, $second]] as $layout => $hosts) {
                $writer = static fn(Site $host): array => [
                    "{$host->dir}/wp",
                    ...Calls::arguments(intdiv($calls, self::WRITERS), $perSave),
                ];
                $runs = array_map(
                    static fn(): array => Calls::summary(
                        Calls::together(array_map($writer, [...$hosts, ...$hosts])),
                        $calls,
                    ),
                    range(1, Report::runs(self::RUNS)),
                );
                $rows[] = [
                    "{$layout}, {$manner}",
                    Report::spread(array_column($runs, 0), 0),
                    Report::spread(array_column($runs, 1), 2),
                ];
                $expected += Report::runs(self::RUNS) * $calls;
            }
        }
        TestSite::insist(
            (int) $first->tallystick('list', '--action=field_change', '--format=count') === $expected,
            'calls were lost',
        );
        $second->tallystick('verify');
        array_map(static fn(Site $host): mixed => $host->stop(), $cluster->hosts);
        Report::table(
            'Four writers on a Galera cluster',
            ['Writers on', 'Entries a second', 'p99 of a call, or of ten and their flush (ms)'],
            $rows,
        );
    }
}

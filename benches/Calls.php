<?php

declare(strict_types=1);

namespace Tallystick\Benches;

use Tallystick\Tests\Process;

/** Logging calls from PHP, by one writer and by eight. */
final class Calls
{
    private const RUNS = 5;
    private const CALLS = 100_000;

    /** The others would take minutes over as many. */
    private const SLOW_CALLS = 1500;

    private const SAVES = 2400;

    public static function run(TestSite $testSite): void
    {
        $rates = [];
        $growth = [];
        $callers = array_filter(
            $testSite->contenders,
            static fn(string $plugin): bool => (
                in_array($plugin, ['row-by-row.php', 'tallystick/tallystick.php'], true)
                || is_file($testSite->site->path('wp-content/plugins/' . dirname($plugin) . '/bench-call.php'))
            ),
        );
        // A command has no helper.
        unset($callers[TestSite::HELPER]);
        for ($run = 0; $run < Report::runs(self::RUNS); $run++) {
            foreach (array_keys($callers) as $name) {
                $calls = str_starts_with($name, 'Tallystick') ? self::CALLS : self::SLOW_CALLS;
                $testSite->emptyLog();
                [$result] = self::together([self::writer($testSite, $name, $calls, 0)]);
                TestSite::insist(
                    $testSite->kept($name, [$result['last']]) === 1,
                    "{$name} did not store its last call",
                );
                TestSite::insist(
                    $calls === self::SLOW_CALLS ? $testSite->rows($name) >= $calls : self::sealed($testSite) === $calls,
                    "{$name} lost calls",
                );
                [$rates[$name][], $growth[$name]] = [
                    $calls / ($result['end'] - $result['start']),
                    $result['growth_kb'],
                ];
            }
        }
        $row = static fn(string $name): array => [
            $name,
            Report::spread($rates[$name], 0),
            Report::ratio(Report::median($rates[TestSite::FFI]), Report::median($rates[$name])),
            number_format($growth[$name]),
        ];
        Report::table(
            'Logging calls, flush included',
            ['Contender', 'Calls a second', 'FFI is', 'KB grown after the first tenth'],
            array_map($row, array_keys($rates)),
        );

        $rows = [];
        foreach (['in bulk' => [self::CALLS, 0], 'each ten sealed at once' => [10 * self::SAVES, 10]] as $manner => [
            $calls,
            $perSave,
        ]) {
            $runs = [];
            for ($run = 0; $run < Report::runs(self::RUNS); $run++) {
                foreach ([1, 8] as $writers) {
                    $testSite->emptyLog();
                    $writer = self::writer($testSite, TestSite::FFI, intdiv($calls, $writers), $perSave);
                    $runs[$writers][] = self::summary(self::together(array_fill(0, $writers, $writer)), $calls);
                    TestSite::insist(self::sealed($testSite) === $calls, 'calls were lost');
                }
            }
            foreach ($runs as $writers => $summaries) {
                $rows[] = [
                    "{$writers}, {$manner}",
                    Report::spread(array_column($summaries, 0), 0),
                    Report::spread(array_column($summaries, 1), 2),
                ];
            }
        }
        Report::table(
            'Writers at once',
            ['Writers', 'Entries a second', 'p99 of a call, or of ten and their flush (ms)'],
            $rows,
        );
    }

    /** @return list<string> */
    public static function writer(TestSite $testSite, string $contender, int $calls, int $perSave): array
    {
        return $testSite->command($contender, ...self::arguments($calls, $perSave));
    }

    /** @return list<string> For WP-CLI. */
    public static function arguments(int $calls, int $perSave): array
    {
        return [
            'eval-file',
            '--use-include',
            __DIR__ . '/site/caller.php',
            (string) $calls,
            (string) $perSave,
            '--user=admin',
        ];
    }

    /**
     * They all begin at the same moment, once each has started WordPress.
     *
     * @param list<list<string>> $commands
     * @return list<array<string, mixed>>
     */
    public static function together(array $commands): array
    {
        putenv('BEGIN_AT=' . (microtime(true) + (count($commands) === 1 ? 0 : 4)));
        $processes = array_map(static fn(array $command): Process => new Process($command), $commands);

        return array_map(static fn(Process $process): array => json_decode(
            $process->wait()->succeeded(),
            true,
            flags: JSON_THROW_ON_ERROR,
        ), $processes);
    }

    /**
     * @param list<array<string, mixed>> $results
     * @return array{float, float} The rate of all, and the worst writer's p99.
     */
    public static function summary(array $results, int $calls): array
    {
        return [
            $calls / (max(array_column($results, 'end')) - min(array_column($results, 'start'))),
            max(array_column($results, 'p99_ms')),
        ];
    }

    private static function sealed(TestSite $testSite): int
    {
        return (int) $testSite
            ->site
            ->db
            ->value("SELECT COUNT(*) FROM wp_tallystick_ledger WHERE action = 'field_change'");
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Benches;

use Tallystick\Tests\Process;

/** Work over a whole log: `verify` and `export`. */
final class Streams
{
    private const RUNS = 5;
    private const SIZES = [100_000, 1_000_000];
    /** What gives the number of rows of an output that is not one on each line. */
    private const COUNTERS = [
        'verify' => "grep -oE '[0-9,]+ entries' | tr -dc 0-9",
        'export, xlsx' => 'sh -c \'cat >"$0"; php -r "\\$sheet = fopen(\\"zip://$0#xl/worksheets/sheet1.xml\\", \\"r\\"); fpassthru(\\$sheet);" | tr "<" "\n" | grep -c "^/row>"; rm "$0"\' "$(mktemp)"',
    ];

    private const SAME_ROWS = "SELECT l.*, c.*, r.* FROM wp_tallystick_ledger l LEFT JOIN wp_tallystick_contexts c ON c.id = l.context_id
        LEFT JOIN wp_asset_activity_log r ON l.log = 'asset' AND r.id = l.row_id ORDER BY l.seq";

    /** Each size has a site of its own, so that both are timed in turn while the machine's speed drifts. */
    public static function run(TestSite $testSite): void
    {
        [$small, $large] = self::SIZES;
        $sites = [$small => new TestSite([]), $large => $testSite];
        foreach ($sites as $size => $each) {
            $each->emptyLog();
            Calls::together([Calls::writer($each, TestSite::FFI, $size, 0)]);
        }
        [$seconds, $memory] = [[], []];
        for ($run = 0; $run < Report::runs(self::RUNS); $run++) {
            foreach (array_keys(self::work($testSite)) as $name) {
                foreach ($sites as $size => $each) {
                    // As many rows for each size, or a short run would catch the machine's fast moments.
                    $passes = array_map(
                        static fn(array $command): array => self::measure($command, self::COUNTERS[$name] ?? 'wc -l'),
                        array_fill(0, intdiv($large, $size), self::work($each)[$name]),
                    );
                    $seconds[$name][$size][] = array_sum(array_column($passes, 0)) / count($passes);
                    $memory[$name] = end($passes)[1];
                    TestSite::insist(
                        array_filter($passes, static fn(array $pass): bool => $pass[2] < $size) === [],
                        "{$name} did not give all rows",
                    );
                }
            }
        }
        $sites[$small]->site->stop();
        $idle = self::measure($testSite->command(TestSite::FFI, 'tallystick', 'list', '--limit=1'))[1];
        $row = static fn(string $name): array => [
            $name,
            Report::spread($seconds[$name][$small], 2),
            Report::spread($seconds[$name][$large], 2),
            Report::ratio(Report::median($seconds[$name][$large]), Report::median($seconds[$name][$small])),
            Report::ratio(Report::median($seconds[$name][$large]), Report::median($seconds['mariadb client'][$large])),
            $name === 'mariadb client' ? '' : number_format(($memory[$name] - $idle) / 1024),
        ];
        Report::table(
            'The whole log',
            ['Work', 's at 100,000', 's at 1 million', 'Tenfold', 'Of the client', 'MB added'],
            array_map($row, array_keys($seconds)),
        );
    }

    /** @return array<string, list<string>> */
    private static function work(TestSite $testSite): array
    {
        $command = static fn(string ...$arguments): array => $testSite->command(
            TestSite::FFI,
            'tallystick',
            ...$arguments,
        );

        return [
            'mariadb client' => [
                'mariadb',
                '--no-defaults',
                "--socket={$testSite->site->dir}/db.sock",
                '--user=root',
                '--quick',
                '--batch',
                '--execute=' . self::SAME_ROWS,
                'wordpress',
            ],
            'verify' => $command('verify'),
            'export, csv' => $command('export', '--format=csv'),
            'export, jsonl' => $command('export', '--format=jsonl'),
            'export, xlsx' => $command('export', '--format=xlsx'),
        ];
    }

    /**
     * @param list<string> $command
     * @return array{float, int, int} Seconds, the peak of resident memory in KB, and rows of output.
     */
    public static function measure(array $command, string $counter = 'wc -l'): array
    {
        $process = Process::run(
            'bash',
            '-o',
            'pipefail',
            '-c',
            '/usr/bin/time --format="%e %M" "$@" | ' . $counter,
            'bash',
            ...$command,
        );
        $lines = (int) $process->succeeded();
        [$seconds, $kilobytes] = explode(' ', array_slice(explode("\n", trim($process->errors)), -1)[0]);

        return [(float) $seconds, (int) $kilobytes, $lines];
    }
}

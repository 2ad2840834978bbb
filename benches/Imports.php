<?php

declare(strict_types=1);

namespace Tallystick\Benches;

/** `wp tallystick import`. EARLIER names the built plugin of another release, which then takes turns with this one. */
final class Imports
{
    private const RUNS = 3;
    private const SIZES = [1000, 10_000];

    public static function run(TestSite $testSite): void
    {
        $earlier = (string) getenv('EARLIER');
        $sites =
            ['This release' => $testSite] + ($earlier === '' ? [] : ['The earlier one' => new TestSite([], $earlier)]);
        $seconds = [];
        for ($run = 0; $run < Report::runs(self::RUNS); $run++) {
            foreach (self::SIZES as $rows) {
                foreach ($sites as $name => $each) {
                    foreach (self::passes($each, $rows) as $pass => $time) {
                        $seconds["{$name}, {$pass}"][$rows][] = $time;
                    }
                }
            }
        }
        ($sites['The earlier one'] ?? null)?->site->stop();
        $row = static fn(string $pass, array $times): array => [
            $pass,
            ...array_map(static fn(array $samples): string => Report::spread($samples, 2), array_values($times)),
            number_format(array_key_last($times) / Report::median(end($times))),
        ];
        Report::table(
            'Import',
            ['Pass', 's for 1,000 rows', 's for 10,000', 'Rows a second'],
            array_map($row, array_keys($seconds), $seconds),
        );
    }

    /** @return array<string, float> Seconds. */
    private static function passes(TestSite $testSite, int $rows): array
    {
        [$db, $seconds] = [$testSite->site->db, []];
        $db->run(
            "DELETE m FROM wp_postmeta m JOIN wp_posts p ON p.ID = m.post_id WHERE p.post_type = 'asset'; DELETE FROM wp_posts WHERE post_type = 'asset'",
        );
        $testSite->emptyLog();
        $line = static fn(int $row): string => sprintf(
            "Asset %d,Active,10.0.%d.%d,28/02/2025,admin\n",
            $row,
            $row >> 8,
            $row & 255,
        );
        $file = $testSite->site->file(
            'assets.csv',
            "Title,Status,IP Address,Warranty Expiry,Assigned To\n" . implode('', array_map($line, range(1, $rows))),
        );
        foreach (['new records', 'the same file again'] as $pass) {
            $seconds[$pass] = Streams::measure($testSite->command(
                TestSite::FFI,
                'tallystick',
                'import',
                $file,
                '--type=asset',
            ))[0];
            $counts = [
                (int) $db->value("SELECT COUNT(*) FROM wp_posts WHERE post_type = 'asset'"),
                (int) $db->value("SELECT COUNT(*) FROM wp_asset_activity_log WHERE action = 'created'"),
            ];
            TestSite::insist(
                $counts === [$rows, $rows],
                "there are {$counts[0]} records and {$counts[1]} entries after the pass with {$pass}",
            );
        }

        return $seconds;
    }
}

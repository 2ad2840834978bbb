<?php

declare(strict_types=1);

namespace Tallystick\Benches;

use Tallystick\Tests\Process;

/**
 * Pages and statistics on a big log. Its rows are made in SQL and do not verify: 10,000 a day, 100 to
 * a record, ten to a request, by 50 users.
 */
final class Reading
{
    private const SIZES = [1_000_000, 10_000_000];
    private const CHUNK = 100_000;

    public static function run(TestSite $testSite): void
    {
        $testSite->emptyLog();
        $db = $testSite->site->db;
        $db->run('DELETE FROM wp_tallystick_ledger; DELETE FROM wp_tallystick_contexts; DELETE FROM wp_audit_logs');
        [$times, $filled] = [[], 0];
        foreach (self::SIZES as $size) {
            for (; $filled < $size; $filled += self::CHUNK) {
                $db->run(self::rows($filled + 1, $filled + self::CHUNK));
            }
            $db->run('ANALYZE TABLE wp_tallystick_ledger, wp_tallystick_contexts, wp_asset_activity_log');
            // Today is the log's last day. Through FFI the core would see the true time.
            $reader = Process::run(
                'faketime',
                '@' . (strtotime('2020-01-01 UTC') + (int) ($size * 8.64)),
                ...$testSite->command(
                    TestSite::PIPE,
                    'eval-file',
                    '--use-include',
                    __DIR__ . '/site/reader.php',
                    (string) $size,
                    '--user=admin',
                ),
            );
            foreach (json_decode($reader->succeeded(), true, flags: JSON_THROW_ON_ERROR) as $name => $samples) {
                $times[$name][] = $samples;
            }
        }
        $row = static fn(string $name, array $sizes): array => [
            $name,
            ...array_map(Report::spread(...), $sizes),
            Report::ratio(Report::median($sizes[1]), Report::median($sizes[0])),
        ];
        Report::table(
            'Reading',
            ['Query', 'ms at 1 million', 'ms at 10 million', 'Ratio'],
            array_map($row, array_keys($times), $times),
        );
    }

    private static function rows(int $first, int $last): string
    {
        [$from, $time, $user] = [
            "FROM seq_{$first}_to_{$last}",
            "'2020-01-01' + INTERVAL seq * 8640000 MICROSECOND",
            '1 + (seq - 1) DIV 10 % 50',
        ];
        [$record, $hash] = ['1000 + (seq - 1) DIV 10000 * 100 + (seq - 1) DIV 10 % 100', 'UNHEX(SHA2(seq, 256))'];
        $action = "IF(seq % 5000 = 0, 'archived', 'field_change')";

        return "INSERT INTO wp_asset_activity_log SELECT seq, {$record}, {$user}, {$action}, 'serial', MD5(seq - 1), MD5(seq), NULL, {$time} {$from};
            INSERT INTO wp_tallystick_contexts (id, format, key_id, channel, login, actor_commitment, client_commitment)
                SELECT seq DIV 10, 1, '', 'admin', CONCAT('demo-', {$user}), {$hash}, {$hash} {$from} WHERE seq % 10 = 0;
            INSERT INTO wp_tallystick_ledger (seq, event_id, occurred_at, log, row_id, context_id, user_id, family, action, object_type, object_id, outcome,
                object_name, content_salt, content_commitment, prev_hash, hash, tag)
                SELECT seq, LPAD(seq, 16, '0'), {$time}, 'asset', seq, (seq + 9) DIV 10, {$user}, 'field', {$action}, 'asset', {$record}, 'success',
                'Switch', '', {$hash}, {$hash}, {$hash}, '' {$from}";
    }
}

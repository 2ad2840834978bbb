<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use RuntimeException;

/** The two halves of `make soak`, which the tests run in a short form. */
final class Soak
{
    private const SECONDS_BETWEEN_KILLS = 0.5;

    /** A run that gets nowhere for this long has failed. */
    private const LONGEST_STAGE_SECONDS = 900;

    /** Sixteen writers make $changes changes through every fault. The journal is on a small disk of its own. */
    public static function faults(Site $site, int $changes): array
    {
        $writers = new Writers([...array_fill(0, 12, [$site, 'http']), ...array_fill(0, 4, [$site, 'cli'])]);
        [$journal, $kills, $lastKill] = [$site->state('journal'), 0, 0];
        $sudo = posix_geteuid() === 0 ? [] : ['sudo'];
        $writeUpTo = static function (float $share) use ($writers, $changes, &$kills, &$lastKill): void {
            [$goal, $deadline] = [
                max($share * $changes, $writers->completed() + ($changes / 20)),
                time() + self::LONGEST_STAGE_SECONDS,
            ];
            $writers->runUntil(static function () use ($writers, $goal, $deadline, &$kills, &$lastKill): bool {
                if ((microtime(true) - $lastKill) > self::SECONDS_BETWEEN_KILLS && $writers->killOne()) {
                    [$kills, $lastKill] = [$kills + 1, microtime(true)];
                }

                return time() < $deadline
                    ? $writers->completed() >= $goal
                    : throw new RuntimeException('The writers are stuck.');
            });
        };
        Process::run(...$sudo, ...[
            'mount',
            '-t',
            'tmpfs',
            '-o',
            'size=16m,mode=0777',
            'tallystick-soak',
            $journal,
        ])->succeeded();
        try {
            $writeUpTo(0.15);
            posix_kill($site->db->pid(), SIGKILL);
            $writers->runFor(1);
            $site->db->restart();
            $writeUpTo(0.35);
            posix_kill($site->db->pid(), SIGSTOP);
            $writers->runFor(3);
            posix_kill($site->db->pid(), SIGCONT);
            $writeUpTo(0.55);
            $site->db->restart();
            $writeUpTo(0.7);
            $filler = new Process([
                'sh',
                '-c',
                'while sleep 0.05; do head -c 16m /dev/zero >>"$0"; done',
                "{$journal}/filler",
            ]);
            $writeUpTo(0.85);
            // No writer is killed meanwhile: with neither disk nor database, its entries are only in its memory.
            posix_kill($site->db->pid(), SIGKILL);
            $writers->runFor(1);
            $site->db->restart();
            $writers->runFor(2);
            $filler->stop();
            $wasFull = str_contains($site->errorLog(), 'No space left');
            unlink("{$journal}/filler");
            $writeUpTo(1);
            $writers->finish();
            $site->tallystick('flush');
        } finally {
            Process::run(...$sudo, ...['umount', '--lazy', $journal]);
        }

        return (
            $writers->compareWith($site->db)
            + [
                'kills' => $kills,
                'disk_was_full' => $wasFull,
                'verifies' => $site->wp('tallystick', 'verify')->exitCode === 0,
            ]
        );
    }

    /** What the one worker of $site, or its helper, holds after a tenth of $requests that each log a change, and after all. */
    public static function flatness(Site $site, int $requests): array
    {
        copy(ROOT . '/tests/fixtures/writer.php', $site->path('writer.php'));
        [$asset, $worker] = $site->web(
            '$id = wp_insert_post(["post_type" => "asset", "post_title" => "Flat", "post_status" => "publish"]); '
            . Site::CORE_PROCESS
            . ' return [$id, $core];',
        );
        $samples = [];
        $request = curl_init("{$site->url}/writer.php?asset={$asset}&changes=1");
        curl_setopt_array($request, [CURLOPT_RETURNTRANSFER => true, CURLOPT_PROXY => '', CURLOPT_TIMEOUT => 60]);
        for ($done = 1; $done <= $requests; $done++) {
            curl_exec($request);
            if ($done === intdiv($requests, 10) || $done === $requests) {
                $site->settle();
                usleep(200_000);
                $memory = [];
                preg_match('/^RssAnon:\s*(\d+)/m', file_get_contents("/proc/{$worker}/status"), $memory);
                $samples[] = [
                    'requests' => $done,
                    'entries' => (int) $site->db->value(
                        "SELECT COUNT(*) FROM wp_asset_activity_log WHERE asset_id = {$asset} AND action = 'field_change'",
                    ),
                    'memory_kb' => (int) $memory[1],
                    'descriptors' => count(scandir("/proc/{$worker}/fd")) - 2,
                    'connections' => (int) $site->db->value(
                        "SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'wordpress'",
                    ),
                ];
            }
        }

        return $samples;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use CurlMultiHandle;

/** Writers over HTTP and WP-CLI that are started again as they end, and their own tally of completed changes. */
final class Writers
{
    private const LINE_BYTES = 17;

    private CurlMultiHandle $requests;

    /** By asset: a site, and the running request or process. */
    private array $writers = [];

    /** Each of $places is a site and `http` or `cli`, and gets an asset of its own. */
    public function __construct(array $places)
    {
        $this->requests = curl_multi_init();
        foreach ($places as [$site, $channel]) {
            copy(ROOT . '/tests/fixtures/writer.php', $site->path('writer.php'));
            file_put_contents("{$site->dir}/run/tally", '');
            $asset = $places[0][0]->web(
                'return wp_insert_post(["post_type" => "asset", "post_title" => "Soak", "post_status" => "publish", "meta_input" => ["serial" => "first"]]);',
            );
            $this->writers[$asset] = [$site, $channel, null];
        }
    }

    /** Keeps them all writing until $isEnough says so. */
    public function runUntil(callable $isEnough): void
    {
        while (!$isEnough()) {
            $this->reap();
            foreach (array_filter($this->writers, static fn($writer) => $writer[2] === null) as $asset => [
                $site,
                $channel,
            ]) {
                $this->writers[$asset][2] = $channel === 'cli'
                    ? $site->start('eval-file', '--use-include', $site->path('writer.php'), (string) $asset, '100')
                    : $this->request($site, $asset);
            }
            usleep(10_000);
        }
    }

    public function runFor(float $seconds): void
    {
        $end = microtime(true) + $seconds;
        $this->runUntil(static fn() => microtime(true) >= $end);
    }

    public function finish(): void
    {
        while (array_filter(array_column($this->writers, 2)) !== []) {
            $this->reap();
            usleep(10_000);
        }
        array_map(static fn($site) => $site->settle(), $this->sites());
    }

    /** Kills the PHP process that last worked for one of them. False where that has ended. */
    public function killOne(): bool
    {
        $asset = array_rand($this->writers);
        $site = $this->writers[$asset][0];
        $pid = is_file("{$site->dir}/run/writer-{$asset}.pid")
            ? (int) file_get_contents("{$site->dir}/run/writer-{$asset}.pid")
            : 0;
        $workers = explode(
            ' ',
            trim(file_get_contents(sprintf(
                '/proc/%1$d/task/%1$d/children',
                file_get_contents("{$site->dir}/run/php-fpm.pid"),
            ))),
        );
        $isOurs =
            in_array((string) $pid, $workers, true)
            || $this->writers[$asset][1] === 'cli' && $this->writers[$asset][2]?->isParentOf($pid);

        return $isOurs && posix_kill($pid, SIGKILL);
    }

    public function completed(): int
    {
        clearstatcache();

        return intdiv(
            array_sum(array_map(static fn($site) => filesize("{$site->dir}/run/tally"), $this->sites())),
            self::LINE_BYTES,
        );
    }

    /** Holds the tally against the log. A change that was logged and then cut short is `uncounted`. */
    public function compareWith(Database $db): array
    {
        $completed = array_merge(...array_map(static fn($site) => file(
            "{$site->dir}/run/tally",
            FILE_IGNORE_NEW_LINES,
        ), $this->sites()));
        $logged = $db->column(
            "SELECT new_value FROM wp_asset_activity_log WHERE field_name = 'serial' AND action = 'field_change'",
        );

        return [
            'completed' => count($completed),
            'lost' => count(array_diff($completed, $logged)),
            'doubled' => count($logged) - count(array_unique($logged)),
            'uncounted' => count(array_diff($logged, $completed)),
        ];
    }

    private function sites(): array
    {
        return array_values(array_column(array_column($this->writers, 0), null, 'dir'));
    }

    private function request(Site $site, int $asset): \CurlHandle
    {
        $request = curl_init("{$site->url}/writer.php?asset={$asset}&changes=10");
        curl_setopt_array($request, [
            CURLOPT_RETURNTRANSFER => true,
            CURLOPT_PROXY => '',
            CURLOPT_TIMEOUT => 120,
            CURLOPT_PRIVATE => (string) $asset,
        ]);
        curl_multi_add_handle($this->requests, $request);

        return $request;
    }

    private function reap(): void
    {
        $running = 0;
        curl_multi_exec($this->requests, $running);
        while (($ended = curl_multi_info_read($this->requests)) !== false) {
            $this->writers[curl_getinfo($ended['handle'], CURLINFO_PRIVATE)][2] = null;
            curl_multi_remove_handle($this->requests, $ended['handle']);
        }
        foreach ($this->writers as $asset => [, , $work]) {
            if ($work instanceof Process && !$work->isRunning()) {
                $this->writers[$asset][2] = null;
            }
        }
    }
}

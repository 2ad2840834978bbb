<?php

declare(strict_types=1);

namespace Tallystick\Benches;

use Tallystick\Tests\Site;

/** The one PHP worker of a site, its helper, and its database. */
final class Processes
{
    private readonly int $worker;
    private readonly int $helper;
    private readonly int $database;

    public function __construct(TestSite $testSite)
    {
        [$this->worker, $this->helper] = $testSite->site->web(
            'tallystick_flush(); ' . Site::CORE_PROCESS . ' return [getmypid(), $core];',
            $testSite->headers(TestSite::HELPER),
        );
        $this->database = $testSite->site->db->pid();
        TestSite::insist(
            $this->worker !== $this->helper && is_dir("/proc/{$this->helper}"),
            'the helper did not start',
        );
    }

    /** @return array<string, int> How long each of their threads has run, in nanoseconds. */
    public function times(): array
    {
        $threads = glob("/proc/{{$this->worker},{$this->helper},{$this->database}}/task/*/schedstat", GLOB_BRACE);

        return array_map(
            static fn(string $file): int => (int) file_get_contents($file),
            array_combine($threads, $threads),
        );
    }

    /** @param array<string, int> $before */
    public function millisecondsSince(array $before): float
    {
        $now = $this->times();

        return (array_sum($now) - array_sum(array_intersect_key($before, $now))) / 1e6;
    }

    /** @return list<list<string|int>> What a new worker holds after some edits, for each way to the core. */
    public static function holdings(TestSite $testSite, array $edits): array
    {
        [$site, $rows] = [$testSite->site, []];
        foreach ([TestSite::NONE, TestSite::FFI, TestSite::HELPER, TestSite::PIPE] as $name) {
            $site->request('posix_kill(getmypid(), 9);');
            array_map(static fn(): mixed => $edits[$name](), range(1, 50));
            $processes = array_unique($site->web(Site::CORE_PROCESS . ' return [getmypid(), $core];'));
            $kilobytes = static fn(int $process): int => (int) explode(
                'RssAnon:',
                file_get_contents("/proc/{$process}/status"),
            )[1];
            usleep(100_000);
            $rows[] = [
                $name,
                number_format(array_sum(array_map($kilobytes, $processes))),
                (int) $site->db->value("SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'wordpress'"),
            ];
        }

        return $rows;
    }
}

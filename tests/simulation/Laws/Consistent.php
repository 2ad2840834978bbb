<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation\Laws;

use Tallystick\Tests\Browser;
use Tallystick\Tests\Process;
use Tallystick\Tests\Simulation\Law;
use Tallystick\Tests\Simulation\Run;

use const Tallystick\Tests\ROOT;

/** Commands, routes, screens and the auditor's pack give one verdict, and one sentence for an entry. */
final class Consistent extends Law
{
    protected const NAME = 'Consistent';

    public function atRest(Run $run): void
    {
        $stage = $run->stage;
        $report = json_decode($stage->tallystick('verify', '--format=json')->output, true);
        // Version 0.2.0 has no verdict to repeat.
        if (array_key_exists('verdict', $report)) {
            $verdicts = self::verdicts($run, $report['verdict']);
            $expected = array_map(static fn() => $report['verdict'], $verdicts);
            self::demandSame($verdicts, $expected, 'The verdict there, and that of the command');
        }

        $ofRoute = array_column(
            $stage->rest('administrator', 'GET tallystick/v1/entries?per_page=100')->json(),
            'event',
            'seq',
        );
        $ofCommand = array_column(
            json_decode($stage->tallystick('list', '--format=json', '--fields=seq,event', '--limit=200')->output, true),
            'event',
            'seq',
        );
        self::demandSame(
            $ofRoute,
            array_replace($ofRoute, array_intersect_key($ofCommand, $ofRoute)),
            'The sentences of the route and of the command',
        );
    }

    private static function verdicts(Run $run, string $verdict): array
    {
        $stage = $run->stage;
        $admin = (new Browser($stage->site))->logIn();
        $shown = static fn(string $html) => preg_match('/data-verdict="(\w+)"/', $html, $match) === 1
            ? $match[1]
            : null;
        $log = $admin->get("{$stage->url}/wp-admin/admin.php?page=tallystick");
        $verdicts = [
            'the log' => $shown($log->body),
            'the notice' => str_contains($log->notices(), 'damaged.') === ($verdict === 'damaged')
                ? $verdict
                : $log->notices(),
            'Integrity' => $shown($admin->get("{$stage->url}/wp-admin/admin.php?page=tallystick-integrity")->body),
            'the widget' => $shown($stage->rest('administrator', 'GET tallystick-screens/v1/widget')->json()['html']),
            'status' => json_decode($stage->tallystick('status', '--format=json')->output, true)['verdict'],
            'the route' => $stage->rest('administrator', 'POST tallystick/v1/verify')->json()['verdict'],
        ];
        // A damaged log may have no checkpoint to make a pack with.
        $pack = $stage->site->file('pack.zip');
        if ($stage->tallystick('pack', "--file={$pack}")->exitCode === 0 || $verdict !== 'damaged') {
            Process::run('unzip', '-q', $pack, '-d', "{$pack}.d");
            $checker = [ROOT . '/php-bridge/lib/tallystick', 'verify', '--format=json'];
            $check = Process::run(...[...$checker, "{$pack}.d/bundle.jsonl", "--key={$pack}.d/verifier-key.txt"]);
            $verdicts['the pack'] = json_decode($check->output, true)['verdict'] ?? $check->errors;
            Process::run('rm', '-rf', $pack, "{$pack}.d");
        }

        return $verdicts;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation\Laws;

use Tallystick\Tests\Simulation\Law;
use Tallystick\Tests\Simulation\Run;

/** Commands, routes and screens give one verdict, and one sentence for an entry. */
final class Consistent extends Law
{
    protected const NAME = 'Consistent';

    public function atRest(Run $run): void
    {
        $stage = $run->stage;
        $isIntact = $stage->tallystick('verify')->exitCode === 0;
        $verdicts = [
            'the route' => $stage->rest('administrator', 'POST tallystick/v1/verify')->json()['intact'],
            'the screen' => !str_contains(
                $stage->adminPage('admin.php?page=tallystick-integrity')->body,
                'The log is damaged',
            ),
        ];
        self::demandSame(
            $verdicts,
            array_map(static fn() => $isIntact, $verdicts),
            'Whether the log is intact, there and by the command',
        );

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
}

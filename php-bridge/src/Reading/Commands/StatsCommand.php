<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Bridge\Client;
use Tallystick\Reading\Screens\Statistics;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;

/** @phpstan-import-type Stats from Statistics */
final class StatsCommand
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /** @return list<array<string, mixed>> */
    public static function synopsis(): array
    {
        return [
            ...FilterFlags::synopsis(),
            Flags::option('format', 'How to print them.')
                + ['default' => 'table', 'options' => ['table', 'json', 'csv', 'yaml']],
        ];
    }

    /**
     * Counts entries by day, action, type and user: the last 7 days, unless dates are given.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        /** @var Stats $stats */
        $stats = Command::call($this->client, 'stats', ['filter' => FilterFlags::from($options)]);
        $format = (string) $options['format'];
        if ($format === 'json' || $format === 'yaml') {
            Output::record($format, $stats);

            return;
        }
        $rows = [['by' => 'total', 'name' => "{$stats['since']} – {$stats['until']}", 'count' => $stats['total']]];
        foreach ([
            'day' => $stats['by_day'],
            'action' => $stats['by_action'],
            'type' => $stats['by_type'],
            'user' => Statistics::users($stats),
        ] as $by => $counts) {
            $rows = [...$rows, ...array_map(static fn(array $count): array => ['by' => $by] + $count, $counts)];
        }
        Output::rows($format, $rows);
    }
}

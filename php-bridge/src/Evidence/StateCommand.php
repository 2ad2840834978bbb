<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

final class StateCommand
{
    public function __construct(
        private readonly State $state,
    ) {}

    /**
     * Shows a tracked record as it was at an earlier time, and what has changed since.
     *
     * ## OPTIONS
     *
     * <id>
     * : The record's id.
     *
     * [--at=<time>]
     * : A time such as "2026-01-31 09:00" (in the site's time zone) or 2026-01-31T08:00:00Z. A date alone means the end of that day.
     * ---
     * default: now
     * ---
     *
     * [--format=<format>]
     * : How to print it. JSON gives the full values, as they are stored.
     * ---
     * default: table
     * options:
     *   - table
     *   - json
     * ---
     *
     * @param array{string} $arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $arguments, array $options): void
    {
        $id = (int) Flags::number(['id' => $arguments[0]], 'id');
        $past = Command::orExit(fn(): array => $this->state->at($id, (string) Flags::value($options, 'at')));
        if ($options['format'] === 'json') {
            WP_CLI::line(Output::json(array_replace($past, ['names' => (object) $past['names']])));

            return;
        }
        WP_CLI::log(PastRecord::headline($past));
        $rows = array_map(static fn(array $row): array => array_replace($row, ['differs' => match ($row['differs']) {
            true => __('yes', 'tallystick'),
            false => '',
            null => '?',
        }]), PastRecord::rows($past));
        if ($rows !== []) {
            Output::rows('table', $rows);
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Base\Scalars;
use Tallystick\Reading\Entries;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

final class ShowCommand
{
    public function __construct(
        private readonly Entries $entries,
    ) {}

    /**
     * Shows one entry, with its request context and hashes.
     *
     * ## OPTIONS
     *
     * <seq>
     * : The entry's number.
     *
     * [--format=<format>]
     * : How to print it.
     * ---
     * default: table
     * options:
     *   - table
     *   - json
     *   - yaml
     * ---
     *
     * @param array{string} $arguments
     * @param array{format: string} $options
     */
    public function __invoke(array $arguments, array $options): void
    {
        $seq = Scalars::whole($arguments[0]);
        if ($seq === null) {
            WP_CLI::error(__("Give the entry's number, as `wp tallystick list` shows it.", 'tallystick'));
        }
        $record = Command::orExit(fn(): array => $this->entries->one((int) $seq));
        if ($options['format'] === 'table') {
            $record = array_filter(
                ['event' => $record['event']] + $record,
                static fn(mixed $value): bool => !in_array(Output::json($value), ['null', '{}'], strict: true),
            );
        }
        Output::record($options['format'], $record);
    }
}

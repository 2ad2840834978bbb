<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Base\Scalars;
use Tallystick\Reading\Entries;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

final class ListCommand
{
    private const DEFAULT_LIMIT = '50';
    private const TABLE_FIELDS = ['seq', 'time', 'record', 'event'];

    public function __construct(
        private readonly Entries $entries,
    ) {}

    /** @return list<array<string, mixed>> */
    public static function synopsis(): array
    {
        return [
            ...FilterFlags::synopsis(),
            Flags::option('limit', 'How many entries to show; 0 for all. A count ignores it.')
                + ['default' => self::DEFAULT_LIMIT],
            Flags::option('order', 'Use asc to list the oldest first.')
                + ['default' => 'desc', 'options' => ['desc', 'asc']],
            Flags::option('fields', 'Which fields to show, separated by commas.'),
            Flags::option('format', 'How to print them.')
                + ['default' => 'table', 'options' => ['table', 'json', 'csv', 'yaml', 'count']],
        ];
    }

    /**
     * Lists entries, newest first.
     *
     * ## EXAMPLES
     *
     *     wp tallystick list --log=asset --object=42
     *     wp tallystick list --since=2026-01-01 --not-actor=admin --format=json
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        $filter = FilterFlags::from($options);
        $format = (string) $options['format'];
        $limit = Scalars::whole(Flags::value($options, 'limit'));
        if ($limit === null) {
            WP_CLI::error(__('--limit must be a whole number, or 0 for all.', 'tallystick'));
        }
        if ($format === 'count') {
            WP_CLI::line((string) Command::orExit(fn(): int => $this->entries->count($filter)));

            return;
        }
        $chosen = Flags::value($options, 'fields');
        $fields = $chosen === null ? null : array_map(trim(...), explode(',', $chosen));
        $entries = $this->entries->list(
            ['filter' => $filter, 'orderby' => 'auto', 'oldest_first' => $options['order'] === 'asc'],
            $limit === 0 ? PHP_INT_MAX : (int) $limit,
        );
        Command::orExit(static fn(): mixed => Output::rows(
            $format,
            $entries,
            $fields ?? ($format === 'table' ? self::TABLE_FIELDS : null),
        ));
    }
}

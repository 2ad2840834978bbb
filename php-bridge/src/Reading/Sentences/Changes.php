<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Ui\Labels;

/**
 * Words around the core's summary of a field change.
 *
 * @phpstan-type Row array{label: string, old: string, new: string, summary: string|null}
 * @phpstan-type Change array{kind: string, old?: int|string, new?: int|string, added?: list<string>, removed?: list<string>, edited?: list<string>, rows?: array<string, list<array{int, string}>>, more?: int}
 */
final class Changes
{
    /**
     * @param Change $change
     * @param string $mark Put on both sides of each value, for a page to set it off.
     */
    public static function sentence(string $who, string $field, array $change, string $mark): string
    {
        $format = match ($change['kind']) {
            /* translators: 1: a user, 2: a field, 4: its new value. */
            'set' => __('%1$s set %2$s to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a field, 3: its old value, 4: its new value. */
            'changed' => __('%1$s changed %2$s from %3$s to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a field, 3: its old value. */
            'cleared' => __('%1$s removed %2$s (was %3$s)', 'tallystick'),
            /* translators: 1: a user, 2: a field, 5: what was added, removed and edited. */
            'items', 'table' => __('%1$s changed %2$s: %5$s', 'tallystick'),
            /* translators: 1: a user, 2: a field. */
            'reordered' => __('%1$s reordered %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a field, 3 and 4: numbers. */
            'rows' => __('%1$s changed the number of rows in %2$s from %3$s to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a field. */
            default => __('%1$s changed %2$s', 'tallystick'),
        };

        return sprintf(
            $format,
            $who,
            $field,
            $mark . (string) ($change['old'] ?? '') . $mark,
            $mark . (string) ($change['new'] ?? '') . $mark,
            self::items($change),
        );
    }

    /**
     * @param Change $change
     * @return Row With a summary in place of the values where it has no two to show.
     */
    public static function row(string $label, array $change): array
    {
        return [
            'label' => $label,
            'old' => Labels::choice((string) ($change['old'] ?? '')),
            'new' => Labels::choice((string) ($change['new'] ?? '')),
            'summary' => match ($change['kind']) {
                'set', 'changed', 'cleared', 'rows' => null,
                'items', 'table' => ucfirst(self::items($change)),
                'reordered' => __('Reordered', 'tallystick'),
                default => __('Changed', 'tallystick'),
            },
        ];
    }

    /** @param Change $change */
    private static function items(array $change): string
    {
        $clause = static fn(string $format, array $items): string => $items === []
            ? ''
            : sprintf($format, wp_sprintf('%l', $items));
        $more = $change['more'] ?? 0;
        foreach ($change['rows'] ?? [] as $what => $rows) {
            $change[$what] = array_map(
                static fn(array $row): string => sprintf(
                    /* translators: 1: a row's number, 2: what it holds. */
                    __('row %1$d (%2$s)', 'tallystick'),
                    ...$row,
                ),
                $rows,
            );
        }
        /** @var Change $change */
        $clauses = [
            /* translators: %s: a list of items. */
            $clause(__('added %s', 'tallystick'), $change['added'] ?? []),
            /* translators: %s: a list of items. */
            $clause(__('removed %s', 'tallystick'), $change['removed'] ?? []),
            /* translators: %s: a list of items. */
            $clause(__('edited %s', 'tallystick'), $change['edited'] ?? []),
            /* translators: %d: a number of further items. */
            $more === 0 ? '' : sprintf(_n('and %d more', 'and %d more', $more, 'tallystick'), $more),
        ];

        return implode(wp_get_list_item_separator(), array_diff($clauses, ['']));
    }
}

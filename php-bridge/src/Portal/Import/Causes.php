<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

/**
 * An import's errors, one for each column and cause, however many rows have it.
 *
 * @phpstan-import-type Verdict from Import
 * @phpstan-type Cause array{column: string|null, text: string, count: int, rows: list<int>, values: list<string>}
 */
final class Causes
{
    private const MOST_NAMED = 8;

    /**
     * @param array<string, Cause> $causes
     * @param Verdict $verdict
     * @return array<string, Cause>
     */
    public static function add(array $causes, array $verdict): array
    {
        foreach ($verdict['problems'] as [$column, $text]) {
            // The core quotes what a cell says, and the rest names the cause.
            [$key, $value] = [
                ($column ?? '') . ':' . (string) preg_replace(['/“.*”/su', '/#?\d+(, )?/'], '', $text),
                [],
            ];
            preg_match('/^“.*?”(?= )/su', $text, $value);
            $cause = $causes[$key] ?? [
                'column' => $column,
                'text' => $text,
                'count' => 0,
                'rows' => [],
                'values' => [],
            ];
            $causes[$key] =
                [
                    'count' => $cause['count'] + 1,
                    'rows' => array_slice([...$cause['rows'], $verdict['row']], 0, self::MOST_NAMED),
                    'values' => array_slice(
                        array_values(array_unique([...$cause['values'], ...array_values($value)])),
                        0,
                        self::MOST_NAMED + 1,
                    ),
                ] + $cause;
        }

        return $causes;
    }

    /** @param Verdict $verdict */
    public static function of(array $verdict): string
    {
        return implode(' ', array_map(self::line(...), self::add([], $verdict)));
    }

    /** @param Cause $cause */
    public static function line(array $cause): string
    {
        $rows = $cause['count'] === 1
            /* translators: %d: a row's number. */
            ? sprintf(__('Row %d', 'tallystick'), $cause['rows'][0] ?? 0)
            : sprintf(
                /* translators: 1: how many rows, 2: the numbers of some. */
                __('%1$s rows (%2$s)', 'tallystick'),
                number_format_i18n($cause['count']),
                implode(', ', $cause['rows']) . ($cause['count'] > self::MOST_NAMED ? ', …' : ''),
            );
        $line = $cause['column'] === null
            /* translators: 1: such as "Row 4", 2: what is wrong. */
            ? sprintf(__('%1$s: %2$s.', 'tallystick'), $rows, rtrim($cause['text'], '.'))
            : sprintf(
                /* translators: 1: such as "Row 4", 2: a column's header, 3: what is wrong. */
                __('%1$s, column “%2$s”: %3$s.', 'tallystick'),
                $rows,
                $cause['column'],
                rtrim($cause['text'], '.'),
            );
        $others = array_slice($cause['values'], 1, self::MOST_NAMED - 1);
        $list = wp_sprintf(
            '%l',
            count($cause['values']) > self::MOST_NAMED ? [...$others, __('others', 'tallystick')] : $others,
        );

        return count($cause['values']) > 1
            ? sprintf(
                /* translators: 1: a sentence, 2: a list of values. */
                __('%1$s The same goes for %2$s.', 'tallystick'),
                $line,
                $list,
            )
            : $line;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Ui\Html;

/**
 * Counts as a chart and as ranked tables.
 *
 * @phpstan-type Count array{name: string|null, count: int}
 * @phpstan-type Stats array{
 *     since: string, until: string, total: int, by_action: list<Count>, by_type: list<Count>, by_day: list<Count>,
 *     top_users: list<array{user_id: int, login: string|null, count: int}>
 * }
 */
final class Statistics
{
    private const MOST_LABELLED_DAYS = 14;

    /** @param Stats $stats */
    public static function summary(array $stats): string
    {
        $days = count($stats['by_day']);
        /* translators: 1: a number of entries, 2: a number of days. */
        $format = _n(
            '%1$s entry in the last %2$d days',
            '%1$s entries in the last %2$d days',
            $stats['total'],
            'tallystick',
        );

        return sprintf($format, number_format_i18n($stats['total']), $days);
    }

    /**
     * A list that is drawn as columns, so that a screen reader gets the same numbers.
     *
     * @param list<Count> $days
     */
    public static function chart(array $days): Html
    {
        $most = max([1, ...array_column($days, 'count')]);
        $isDense = count($days) > self::MOST_LABELLED_DAYS;
        $columns = [];
        foreach ($days as ['name' => $date, 'count' => $count]) {
            /* translators: A day on a chart, in PHP's notation. */
            $day = (string) mysql2date(__('M j', 'tallystick'), (string) $date);
            $bar = Html::tag('span', ['class' => 'tallystick-bar', 'style' => sprintf('--share:%.3F', $count / $most)]);
            $columns[] = Html::tag(
                'li',
                ['title' => "{$day}: " . number_format_i18n($count)],
                Html::tag('span', ['class' => 'tallystick-day'], $day),
                $bar,
                Html::tag('span', ['class' => $isDense ? 'screen-reader-text' : null], number_format_i18n($count)),
            );
        }

        return Html::tag(
            'ol',
            [
                'class' => 'tallystick-chart' . ($isDense ? ' is-dense' : ''),
                'aria-label' => __('Entries by day', 'tallystick'),
            ],
            ...$columns,
        );
    }

    /** @param list<array{string, int, string}> $rows Label, count, and a link to those entries. */
    public static function ranking(array $rows): Html
    {
        $most = max([1, ...array_map(static fn(array $row): int => $row[1], $rows)]);
        $cells = [];
        foreach ($rows as [$label, $count, $link]) {
            $name = Html::tag(
                'th',
                ['scope' => 'row', 'style' => sprintf('--share:%.3F', $count / $most)],
                $link === '' ? $label : Html::link($link, $label),
            );
            $cells[] = Html::tag('tr', [], $name, Html::tag('td', [], number_format_i18n($count)));
        }

        return (
            $rows === []
                ? Html::p(__('Nothing in this period.', 'tallystick'))
                : Html::tag('table', ['class' => 'tallystick-ranking'], Html::tag('tbody', [], ...$cells))
        );
    }

    /**
     * @param Stats $stats
     * @return list<Count>
     */
    public static function users(array $stats): array
    {
        return array_map(static fn(array $user): array => [
            'name' => $user['login'] ?? "#{$user['user_id']}",
            'count' => $user['count'],
        ], $stats['top_users']);
    }
}

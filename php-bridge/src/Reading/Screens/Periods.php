<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/** The stretches of days that a reader can choose by name. */
final class Periods
{
    public const OTHER = 'other';

    /** @param array<string, scalar> $attributes */
    public static function select(array $attributes, string $chosen): Html
    {
        return Html::tag('select', $attributes + ['aria-label' => __('Period', 'tallystick')], Ui::options([
            '' => __('All time', 'tallystick'),
            'today' => __('Today', 'tallystick'),
            'yesterday' => __('Yesterday', 'tallystick'),
            '7-days' => __('Last 7 days', 'tallystick'),
            'last-week' => __('Last week', 'tallystick'),
            '30-days' => __('Last 30 days', 'tallystick'),
            'this-month' => __('This month', 'tallystick'),
            'last-month' => __('Last month', 'tallystick'),
            self::OTHER => __('Choose dates…', 'tallystick'),
        ], $chosen));
    }

    /** @return array<string, string> Its `since` and `until`, or nothing for a name that is not known. */
    public static function days(string $period): array
    {
        $today = current_datetime();
        $intoWeek = ((int) $today->format('w') - (int) get_option('start_of_week') + 7) % 7;
        $ends = match ($period) {
            'today' => ['since' => 'today', 'until' => 'today'],
            'yesterday' => ['since' => '-1 day', 'until' => '-1 day'],
            '7-days' => ['since' => '-6 days'],
            'last-week' => ['since' => '-' . ($intoWeek + 7) . ' days', 'until' => '-' . ($intoWeek + 1) . ' days'],
            '30-days' => ['since' => '-29 days'],
            'this-month' => ['since' => 'first day of this month'],
            'last-month' => ['since' => 'first day of last month', 'until' => 'last day of last month'],
            default => [],
        };

        return array_map(static fn(string $end): string => $today->modify($end)->format('Y-m-d'), $ends);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Reading\Entries;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/**
 * The cells of the Audit Log's table, for its first rows and for those that a search adds later.
 *
 * @phpstan-import-type Shown from Entries
 */
final class LogRows
{
    /** @return array<string, string> */
    public static function columns(): array
    {
        return [
            'event' => __('Event', 'tallystick'),
            'action' => __('Action', 'tallystick'),
            'outcome' => __('Outcome', 'tallystick'),
        ];
    }

    /** @param list<Shown> $entries */
    public static function render(array $entries): Html
    {
        return Html::join(...array_map(self::row(...), Saves::group($entries)));
    }

    /** @param non-empty-list<Shown> $save */
    private static function row(array $save): Html
    {
        $actions = array_map(static fn(?string $action): Html => Html::tag(
            'code',
            [],
            $action,
        ), array_unique(array_column($save, 'action')));

        return Html::tag(
            'tr',
            [],
            Html::tag('td', ['class' => 'column-event'], Saves::render($save)),
            Html::tag('td', ['class' => 'column-action'], ...$actions),
            Html::tag('td', ['class' => 'column-outcome'], Ui::outcome($save[0]['outcome'])),
        );
    }
}

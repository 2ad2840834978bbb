<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Ui\Action;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/**
 * The records, users, roles and plugins that differ from their history.
 *
 * @phpstan-import-type Kept from DriftWatch
 */
final class DriftPanel
{
    public function __construct(
        private readonly DriftWatch $watch,
    ) {}

    public function acknowledge(): string
    {
        return $this->watch->acknowledge(Input::text('type'), Input::text('id'), Input::postedLine('reason'))
            ? __('The finding is sealed into the log, and the record is accepted as it is now.', 'tallystick')
            : __('The record matches its history again.', 'tallystick');
    }

    public static function render(): Html
    {
        $last = DriftWatch::state()['last'] ?? null;
        $drifted = $last['drifted'] ?? 0;
        /* translators: %s: a number of records, users, roles and plugins. */
        $found = _n(
            '%s item was changed outside WordPress.',
            '%s items were changed outside WordPress.',
            $drifted,
            'tallystick',
        );

        return Ui::panel(
            __('Changes made outside WordPress', 'tallystick'),
            Html::p(__(
                'Each day, Tallystick compares every tracked record, the users, the roles and the active plugins with what the log says. A change that was made directly in the database shows up here.',
                'tallystick',
            )),
            $last === null
                ? null
                : Html::join(
                    $drifted === 0
                        ? Ui::notice('success', __('The records match the log.', 'tallystick'))
                        : Ui::notice('error', sprintf($found, number_format_i18n($drifted))),
                    Ui::facts([
                        __('When', 'tallystick') => Ui::time($last['at']),
                        __('Records checked', 'tallystick') => number_format_i18n($last['checked']),
                    ]),
                    Html::tag(
                        'ol',
                        ['class' => 'tallystick-findings'],
                        ...array_map(self::finding(...), $last['findings']),
                    ),
                ),
            Html::div('tallystick-drift tallystick-paging', Ui::button(__('Compare now', 'tallystick')), Ui::message()),
        );
    }

    /** @param Kept $finding */
    private static function finding(array $finding): Html
    {
        $lines = array_map(static fn(string $line): Html => Html::tag('li', [], $line), $finding['lines']);
        $subject = ['type' => $finding['type'], 'id' => $finding['id']];
        $form = Action::form('acknowledge', $subject, __('Acknowledge', 'tallystick'), Controls::reason());

        return Html::tag(
            'li',
            ['class' => 'tallystick-finding'],
            Html::tag('ul', [], ...$lines),
            current_user_can(Roles::MANAGE_SETTINGS) ? $form : null,
        );
    }
}

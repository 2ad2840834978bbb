<?php

declare(strict_types=1);

namespace Tallystick\Setup\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Wire;
use Tallystick\Recording\Overrides;
use Tallystick\Recording\SettingsSeal;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/**
 * The settings that someone has changed in the database, with an administrator's two ways to settle each, and those that code replaces.
 *
 * @phpstan-import-type Dispute from SettingsSeal
 */
final class DisputedSettings
{
    public function __construct(
        private readonly SettingsSeal $seal,
        private readonly Overrides $overrides,
    ) {}

    public function panel(): ?Html
    {
        try {
            $disputes = $this->seal->check();
        } catch (Failure) {
            // A notice tells of it, and the form below still works.
            return null;
        }

        return (
            $disputes === []
                ? null
                : Ui::panel(
                    __('Settings that were changed outside WordPress', 'tallystick'),
                    Html::p(__(
                        'Someone or something wrote these values straight to the database. Tallystick goes on using the sealed values. If you do not know who made the change, put the sealed value back, and find out who has access to the database.',
                        'tallystick',
                    )),
                    ...array_map(self::item(...), array_keys($disputes), $disputes),
                )
        );
    }

    public function overridden(): ?Html
    {
        try {
            $overrides = $this->overrides->review();
        } catch (Failure) {
            return null;
        }
        $items = [];
        foreach ($overrides as $name => $values) {
            $items[] = Html::div(
                'tallystick-finding',
                Html::tag('h3', [], Labels::setting($name)),
                Ui::facts([
                    __('In force', 'tallystick') => self::value($values['in_force']),
                    __('Sealed', 'tallystick') => self::value($values['sealed']),
                ]),
            );
        }
        $advice = __(
            'A plugin or theme replaces these settings through a filter. Changing them here has no effect until that code is removed.',
            'tallystick',
        );

        return $items === []
            ? null
            : Ui::panel(__('Settings that are set by code', 'tallystick'), Html::p($advice), ...$items);
    }

    /** @throws Failure */
    public function settle(): string
    {
        $isAccepted = Input::text('way') === 'accepted';
        $this->seal->settle(Input::text('name'), $isAccepted ? 'accepted' : 'restored', Input::text('shown'));

        return $isAccepted
            ? __('The value in the database is now sealed, and Tallystick uses it.', 'tallystick')
            : __('The sealed value is back in the database.', 'tallystick');
    }

    /** @param Dispute $dispute */
    private static function item(string $name, array $dispute): Html
    {
        $form = static fn(string $way, string $button): Html => Action::form(
            'settle_setting',
            ['name' => $name, 'way' => $way, 'shown' => $dispute['digest']],
            $button,
        );

        return Html::div(
            'tallystick-finding',
            Html::tag('h3', [], Labels::setting($name)),
            Ui::facts([
                __('Sealed, and in use', 'tallystick') => self::value($dispute['sealed']),
                __('In the database', 'tallystick') => self::value($dispute['stored']),
            ]),
            Html::div(
                'tallystick-verify',
                $form('restored', __('Put the sealed value back', 'tallystick')),
                $form('accepted', __('Accept the database’s value', 'tallystick')),
            ),
        );
    }

    private static function value(mixed $value): Html
    {
        $lines = array_map(
            static fn(mixed $item): string => is_string($item) ? $item : Wire::json($item),
            is_array($value) ? $value : [$value],
        );
        $text = implode("\n", $lines);

        return $text === '' ? Html::tag('em', [], __('Empty', 'tallystick')) : Html::tag('pre', [], $text);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Setup\Screens;

use Tallystick\Base\Options;
use Tallystick\Base\Register;
use Tallystick\Base\Scalars;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/** The inputs that switch the asset register off, or keep it away from a post type. */
final class RegisterSettings
{
    /** @return array<string, Html> By option. */
    public static function controls(): array
    {
        $box = [
            'type' => 'checkbox',
            'name' => Register::SWITCH,
            'value' => '1',
            'checked' => Options::isOn(Register::SWITCH),
        ];
        $controls = [
            Register::SWITCH => Controls::group(
                Register::SWITCH,
                Controls::choice($box, __('Keep a register of assets, locations and clients', 'tallystick')),
                Controls::help(Register::SWITCH, __(
                    'Untick this if you want only the audit log. Nothing is deleted. If your theme or another plugin has these post types, Tallystick then no longer keeps their posts private.',
                    'tallystick',
                )),
            ),
        ];
        $modes = [
            'auto' => __('Manage it, unless another plugin owns it', 'tallystick'),
            'manage' => __('Manage it, and keep its posts private', 'tallystick'),
            'log' => __('Only log it, and leave its pages alone', 'tallystick'),
            'ignore' => __('Ignore it', 'tallystick'),
        ];
        foreach (array_map(Register::option(...), Register::TYPES) as $option) {
            $offered = array_diff_key($modes, Register::isUpgraded() ? ['auto' => true] : []);
            $chosen = Scalars::text(Options::setting($option));
            // On an upgraded site, the default stands for managing.
            $offered = Register::isUpgraded() && $chosen === 'auto'
                ? ['auto' => $modes['manage']] + array_diff_key($offered, ['manage' => true])
                : $offered;
            $controls[$option] = Html::tag(
                'select',
                ['name' => $option, 'aria-label' => Labels::setting($option)],
                Ui::options($offered, $chosen),
            );
        }

        return $controls;
    }
}

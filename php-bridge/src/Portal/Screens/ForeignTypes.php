<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Input;
use Tallystick\Base\Register;
use Tallystick\Base\Roles;
use Tallystick\Portal\Access\Ownership;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;

/** Tells the owner of a post type that the register leaves alone. */
final class ForeignTypes
{
    public static function tell(): void
    {
        foreach (current_user_can(Roles::MANAGE_SETTINGS) ? Ownership::foreign() : [] as $type) {
            /* translators: 1: a post type's label, 2: its name. */
            $format = __(
                '“%1$s” (the post type %2$s) seems to belong to another plugin or to the theme. Tallystick logs its changes, and leaves its pages and permissions alone. If these posts are part of your asset register and must be private, have Tallystick manage them.',
                'tallystick',
            );
            Html::div('notice notice-info tallystick-notice', Html::p(
                sprintf($format, Labels::type($type), $type),
                ' ',
                Html::link(admin_url('admin.php?page=tallystick-settings'), __('Change this', 'tallystick')),
                ' | ',
                Html::link(Action::url('leave_type', ['type' => $type]), __('Keep it that way', 'tallystick')),
            ))->print();
        }
    }

    public static function leave(): string
    {
        if (in_array(Input::text('type'), Ownership::foreign(), strict: true)) {
            update_option(Register::option(Input::text('type')), 'log', autoload: true);
        }

        return __('Tallystick only logs that post type.', 'tallystick');
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Setup\Screens;

use Tallystick\Base\Input;
use Tallystick\Base\Options;
use Tallystick\Base\Roles;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;

/** Leads an owner to the Get Started screen after activation, and reminds them until they have finished it. */
final class FirstRun
{
    /** One of the three states below. A site that was upgraded has none. */
    private const STATE = 'tallystick_first_run';
    private const DUE = 'due';
    private const SHOWN = 'shown';
    private const DONE = 'done';

    public static function invite(): void
    {
        add_option(self::STATE, self::DUE, autoload: true);
    }

    public static function finishButton(): Html
    {
        return Action::form('finish_first_run', [], __('Finish and open the log', 'tallystick'));
    }

    /** Once, straight after an activation of this plugin alone. */
    public static function leadHere(): void
    {
        if (Options::peek(self::STATE) !== self::DUE || !current_user_can(Roles::MANAGE_SETTINGS)) {
            return;
        }
        update_option(self::STATE, self::SHOWN, autoload: true);
        if (Input::text('activate') !== '' && wp_safe_redirect(WelcomeScreen::url())) {
            exit();
        }
    }

    public static function remind(): void
    {
        if (
            in_array(Options::peek(self::STATE), [self::DUE, self::SHOWN], strict: true)
            && in_array(get_current_screen()?->id, ['dashboard', 'plugins', 'toplevel_page_tallystick'], strict: true)
            && current_user_can(Roles::MANAGE_SETTINGS)
        ) {
            $text = __(
                'Tallystick is active. Take a minute to back up its key and choose who gets alerts.',
                'tallystick',
            );
            $link = Html::link(WelcomeScreen::url(), __('Get started', 'tallystick'));
            Html::div('notice notice-info', Html::p("{$text} ", $link))->print();
        }
    }

    public static function finish(): ?string
    {
        update_option(self::STATE, self::DONE, autoload: true);
        wp_safe_redirect(admin_url('admin.php?page=tallystick'));

        return null;
    }
}

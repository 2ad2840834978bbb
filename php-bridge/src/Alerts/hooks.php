<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Base\RequestContext;
use Tallystick\Base\Roles;
use Tallystick\Hooks;

// What is sent out: alerts, checkpoints and copies of entries. Setup/Cron.php sends what is due.

return static function (Hooks $hooks): void {
    $hooks->on('tallystick_alert_now', Alerts::class, 'check');
    $hooks->on('tallystick_settings_changed', WeakeningAlerts::class, 'check');
    $hooks->on(Hooks::JOB, Digest::class, 'send', 20);
    $hooks->on([Hooks::JOB, 'tallystick_activated'], Delivery\SiteCopy::class, 'check', 5);
    $hooks->on('tallystick_copy_resuming', WeakeningAlerts::class, 'forgo');
    if (defined('WP_CLI')) {
        $hooks->on(['update_option_home', 'tallystick_replacing_text'], Delivery\SiteCopy::class, 'forgetFolder');
    }
    $hooks->command('alert', AlertCommand::class);
    $hooks->command('forward', ForwardCommand::class);
    $hooks->command('checkpoint', CheckpointCommand::class);
    if (is_admin()) {
        $hooks->when(RequestContext::mayBeAboutSettings(...))->on('admin_init', AlertSettings::class, 'register');
        $hooks->on('admin_notices', Delivery\SiteCopy::class, 'printNotice');
        $hooks->action('resume_sending', Roles::MANAGE_SETTINGS, Delivery\SiteCopy::class, 'resumeFromScreen');
        $hooks->menu(Screens\AlertsScreen::class, 'addPage');
        $hooks->on('load-options.php', Screens\AlertsScreen::class, 'settleUp');
    }
};

<?php

declare(strict_types=1);

namespace Tallystick\Setup;

use Tallystick\Base\RequestContext;
use Tallystick\Base\Roles;
use Tallystick\Hooks;

// Activation, cron, settings, notices and Site Health.

return static function (Hooks $hooks): void {
    $plugin = plugin_basename(dirname(__DIR__, 2) . '/tallystick.php');
    $hooks->answer("activate_{$plugin}", Activation::class, 'run');
    $hooks->on("deactivate_{$plugin}", Installer::class, 'deactivate');
    $hooks->on('tallystick_sealed', Installer::class, 'settle');
    $hooks->on('tallystick_sealing_settings', Upgrade::class, 'run');
    // Late, so that a portal's own roles exist. A must-use install has no activation.
    $hooks->on('init', Roles::class, 'grantOnce', 999);
    $hooks->on('cron_schedules', Installer::class, 'addSchedule');
    // `wp cron event run` drops an event that it runs in the second in which it was scheduled.
    $hooks->on(Hooks::JOB, Installer::class, 'schedule');
    $hooks->on(Hooks::JOB, Cron::class, 'run');
    // A run under a clock that had leapt ahead has put the next one off, and on a quiet site nothing else would notice.
    $isPutOff = static fn(): bool => (int) wp_next_scheduled(Hooks::JOB) > (time() + Hooks::LONGEST_WAIT_SECONDS);
    $hooks->when($isPutOff)->on('wp_loaded', Installer::class, 'schedule');
    $hooks->on('updraftplus_exclude_file', Health\KeyInBackups::class, 'leavesOut');
    $hooks->on('site_status_tests', Health\SiteHealth::class, 'addTo');
    $hooks->on('rest_api_init', Screens\EarlierHistory::class, 'register');
    $hooks->onInCli('before_run_command', Commands\SearchReplace::class, 'guard');
    $hooks->command('setup', Commands\SetupCommand::class);
    $hooks->command('status', Commands\StatusCommand::class);
    $hooks->command('settings', Commands\SettingsCommand::class);
    $hooks->command('flush', Commands\FlushCommand::class);
    $hooks->command('key', Commands\KeyCommand::class);
    if (is_admin()) {
        $hooks->when(RequestContext::mayBeAboutSettings(...))->on(
            'admin_init',
            Screens\SettingsScreen::class,
            'register',
        );
        $hooks->menu(Screens\SettingsScreen::class, 'addPages');
        $hooks->menu(Screens\EarlierHistory::class, 'addPage', 20);
        $hooks->menu(Screens\WelcomeScreen::class, 'addPage', 20);
        $hooks->on('admin_notices', Screens\Notices::class, 'show');
        $hooks->answer('admin_post_tallystick_dismiss', Screens\Notices::class, 'dismiss');
        $hooks->on('load-plugins.php', Screens\FirstRun::class, 'leadHere');
        $hooks->on('admin_notices', Screens\FirstRun::class, 'remind');
        $hooks->answer('wp_ajax_nopriv_tallystick_web_side', Health\WebSide::class, 'answer');
        $hooks->action('settle_setting', Roles::MANAGE_SETTINGS, Screens\DisputedSettings::class, 'settle');
        $hooks->action('download_key', Roles::MANAGE_SETTINGS, Screens\KeyDownload::class, 'send');
        $hooks->on('admin_notices', Health\KeyInBackups::class, 'printNotice');
        $hooks->action('key_in_backups', Roles::MANAGE_SETTINGS, Health\KeyInBackups::class, 'choose');
        $hooks->action('recipients', Roles::MANAGE_SETTINGS, Screens\WelcomeScreen::class, 'saveRecipients');
        $hooks->action('finish_first_run', Roles::MANAGE_SETTINGS, Screens\FirstRun::class, 'finish');
    }
};

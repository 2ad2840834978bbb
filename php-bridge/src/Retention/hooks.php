<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Roles;
use Tallystick\Hooks;

// What may be removed from the log: expired entries and personal data. And database protection against the rest.

return static function (Hooks $hooks): void {
    $hooks->on('wp_privacy_personal_data_exporters', PersonalData::class, 'addExporter');
    $hooks->on('wp_privacy_personal_data_erasers', PersonalData::class, 'addEraser');
    $hooks->on('pre_delete_post', Trash::class, 'guard', Hooks::LAST);
    $hooks->command('prune', PruneCommand::class);
    $hooks->command('privacy', PrivacyCommand::class);
    $hooks->command('redact', RedactCommand::class);
    $hooks->command('harden', HardenCommand::class);
    if (is_admin()) {
        $hooks->on('admin_init', PrivacyTexts::class, 'suggestPolicy');
        $hooks->menu(RetentionScreen::class, 'addPage', 9);
        $hooks->action('prune', Roles::MANAGE_SETTINGS, RetentionScreen::class, 'prune');
        $hooks->action('confirm_date', Roles::MANAGE_SETTINGS, RetentionScreen::class, 'confirmDate');
        $hooks->action('archive', Roles::MANAGE_SETTINGS, RetentionScreen::class, 'sendArchive');
        $hooks->action('redact', Roles::REDACT, Redaction::class, 'redactFromScreen');
        $hooks->action('harden', Roles::MANAGE_SETTINGS, RetentionScreen::class, 'harden');
    }
};

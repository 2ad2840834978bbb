<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Roles;
use Tallystick\Hooks;

// Verification, checkpoints, past states, and changes made outside WordPress.

return static function (Hooks $hooks): void {
    $hooks->on('tallystick_activated', DriftWatch::class, 'takeBaselines');
    $hooks->on('tallystick_sealed_settings', DriftWatch::class, 'startAfresh');
    $hooks->on('rest_api_init', EvidenceRoutes::class, 'register');
    $hooks->command('verify', VerifyCommand::class);
    $hooks->command('origin', OriginCommand::class);
    $hooks->command('state', StateCommand::class);
    $hooks->command('drift', DriftCommand::class);
    if (is_admin()) {
        $hooks->menu(IntegrityScreen::class, 'addPage', 9);
        $hooks->action('seal', Roles::VIEW_LOG, IntegrityScreen::class, 'seal');
        $hooks->action('acknowledge_damage', Roles::MANAGE_SETTINGS, VerdictPanel::class, 'settle');
        $hooks->action('checkpoint', Roles::VIEW_LOG, AuditorPanel::class, 'sendCheckpoint');
        $hooks->action('origin', Roles::MANAGE_SETTINGS, AuditorPanel::class, 'startSeries');
        $hooks->action('acknowledge', Roles::MANAGE_SETTINGS, DriftPanel::class, 'acknowledge');
    }
};

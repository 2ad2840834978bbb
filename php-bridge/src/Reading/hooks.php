<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Base\Roles;
use Tallystick\Hooks;
use Tallystick\Reading\Commands\BundleCommand;
use Tallystick\Reading\Commands\ExportCommand;
use Tallystick\Reading\Commands\ListCommand;
use Tallystick\Reading\Commands\ShowCommand;
use Tallystick\Reading\Commands\StatsCommand;
use Tallystick\Reading\Screens\LogDownload;
use Tallystick\Reading\Screens\Menu;
use Tallystick\Reading\Screens\NetworkScreen;
use Tallystick\Reading\Screens\ScreenRoutes;

// Lists, searches, statistics and exports of the log.

return static function (Hooks $hooks): void {
    $hooks->on('rest_api_init', LogRoutes::class, 'register');
    $hooks->on('rest_api_init', ScreenRoutes::class, 'register');
    $hooks->on('wp_abilities_api_categories_init', Abilities::class, 'addCategory');
    $hooks->on('wp_abilities_api_init', Abilities::class, 'register');
    $hooks->command('list', ListCommand::class);
    $hooks->command('show', ShowCommand::class);
    $hooks->command('stats', StatsCommand::class);
    $hooks->command('export', ExportCommand::class);
    $hooks->command('bundle', BundleCommand::class);
    if (is_admin()) {
        $hooks->on('admin_menu', Menu::class, 'addPages', 8);
        $hooks->on('wp_dashboard_setup', Menu::class, 'addWidget');
        $hooks->on('network_admin_menu', NetworkScreen::class, 'addPage');
        $hooks->action('export', Roles::VIEW_LOG, LogDownload::class, 'send');
    }
};

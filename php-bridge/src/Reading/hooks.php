<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Base\Roles;
use Tallystick\Hooks;

// Lists, searches, statistics and exports of the log.

return static function (Hooks $hooks): void {
    $hooks->on('rest_api_init', LogRoutes::class, 'register');
    $hooks->on('rest_api_init', Screens\ScreenRoutes::class, 'register');
    $hooks->on('rest_api_init', Screens\FilterOptions::class, 'register');
    $hooks->on('wp_abilities_api_categories_init', Abilities::class, 'addCategory');
    $hooks->on('wp_abilities_api_init', Abilities::class, 'register');
    $hooks->command('list', Commands\ListCommand::class);
    $hooks->command('show', Commands\ShowCommand::class);
    $hooks->command('stats', Commands\StatsCommand::class);
    $hooks->command('export', Commands\ExportCommand::class);
    $hooks->command('bundle', Commands\BundleCommand::class);
    $hooks->command('pack', Commands\PackCommand::class);
    if (is_admin()) {
        $hooks->menu(Screens\Menu::class, 'addPages', 8);
        $hooks->menu(Screens\HistoryLinks::class, 'addToMenus', 30);
        $hooks->on(['post_row_actions', 'page_row_actions'], Screens\HistoryLinks::class, 'addToPost', 20);
        $hooks->on('user_row_actions', Screens\HistoryLinks::class, 'addToUser');
        $hooks->on('wp_dashboard_setup', Screens\Menu::class, 'addWidget');
        $hooks->on('network_admin_menu', Screens\NetworkScreen::class, 'addPage');
        $hooks->action('export', Roles::VIEW_LOG, Screens\LogDownload::class, 'send');
    }
};

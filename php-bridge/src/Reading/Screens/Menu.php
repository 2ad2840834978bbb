<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Base\Services;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/** The Audit Log's menu, and the dashboard widget. */
final class Menu
{
    public static function addPages(): void
    {
        $log = __('Audit Log', 'tallystick');
        add_menu_page($log, $log, Roles::VIEW_LOG, 'tallystick', '__return_null', 'dashicons-list-view', 71);
        $seq = Input::number('entry');
        Page::add('tallystick', $log, static fn(): Html => $seq > 0
            ? Services::get(EntryScreen::class)->render($seq)
            : Services::get(LogScreen::class)->render());
        Page::add(
            'tallystick-statistics',
            __('Statistics', 'tallystick'),
            static fn(): Html => Services::get(StatisticsScreen::class)->render(),
        );
    }

    /** Filled by its script, so that the dashboard neither waits for the log nor loads the core. */
    public static function addWidget(): void
    {
        if (!current_user_can(Roles::VIEW_LOG)) {
            return;
        }
        Assets::script('widget');
        $link = Html::p(Html::link(admin_url('admin.php?page=tallystick'), __('Go to the Audit Log', 'tallystick')));
        $frame = Html::div(
            'tallystick tallystick-widget',
            Html::tag('div', ['data-body' => true]),
            Ui::message(),
            $link,
        );
        wp_add_dashboard_widget('tallystick', __('Audit Log', 'tallystick'), $frame->print(...));
    }
}

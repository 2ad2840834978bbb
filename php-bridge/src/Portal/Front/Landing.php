<?php

declare(strict_types=1);

namespace Tallystick\Portal\Front;

use Tallystick\Base\Services;
use Tallystick\Definitions;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\PostTypes;
use Tallystick\Ui\Html;
use WP_Admin_Bar;
use WP_User;

/** The page on which clients, technicians and representatives find their records, and the ways to it. */
final class Landing
{
    public static function url(): string
    {
        return home_url('/?tallystick=records');
    }

    /** Only where nobody has asked for another page. */
    public static function afterLogin(mixed $url, mixed $_asked, mixed $user): mixed
    {
        $isUsual = in_array($url, ['', 'wp-admin/', admin_url(), admin_url('index.php')], strict: true);

        return $isUsual && $user instanceof WP_User && self::isFor(new Viewer($user->ID)) ? self::url() : $url;
    }

    public static function addToToolbar(WP_Admin_Bar $bar): void
    {
        if (self::isFor(Viewer::current())) {
            $bar->add_node(['id' => 'tallystick-records', 'title' => esc_html(self::title()), 'href' => self::url()]);
        }
    }

    /** For a client who strays into the dashboard. The staff have menus of their own. */
    public static function addToMenu(): void
    {
        if (self::isFor(Viewer::current()) && !Viewer::current()->seesAny(Viewer::FULL)) {
            add_menu_page(self::title(), self::title(), 'read', self::url(), icon_url: 'dashicons-laptop', position: 3);
        }
    }

    public static function show(): void
    {
        nocache_headers();
        if (!is_user_logged_in()) {
            wp_safe_redirect(wp_login_url(self::url()));
            exit();
        }
        status_header(200);
        ThemedPage::print(self::title(), Html::join(
            Html::trusted(RecordList::render([])),
            Html::p(Html::link(wp_logout_url(), __('Log out', 'tallystick'))),
        ));
        exit();
    }

    public static function title(): string
    {
        return __('My assets and locations', 'tallystick');
    }

    /** A portal that has its own post types has its own pages too. */
    private static function isFor(Viewer $viewer): bool
    {
        return (
            Services::get(PostTypes::class)->isOurs('asset')
            && !$viewer->has(Definitions::MANAGE)
            && $viewer->seesAny(Viewer::SUMMARY)
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Core\Failure;
use Tallystick\Core\Library;
use Tallystick\Health\Fix;
use Tallystick\Health\WebSide;
use Tallystick\Views\Html;
use WP_CLI;

/** The plugin is switched on only once it has sealed the entry that says so. */
final class Activation
{
    public function __construct(
        private readonly Library $library,
        private readonly Upkeep $upkeep,
    ) {}

    public function run(): void
    {
        $failure = $this->upkeep->install('activate');
        if ($failure !== null) {
            self::refuse($failure);

            return;
        }
        Access\Roles::grant();
        $this->library->check();
        Admin\FirstRun::invite();
        do_action('tallystick_activated');
        if (defined('WP_CLI')) {
            add_action('activated_plugin', self::askWebServer(...));
        }
    }

    private static function refuse(Failure $failure): void
    {
        $refusal = __('Tallystick was not activated, because it could not seal an entry into its log.', 'tallystick');
        if (defined('WP_CLI')) {
            WP_CLI::error(Wording\Plain::line("{$refusal} " . Fix::explaining($failure)->text()));
        }
        $page = Html::join(Html::tag('p', [], "{$refusal} {$failure->sentence()}"), "\n", Fix::of($failure)?->html());
        wp_die($page->markup, '', ['back_link' => true]);
    }

    /** What worked for WP-CLI's user may not work for the web server's. It can be asked only once the plugin is active. */
    private static function askWebServer(): void
    {
        $check = WebSide::check();
        if ($check['status'] === 'critical') {
            Problems::tell(rtrim("{$check['label']}. {$check['advice']} " . ($check['code'] ?? '')));
        }
    }
}

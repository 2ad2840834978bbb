<?php

declare(strict_types=1);

namespace Tallystick\Setup;

use Tallystick\Base\Failure;
use Tallystick\Base\Plain;
use Tallystick\Base\Problems;
use Tallystick\Base\Roles;
use Tallystick\Base\Shield;
use Tallystick\Bridge\Fix;
use Tallystick\Bridge\Library;
use Tallystick\Setup\Health\WebSide;
use Tallystick\Setup\Screens\FirstRun;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;
use WP_CLI;

/** The plugin is switched on only once it has sealed the entry that says so. */
final class Activation
{
    public function __construct(
        private readonly Library $library,
        private readonly Installer $installer,
    ) {}

    public function run(): void
    {
        $failure = $this->installer->install('activate');
        if ($failure !== null) {
            self::refuse($failure);

            return;
        }
        Roles::grant();
        $this->library->check();
        FirstRun::invite();
        do_action('tallystick_activated');
        if (defined('WP_CLI')) {
            Shield::listen('activated_plugin', self::askWebServer(...));
        }
    }

    private static function refuse(Failure $failure): void
    {
        $refusal = __('Tallystick was not activated, because it could not seal an entry into its log.', 'tallystick');
        if (defined('WP_CLI')) {
            WP_CLI::error(Plain::line("{$refusal} " . Fix::explaining($failure)->text()));
        }
        $fix = Fix::of($failure);
        $page = Html::join(Html::p("{$refusal} {$failure->sentence()}"), "\n", $fix === null ? null : Ui::fix($fix));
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

<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Base\Database;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Tallystick\Base\Signed;
use Tallystick\Base\Warnings;
use Tallystick\Recording\Missed;
use Tallystick\Ui\Action;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Routes;
use WP_CLI;

/** Starting only adds hooks. It runs no SQL, and loads neither a feature nor the core. */
final class Plugin
{
    /** The areas that have a hooks.php, from the bottom up. The log runs without Portal, the asset register. */
    private const AREAS = ['Recording', 'Evidence', 'Reading', 'Retention', 'Alerts', 'Portal', 'Setup'];

    /** These extend a class of WP-CLI or of an admin screen, which other requests do not have. */
    private const NEED_A_PARENT = ['Command.php', 'StaffTable.php'];

    /** They tell of a failure and count what it lost. That failure may be that the plugin's files are gone. */
    private const NEEDED_AFTER_A_FAILURE = [
        Shield::class,
        Host::class,
        Warnings::class,
        Database::class,
        Network::class,
        Signed::class,
        Missed::class,
    ];

    public static function start(): void
    {
        foreach (self::NEEDED_AFTER_A_FAILURE as $class) {
            if (!class_exists($class)) {
                throw new \RuntimeException("The file of {$class} is missing.");
            }
        }
        $hooks = Services::get(Hooks::class);
        $hooks->on('init', self::class, 'loadTranslations', 0);
        $hooks->on('rest_post_dispatch', Routes::class, 'forbidStoring');
        $hooks->on('admin_notices', Action::class, 'printSaid');
        $hooks->collect(['upgrader_pre_install', 'delete_plugin'], self::class, 'loadEveryClass');
        $hooks->collectInCli(
            ['before_invoke:plugin delete', 'before_invoke:plugin uninstall'],
            self::class,
            'loadEveryClass',
        );
        if (defined('WP_CLI') && class_exists(Command::class)) {
            WP_CLI::add_command('tallystick', Command::class);
        }
        // An area whose file is missing, as in the middle of an upload, must not take the others with it.
        $addArea = Shield::around($hooks->addFrom(...));
        foreach (self::AREAS as $area) {
            $addArea(__DIR__ . "/{$area}/hooks.php");
        }
    }

    public static function loadTranslations(): void
    {
        load_plugin_textdomain('tallystick', false, plugin_basename(dirname(__DIR__)) . '/languages');
    }

    /** This plugin's files may be about to go, and the rest of the request must not need them or mix two releases. */
    public static function loadEveryClass(): void
    {
        self::loadClassesIn('');
    }

    private static function loadClassesIn(string $folder): void
    {
        foreach (Host::namesIn(__DIR__ . $folder) as $name) {
            if (!str_contains($name, '.')) {
                self::loadClassesIn("{$folder}/{$name}");
            } elseif (
                preg_match('/^[A-Z]\w+\.php$/D', $name) === 1
                && !in_array($name, self::NEED_A_PARENT, strict: true)
            ) {
                require_once __DIR__ . "{$folder}/{$name}";
            }
        }
    }
}

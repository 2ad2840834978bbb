<?php

/**
 * Plugin Name: Tallystick
 * Description: A tamper-evident, field-by-field audit log for assets, locations, tickets and subscriptions.
 * Version: 0.1.0
 * Requires at least: 6.1
 * Requires PHP: 8.1
 * License: GPL-2.0-or-later
 * Text Domain: tallystick
 * Domain Path: /languages
 */

declare(strict_types=1);

namespace Tallystick;

// A second copy, such as a must-use one beside an active one, would log everything twice.
if (!defined('ABSPATH') || defined('TALLYSTICK_FILE')) {
    return;
}

define('TALLYSTICK_FILE', __FILE__);

spl_autoload_register(static function (string $class): void {
    $prefix = __NAMESPACE__ . '\\';
    $file = __DIR__ . '/src/' . strtr(substr($class, strlen($prefix)), '\\', '/') . '.php';
    if (str_starts_with($class, $prefix) && is_file($file)) {
        require $file;
    }
});

require __DIR__ . '/functions.php';
require __DIR__ . '/functions-global.php';

Plugin::instance()->start(__FILE__);

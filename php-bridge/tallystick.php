<?php

/**
 * Plugin Name: Tallystick
 * Description: A tamper-evident, field-by-field audit log for assets, locations, tickets and subscriptions.
 * Version: 0.2.0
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

// While the plugin is being uploaded or replaced, any of its files may be missing. The site then runs without it.
// @mago-expect lint:no-error-control-operator(4) -- A missing file throws, which needs no warning beside it.
try {
    @require_once __DIR__ . '/autoload.php';
    @require __DIR__ . '/functions.php';
    @require __DIR__ . '/functions-global.php';
    @require __DIR__ . '/functions-late.php';
    Plugin::start();
} catch (\Throwable $tallystickError) {
    if (function_exists('error_log')) {
        // Nothing of ours may be there to tell it.
        error_log('Tallystick could not start: ' . $tallystickError->getMessage());
    }
}

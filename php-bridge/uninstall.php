<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Setup\Uninstall;

if (!defined('WP_UNINSTALL_PLUGIN')) {
    return;
}

require_once __DIR__ . '/autoload.php';

Uninstall::run();

<?php

declare(strict_types=1);

namespace Tallystick;

if (!defined('WP_UNINSTALL_PLUGIN')) {
    return;
}

require_once __DIR__ . '/autoload.php';

Custody\Uninstall::run();

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

const ROOT = __DIR__ . '/..';

spl_autoload_register(static function (string $class): void {
    $path = strtr(str_replace(__NAMESPACE__ . '\\', '', $class), '\\', '/');
    $file = __DIR__ . (str_starts_with($path, 'Simulation/') ? '/' . lcfirst($path) : "/support/{$path}") . '.php';
    if (is_file($file)) {
        require $file;
    }
});

// An interrupted run still stops its servers.
pcntl_async_signals(true);
pcntl_signal(SIGALRM, static fn() => throw new \RuntimeException('A request hangs.'), false);
pcntl_signal(SIGINT, static fn() => exit(130));
pcntl_signal(SIGTERM, static fn() => exit(143));

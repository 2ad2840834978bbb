<?php

declare(strict_types=1);

namespace Tallystick;

spl_autoload_register(static function (string $class): void {
    $prefix = __NAMESPACE__ . '\\';
    if (!str_starts_with($class, $prefix)) {
        return;
    }
    // Unlike is_file(), this answers from a cache that outlives the request.
    $file = realpath(__DIR__ . '/src/' . strtr(substr($class, strlen($prefix)), '\\', '/') . '.php');
    if ($file !== false) {
        // @mago-expect lint:no-error-control-operator -- The file may have gone since. The class is then not found.
        @include $file;
    }
});

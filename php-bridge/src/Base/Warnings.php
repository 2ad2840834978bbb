<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;

/** For calls whose failure is handled by their result, and must not also print a warning into the page. */
final class Warnings
{
    /**
     * @template T
     * @param Closure(): T $work
     * @param string $warning Gets the last one, without the function's name.
     * @return T
     */
    public static function silence(Closure $work, string &$warning = ''): mixed
    {
        set_error_handler(static function (int $_level, string $message) use (&$warning): bool {
            $warning = (string) preg_replace('/^\w+\(.*?\): /', '', $message);

            return true;
        });
        try {
            return $work();
        } finally {
            restore_error_handler();
        }
    }
}

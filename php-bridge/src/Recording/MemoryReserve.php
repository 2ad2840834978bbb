<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Wire;

/** Memory that is given up as the request ends, so that one that has run out can still log what waits. */
final class MemoryReserve
{
    /** PHP takes memory 2 MiB at a time. */
    private const BYTES = 3 << 20;

    private static string $kept = '';

    public static function keep(): void
    {
        if (self::$kept === '' && Wire::hasRoomFor(4 * self::BYTES)) {
            self::$kept = str_repeat(' ', self::BYTES);
            // WordPress's error page comes first. If that runs out of memory too, nothing runs after it.
            add_filter('wp_php_error_message', [self::class, 'release']);
            add_action('shutdown', [self::class, 'release'], PHP_INT_MIN);
        }
    }

    public static function release(mixed $message = null): mixed
    {
        self::$kept = '';

        return $message;
    }
}

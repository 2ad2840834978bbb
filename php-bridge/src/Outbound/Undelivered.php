<?php

declare(strict_types=1);

namespace Tallystick\Outbound;

use RuntimeException;

/** Something could not be sent. The message never has more of a webhook's address than its host. */
final class Undelivered extends RuntimeException
{
    /**
     * Turns the warnings of PHP's stream functions into this exception.
     *
     * @template T
     * @param \Closure(): T $work
     * @return T
     * @throws self
     */
    public static function onWarning(\Closure $work): mixed
    {
        set_error_handler(static function (int $_level, string $message): never {
            throw new self((string) preg_replace('/^\w+\(.*?\): /', '', $message));
        }, E_WARNING | E_NOTICE);
        try {
            return $work();
        } finally {
            restore_error_handler();
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** Constants that wp-config.php may or may not define. */
final class Constants
{
    public static function text(string $name): ?string
    {
        return defined($name) && is_scalar(constant($name)) ? (string) constant($name) : null;
    }

    public static function isOn(string $name): bool
    {
        return (bool) self::text($name);
    }
}

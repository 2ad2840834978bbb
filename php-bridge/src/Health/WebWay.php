<?php

declare(strict_types=1);

namespace Tallystick\Health;

use Tallystick\Core\Paths;
use Tallystick\Core\Quiet;

/** How this host's web requests reach the core, noted for WP-CLI, whose PHP has other settings. */
final class WebWay
{
    public static function note(?string $way): void
    {
        if (PHP_SAPI !== 'cli' && $way !== null && $way !== self::last()) {
            Quiet::run(static fn(): int|false => file_put_contents(self::path(), $way));
        }
    }

    public static function last(): ?string
    {
        return is_readable(self::path()) ? (string) file_get_contents(self::path()) : null;
    }

    private static function path(): string
    {
        return Paths::state() . '/.htway';
    }
}

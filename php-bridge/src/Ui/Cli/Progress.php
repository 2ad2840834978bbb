<?php

declare(strict_types=1);

namespace Tallystick\Ui\Cli;

use Tallystick\Base\Host;

/** A progress bar on standard error, shown only to a terminal. WP-CLI's own goes to standard output. */
final class Progress
{
    private const WIDTH = 30;

    public static function show(string $label, int $done, int $total): void
    {
        $share = min(1, $done / max(1, $total));
        self::write(sprintf(
            "\r%s [%s] %3d%%",
            $label,
            str_pad(str_repeat('=', max(0, (int) ($share * self::WIDTH))), self::WIDTH),
            (int) ($share * 100),
        ));
    }

    /** For work whose size is not known. */
    public static function count(string $text): void
    {
        self::write("\r{$text}");
    }

    public static function clear(): void
    {
        self::write("\r\033[K");
    }

    private static function write(string $text): void
    {
        if (Host::call('stream_isatty', STDERR) === true) {
            fwrite(STDERR, $text);
        }
    }
}

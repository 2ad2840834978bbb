<?php

declare(strict_types=1);

namespace Tallystick\Core;

/** Where the plugin's files are. */
final class Paths
{
    public static function plugin(): string
    {
        return dirname(__DIR__, levels: 2);
    }

    public static function library(): string
    {
        return Constants::text('TALLYSTICK_LIBRARY') ?? self::plugin() . '/lib/libtallystick.so';
    }

    public static function program(): string
    {
        return Constants::text('TALLYSTICK_PROGRAM') ?? self::plugin() . '/lib/tallystick';
    }

    /** Apache refuses `.ht` names, most nginx set-ups refuse dot files, and run as PHP it prints nothing. */
    public static function keyFile(): string
    {
        return Constants::text('TALLYSTICK_KEY_FILE') ?? self::data() . '/.htkey.php';
    }

    /** The current site's own folder. One installation may serve several databases and prefixes. */
    public static function state(): string
    {
        return self::data() . '/' . rawurlencode(Database::name() . '.' . Database::wpdb()->prefix);
    }

    /** A folder that the web server writes to, whichever user runs this process. */
    public static function ownerModel(): string
    {
        return is_dir(self::content() . '/uploads') ? self::content() . '/uploads' : self::content();
    }

    public static function data(): string
    {
        return untrailingslashit(Constants::text('TALLYSTICK_DIR') ?? self::content() . '/tallystick-data');
    }

    private static function content(): string
    {
        return (string) Constants::text('WP_CONTENT_DIR');
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** Where the plugin's files are. */
final class Paths
{
    private static ?string $usualData = null;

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

    /** Whether the key file may be made only once the web server is known not to hand it out. */
    public static function keyNeedsConsent(): bool
    {
        $file = self::keyFile();

        // Hosts often switch PHP off in uploads, and then its source is sent as text.
        return (
            str_starts_with($file, self::uploads() . '/')
            || !str_ends_with($file, '.php') && WebRoot::includes($file)
        );
    }

    /** A folder that the web server writes to, whichever user runs this process. */
    public static function ownerModel(): string
    {
        return is_dir(self::uploads()) ? self::uploads() : self::content();
    }

    /** @return list<string> Folders whose owners deploy the site, and so may run WP-CLI. */
    public static function ofOtherUsers(): array
    {
        return [(string) Constants::text('ABSPATH'), self::content()];
    }

    public static function data(): string
    {
        return untrailingslashit(Constants::text('TALLYSTICK_DIR') ?? (self::$usualData ??= self::findData()));
    }

    public static function content(): string
    {
        return (string) Constants::text('WP_CONTENT_DIR');
    }

    public static function uploads(): string
    {
        return self::content() . '/uploads';
    }

    /** In wp-content, unless whoever came first could write only to uploads. Every user must find the same one. */
    private static function findData(): string
    {
        [$usual, $inUploads] = [self::content() . '/tallystick-data', self::uploads() . '/tallystick-data'];
        $mayWrite = static fn(string $folder): bool => Host::call('is_writable', $folder) === true;

        return is_dir($inUploads) || !is_dir($usual) && !$mayWrite(self::content()) && $mayWrite(self::uploads())
            ? $inUploads
            : $usual;
    }
}

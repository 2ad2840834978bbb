<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** A file that is stored as PHP, behind a first line that keeps a web server from handing it out. */
final class GuardedFile
{
    /**
     * Reads `$plain` if that is still there, and else what follows the guard in `$guarded`.
     *
     * @return iterable<array{bytes: string}>|null In pieces. Null where neither can be read.
     */
    public static function read(string $guarded, ?string $plain = null): ?iterable
    {
        $isPlain = $plain !== null && Host::call('is_file', $plain) === true;
        /** @var resource|false $file */
        $file = Host::call('fopen', $isPlain ? $plain : $guarded, 'rb');

        return $file === false || !$isPlain && Host::call('fgets', $file) === false ? null : self::pieces($file);
    }

    /** In one step, for text without a PHP tag. Where its folder cannot be written, nothing happens. */
    public static function replace(string $path, string $text): void
    {
        $staged = substr($path, 0, -strlen('php')) . bin2hex(random_bytes(4)) . '.php';
        $whole = Folders::GUARD . $text;
        if (Host::call('file_put_contents', $staged, $whole) === strlen($whole)) {
            Host::call('chmod', $staged, 0o644);
            Host::call('rename', $staged, $path);
        }
        Host::call('unlink', $staged);
    }

    /**
     * @param resource $file
     * @return iterable<array{bytes: string}>
     */
    private static function pieces($file): iterable
    {
        while (($bytes = (string) Host::call('fread', $file, 1 << 20)) !== '') {
            yield ['bytes' => $bytes];
        }
    }
}

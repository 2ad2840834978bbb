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

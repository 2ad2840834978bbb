<?php

declare(strict_types=1);

namespace Tallystick\Core;

/**
 * Which files the core is run from.
 *
 * A worker keeps a library for as long as it lives, knows it by its path, and crashes if the file is
 * written over. So each build is loaded from a copy in the data folder, under a name of its own.
 */
final class Binaries
{
    /**
     * @return list<string> To be tried in turn.
     * @throws Failure
     */
    public static function library(): array
    {
        $shipped = Paths::library();
        // Where the site may not write to its plugins, it is not to run code from where it may.
        $copy = is_dir(Paths::data()) && fileowner(Paths::data()) === fileowner($shipped) ? self::copy($shipped) : null;
        if ($copy === null) {
            self::checkOnce($shipped);
        }
        // Another spelling of the path makes the loader look at the file again.
        $spelling = str_replace(['0', '1'], ['/', './'], decbin(crc32(self::stamp($shipped)) & 0xFFFF));

        return [...($copy === null ? [] : [$copy]), dirname($shipped) . "/{$spelling}" . basename($shipped)];
    }

    /**
     * An upload drops the run bit.
     *
     * @throws Failure
     */
    public static function program(): string
    {
        $shipped = Paths::program();
        if (!is_executable($shipped)) {
            self::checkSum($shipped, $shipped);
            Quiet::run(static fn(): bool => chmod($shipped, 0o755));
            clearstatcache();
        }

        return is_executable($shipped) ? $shipped : self::copy($shipped) ?? $shipped;
    }

    /** Changes with the file. */
    public static function stamp(string $file): string
    {
        return is_file($file) ? sprintf('%x-%x', (int) filesize($file), (int) filectime($file)) : '';
    }

    /** @throws Failure */
    private static function copy(string $shipped): ?string
    {
        [$folder, $name] = [Paths::data() . '/core', basename($shipped)];
        $copy = "{$folder}/" . self::stamp($shipped) . ".{$name}";
        if (is_file($copy)) {
            return $copy;
        }
        $staged = "{$copy}." . bin2hex(random_bytes(4));
        try {
            if (
                !Folders::make($folder)
                || !Quiet::run(static fn(): bool => copy($shipped, $staged) && chmod($staged, 0o755))
            ) {
                return null;
            }
            self::checkSum($shipped, $staged);

            return Quiet::run(static function () use ($folder, $name, $copy, $staged): bool {
                array_map(
                    static fn(string|false $older): bool => $older === $copy || unlink((string) $older),
                    (array) glob("{$folder}/*.{$name}"),
                );

                return rename($staged, $copy);
            })
                ? $copy
                : null;
        } finally {
            Quiet::run(static fn(): bool => unlink($staged));
        }
    }

    /**
     * An empty file remembers the result, as hashing the library takes longer than a request's own work.
     *
     * @throws Failure
     */
    private static function checkOnce(string $shipped): void
    {
        $mark = Paths::data() . '/core/' . self::stamp($shipped) . '.checked';
        if (!is_file($mark)) {
            self::checkSum($shipped, $shipped);
            Quiet::run(static fn(): bool => is_dir(Paths::data()) && Folders::make(dirname($mark)) && touch($mark));
        }
    }

    /**
     * Loading half of a file would crash the worker.
     *
     * @throws Failure
     */
    private static function checkSum(string $shipped, string $file): void
    {
        $list = dirname($shipped) . '/SHA256SUMS';
        $line = (string) hash_file('sha256', $file) . '  ' . basename($shipped) . "\n";
        if (is_readable($list) && !str_contains((string) file_get_contents($list), $line)) {
            /* translators: %s: a file's path. */
            $format = __('The file %s is damaged, or is still being uploaded. Install the plugin again.', 'tallystick');

            throw new Failure(sprintf($format, $shipped), Failure::UNAVAILABLE);
        }
    }
}

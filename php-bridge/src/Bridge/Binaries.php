<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Paths;

/**
 * Which files the core is run from.
 *
 * A worker keeps a library for as long as it lives, knows it by its path, and crashes if the file is
 * written over. So each build is loaded from a copy in the data folder, under a name of its own.
 *
 * The plugin's program only loads the library: src/bridge/launcher.c says where it looks for it.
 */
final class Binaries
{
    /**
     * @return list<string> To be tried in turn.
     * @throws Failure
     */
    public static function library(): array
    {
        $shipped = new Shipped(Paths::library());
        [$folder, $name] = [dirname($shipped->path), basename($shipped->path)];
        // Where the site may not write to its plugins, it is not to run code from where it may.
        $copy = self::isTheSitesOwn($shipped->path) ? $shipped->copyAs("{$shipped->stamp()}.{$name}") : null;
        if ($copy === null && !$shipped->isWhole()) {
            throw $shipped->damaged();
        }
        // Another spelling of the path makes the loader look at the file again.
        $spelling = str_replace(['0', '1'], ['/', './'], decbin(crc32($shipped->stamp()) & 0xFFFF));

        return [...($copy === null ? [] : [$copy]), "{$folder}/{$spelling}{$name}"];
    }

    /**
     * @return non-empty-list<string> The command that starts the program, whose path comes last.
     * @throws Failure
     */
    public static function program(): array
    {
        $shipped = new Shipped(Paths::program());
        $library = self::libraryOf($shipped);
        if (self::canRun($shipped->path)) {
            return [$shipped->path];
        }
        if (!$shipped->isWhole()) {
            throw $shipped->damaged();
        }
        // An upload drops the run bit. Setting one that is there would change the stamp with each request.
        if (Host::attempt(static fn(): bool => ((int) fileperms($shipped->path) & 0o111) !== 0o111)) {
            Host::call('chmod', $shipped->path, 0o755);
            clearstatcache();
        }
        if (self::canRun($shipped->path)) {
            return [$shipped->path];
        }
        // The folder is read-only, or on a disk that runs no programs.
        $name = "{$shipped->stamp()}-{$library?->stamp()}.tallystick";
        $copy = $shipped->copyAs($name);
        if ($copy !== null && self::canRun($copy) && ($library === null || $library->copyAs("{$name}.so") !== null)) {
            return [$copy];
        }
        // PHP can give no file the run bit, or cannot see it. The loader needs none.
        $loader = Elf::read($shipped->path)?->loader();

        return $loader === null ? [$shipped->path] : [$loader, $shipped->path];
    }

    /**
     * The library that lies beside the program. A program that lies alone is told of the site's library,
     * which a stand-alone build has no need of.
     *
     * @throws Failure
     */
    private static function libraryOf(Shipped $program): ?Shipped
    {
        $beside = new Shipped(dirname($program->path) . '/libtallystick.so');
        if ($beside->isReadable()) {
            return $beside->isWhole() ? $beside : throw $beside->damaged();
        }
        $own = new Shipped(Paths::library());
        // proc_open() could only replace the whole environment.
        Host::call('putenv', 'TALLYSTICK_LIBRARY' . ($own->isReadable() && $own->isWhole() ? "={$own->path}" : ''));

        return null;
    }

    private static function isTheSitesOwn(string $file): bool
    {
        if (Host::call('is_dir', Paths::data()) !== true) {
            return false;
        }

        return function_exists('fileowner')
            ? Host::call('fileowner', $file) === Host::call('fileowner', Paths::data())
            : Host::call('is_writable', $file) === true;
    }

    private static function canRun(string $file): bool
    {
        return Host::call('is_executable', $file) === true;
    }
}

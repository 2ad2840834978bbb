<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Constants;
use Tallystick\Base\Failure;
use Tallystick\Base\GuardedFile;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\Base\WebRoot;
use Tallystick\Bridge\Client;

/**
 * The files that retention writes. Where a web server can reach them, each ends in `.php` and starts
 * with a line that makes it print nothing.
 */
final class Archives
{
    private const GUARDED = '.php';

    public static function folder(): string
    {
        return untrailingslashit(Constants::text('TALLYSTICK_ARCHIVE_DIR') ?? Paths::state() . '/archives');
    }

    /** The folder, if the owner wants archives. */
    public static function wantedFolder(): ?string
    {
        return Options::isOn('tallystick_retention_archive') ? self::folder() : null;
    }

    /** @return list<string> As they are without a guard, newest first. */
    public static function names(): array
    {
        $files = (array) preg_grep('/^entries-[0-9a-f-]+\.jsonl(\.php)?$/D', Host::namesIn(self::folder()));

        return array_reverse(array_values(array_unique(array_map(static fn(mixed $file): string => basename(
            (string) $file,
            self::GUARDED,
        ), $files))));
    }

    /** @return list<string> The paths of those that a web server might hand out, as release 1 wrote them. */
    public static function unguarded(): array
    {
        $paths = array_map(static fn(string $name): string => self::folder() . "/{$name}", self::names());

        return (
            $paths !== [] && WebRoot::includes(self::folder()) ? array_values(array_filter($paths, is_file(...))) : []
        );
    }

    /** @throws Failure */
    public static function guard(Client $client): void
    {
        foreach (self::unguarded() as $path) {
            $client->call('guard_file', ['from' => $path, 'to' => $path . self::GUARDED]);
            Host::call('unlink', $path);
        }
    }

    /**
     * @return iterable<array{bytes: string}> One of names(), in pieces.
     * @throws Failure
     */
    public static function read(string $name): iterable
    {
        $path = self::folder() . "/{$name}";

        return (
            GuardedFile::read($path . self::GUARDED, $path) ?? throw new Failure(
                __('The web server’s user cannot read that archive.', 'tallystick'),
                Failure::FORBIDDEN,
            )
        );
    }
}

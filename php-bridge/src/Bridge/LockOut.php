<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;

/**
 * A system user who runs WordPress and cannot use the data folder. It is noted in the database, so
 * that the web server's side and WP-CLI's are both told. Only numbers are stored, never a command.
 */
final class LockOut
{
    /** For each user id, the day on which it was last locked out. */
    public const USERS = 'tallystick_locked_out';
    private const NO_ACCESS_LISTS = 'tallystick_no_access_lists';
    private const DAYS_REMEMBERED = 7;

    /** Whether this process is. */
    public static function isHere(): bool
    {
        clearstatcache();
        $lacks = static fn(string $right, string $path): bool => (
            Host::call('file_exists', $path) === true
            && Host::call($right, $path) === false
        );

        return (
            $lacks('is_readable', Paths::data())
            || $lacks('is_readable', dirname(Paths::keyFile()))
            || $lacks('is_readable', Paths::keyFile())
            || $lacks('is_readable', Paths::state())
            || $lacks('is_readable', Paths::state() . '/journal')
            || $lacks('is_writable', Paths::state())
            && Host::call('fileowner', Paths::state()) !== self::ownUser()
            || $lacks('is_readable', Paths::uploads())
            && Host::call('is_dir', Paths::data()) === false
        );
    }

    /** Notes that this process's user is locked out, or no longer is. */
    public static function note(): void
    {
        $users = self::stored();
        $user = self::ownUser();
        $now = self::isHere() ? array_replace($users, [$user => self::today()]) : array_diff_key($users, [$user => 0]);
        self::store($now);
    }

    /**
     * Has the core let in the users whom it knows, if the file system allows that.
     *
     * @throws Failure Where this process cannot use the log's key.
     */
    public static function letOthersIn(Client $client): void
    {
        if ($client->call('share_files') === true) {
            delete_option(self::NO_ACCESS_LISTS);
            // A user who is locked out cannot let itself in.
            $admitted = array_diff(self::knownUsers(), self::isHere() ? [self::ownUser()] : []);
            self::store(array_diff_key(self::stored(), array_flip($admitted)));
        } else {
            update_option(self::NO_ACCESS_LISTS, '1', autoload: true);
        }
    }

    /** Null where nobody is locked out. */
    public static function fix(): ?Fix
    {
        $user = self::isHere() ? self::ownUser() : array_key_first(self::stored());
        if ($user === null) {
            return null;
        }
        $folder = Host::call('is_dir', Paths::data()) === true ? Paths::data() : Paths::uploads();
        $owner = self::nameOf((int) Host::call('fileowner', $folder));
        $problem = sprintf(
            /* translators: 1 and 3: names of system users, 2: a folder's path. */
            __(
                'The server’s user %1$s runs WordPress, but cannot use the folder %2$s, which belongs to %3$s. Changes made as %1$s wait in the database until WordPress runs as %3$s and seals them.',
                'tallystick',
            ),
            self::nameOf($user),
            $folder,
            $owner,
        );
        $fix = self::fixFor($user, $owner, $folder);

        return new Fix("{$problem} {$fix->advice}", $fix->code);
    }

    private static function fixFor(int $user, string $owner, string $folder): Fix
    {
        if ($folder !== Paths::data() || Options::peek(self::NO_ACCESS_LISTS) !== null) {
            $group = self::nameOf((int) Host::call('filegroup', Paths::ownerModel()), '/etc/group');
            [$group, $folder, $guest, $owner] = array_map(Host::shellWord(...), [
                $group,
                $folder,
                self::nameOf($user),
                $owner,
            ]);

            return new Fix(
                __(
                    'To fix it, run this on the server, or ask your host to. Then restart the web server.',
                    'tallystick',
                ),
                "sudo chgrp -R {$group} {$folder} && sudo chmod -R g+rwX {$folder}"
                . " && sudo usermod -aG {$group} {$guest} && sudo usermod -aG {$group} {$owner}",
            );
        }
        /* translators: %s: the name of a system user. */
        $visit = __(
            'To fix it, Tallystick has to run once as %s. If that is the web server’s user, open the WordPress dashboard. If it is WP-CLI’s user, run `wp tallystick setup`.',
            'tallystick',
        );
        /* translators: %s: the name of a system user. */
        $add = __(
            'To fix it, put this line in wp-config.php. Tallystick then has to run once as %s. If that is the web server’s user, open the WordPress dashboard. If it is WP-CLI’s user, run `wp tallystick setup`.',
            'tallystick',
        );
        $line = "define('TALLYSTICK_USERS', '" . implode(',', [...SiteConfig::addedUsers(), $user]) . "');";

        return in_array($user, self::knownUsers(), strict: true)
            ? new Fix(sprintf($visit, $owner))
            : new Fix(sprintf($add, $owner), $line);
    }

    /** @return list<int> Those whom the core lets in by itself. */
    private static function knownUsers(): array
    {
        $owner = static fn(string $folder): int => (int) Host::call('fileowner', $folder);

        return [...SiteConfig::addedUsers(), ...array_map($owner, [Paths::ownerModel(), ...Paths::ofOtherUsers()])];
    }

    private static function ownUser(): int
    {
        /** @var int|false $user */
        $user = Host::call('posix_geteuid');

        return (int) ($user === false ? Host::call('fileowner', '/proc/self') : $user);
    }

    /** The number itself where the list does not have it, or may not be read. */
    private static function nameOf(int $id, string $list = '/etc/passwd'): string
    {
        $match = [];
        preg_match("/^([\\w.-]+):[^:]*:{$id}:/m", (string) Host::call('file_get_contents', $list), $match);

        return $match[1] ?? (string) $id;
    }

    /** @return array<int, int> */
    private static function stored(): array
    {
        /** @var array<int, int> */
        return array_filter(
            Items::of(Options::peek(self::USERS)),
            static fn(mixed $day, int|string $user): bool => (
                is_int($user)
                && is_int($day)
                && $day > (self::today() - self::DAYS_REMEMBERED)
            ),
            ARRAY_FILTER_USE_BOTH,
        );
    }

    /** @param array<int, int> $users */
    private static function store(array $users): void
    {
        if ($users !== self::stored()) {
            Database::aside(static fn(): bool => $users === []
                ? delete_option(self::USERS)
                : update_option(self::USERS, $users, autoload: true));
        }
    }

    private static function today(): int
    {
        return intdiv(time(), 86_400);
    }
}

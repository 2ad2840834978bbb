<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Host;
use Tallystick\Base\Paths;

/**
 * Shows other requests that this one has written something which it cannot log yet, such as a post that is still being filled.
 *
 * It is a shared lock on the site's data folder, which the comparison waits for. No writer ever waits.
 */
final class UnderWay
{
    /** @var array<string, resource> By what is under way. */
    private static array $locks = [];

    public static function begin(string $what): void
    {
        $folder = array_key_exists($what, self::$locks) ? false : self::open();
        if ($folder !== false && Host::call('flock', $folder, LOCK_SH | LOCK_NB) === true) {
            self::$locks[$what] = $folder;
        }
    }

    public static function end(string $what): void
    {
        unset(self::$locks[$what]);
    }

    /** Returns once no other request on this server has anything under way, and at that Unix time at the latest. */
    public static function await(float $deadline): void
    {
        // This request may have something under way itself.
        $folder = self::$locks === [] ? self::open() : false;
        while ($folder !== false && microtime(true) < $deadline && self::isLocked($folder)) {
            Host::call('usleep', 20_000);
        }
    }

    /** @param resource $folder */
    private static function isLocked(mixed $folder): bool
    {
        // A file system without such locks fails in another way.
        /** @var int $wouldWait */
        $wouldWait = 0;

        return function_exists('flock') && !flock($folder, LOCK_EX | LOCK_NB, $wouldWait) && $wouldWait === 1;
    }

    /** @return resource|false */
    private static function open(): mixed
    {
        /** @var resource|false */
        return Host::call('fopen', Paths::state(), 're');
    }
}

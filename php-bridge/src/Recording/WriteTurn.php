<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Database;
use Tallystick\Base\ProcessLock;

/**
 * Lets one request at a time read a value, have WordPress write it, and log that.
 *
 * It is for the few values that are compared with the log and that two requests may well write at once: roles, rights,
 * the active plugins and Tallystick's settings. A request that does not get its turn within a second goes on without it.
 */
final class WriteTurn
{
    private const PATIENCE_SECONDS = 1;

    /** The name of the lock that this request has asked for. */
    private static ?string $held = null;

    public static function take(string $subject): void
    {
        // WordPress fires no hook after a write that has failed.
        self::release();
        self::$held = ProcessLock::name($subject);
        self::run("DO GET_LOCK('" . self::$held . "', " . self::PATIENCE_SECONDS . ')');
    }

    public static function release(): void
    {
        $name = self::$held;
        self::$held = null;
        if ($name !== null) {
            self::run("DO RELEASE_LOCK('{$name}')");
        }
    }

    /** A proxy sends DO to the server that takes the writes. A cluster without named locks refuses it, in silence. */
    private static function run(string $sql): void
    {
        Database::aside(static fn(): mixed => Database::primary()->query($sql));
    }
}

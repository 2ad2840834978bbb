<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use mysqli;
use mysqli_sql_exception;
use Tallystick\Core\Database;

/** What $wpdb's connection can tell of its transaction, where statements do not. */
final class Link
{
    public const STANDING = 'standing';
    public const ENDED = 'ended';
    public const LOST = 'lost';

    private const DEADLOCK = 1213;
    private const NO_SUCH_SAVEPOINT = 1305;
    private const CONNECTION_LOST = [1927, 2006, 2013, 4031];

    /** Changes when $wpdb reconnects. */
    public static function id(): int
    {
        return (int) self::mysqli()?->thread_id;
    }

    public static function hasDeadlocked(): bool
    {
        return self::mysqli()?->errno === self::DEADLOCK;
    }

    /** A savepoint outlives its statement only inside a transaction, on MySQL and MariaDB alike. */
    public static function transactionState(): string
    {
        $link = self::mysqli();
        try {
            $link?->query('SAVEPOINT tallystick');
            $link?->query('RELEASE SAVEPOINT tallystick');
            $error = $link?->errno;
        } catch (mysqli_sql_exception $exception) {
            $error = $exception->getCode();
        }

        return match (true) {
            $error === self::NO_SUCH_SAVEPOINT => self::ENDED,
            in_array($error, self::CONNECTION_LOST, strict: true) => self::LOST,
            default => self::STANDING,
        };
    }

    private static function mysqli(): ?mysqli
    {
        /** @var object|false|null $link */
        $link = Database::wpdb()->__get('dbh');

        return $link instanceof mysqli ? $link : null;
    }
}

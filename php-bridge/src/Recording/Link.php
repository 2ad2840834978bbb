<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Error;
use mysqli;
use mysqli_result;
use mysqli_sql_exception;
use Tallystick\Base\Database;
use Tallystick\Base\Items;
use WeakReference;

/**
 * One of $wpdb's connections, and what it can tell of its transaction where statements do not.
 * A drop-in such as HyperDB has several, and changes between them from one statement to the next.
 */
final class Link
{
    public const STANDING = 'standing';
    public const ENDED = 'ended';
    public const LOST = 'lost';

    private const DEADLOCK = 1213;
    private const NO_SUCH_SAVEPOINT = 1305;
    private const CONNECTION_LOST = [1927, 2006, 2013, 4031];

    /** @var array<string, bool> By table. */
    private static array $rollsBack = [];

    /** @param WeakReference<mysqli> $connection Weak, so that one which $wpdb lets go of is closed. */
    private function __construct(
        private readonly WeakReference $connection,
        private readonly int $thread,
    ) {}

    /** The one that ran the last statement. */
    public static function last(): ?self
    {
        /** @var object|false|null $connection */
        $connection = Database::wpdb()->__get('dbh');

        return $connection instanceof mysqli
            ? new self(WeakReference::create($connection), self::threadOf($connection))
            : null;
    }

    public function isLast(): bool
    {
        return $this->open() === Database::wpdb()->__get('dbh');
    }

    public function isClosed(): bool
    {
        return $this->open() === null;
    }

    public function hasDeadlocked(): bool
    {
        return $this->open()?->errno === self::DEADLOCK;
    }

    /** A savepoint outlives its statement only inside a transaction, on MySQL and MariaDB alike. */
    public function transactionState(): string
    {
        $this->ask('SAVEPOINT tallystick');
        $this->ask('RELEASE SAVEPOINT tallystick');
        $error = $this->open()?->errno;

        return match (true) {
            $error === self::NO_SUCH_SAVEPOINT => self::ENDED,
            $error === null || in_array($error, self::CONNECTION_LOST, strict: true) => self::LOST,
            default => self::STANDING,
        };
    }

    /** @param string $table Of word characters only. A MyISAM table keeps its changes whatever the transaction does. */
    public function rollsBack(string $table): bool
    {
        return self::$rollsBack[$table] ??= $this->ask(
            "SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = '{$table}'
            AND engine IN (SELECT engine FROM information_schema.engines WHERE transactions = 'NO')",
        ) === [];
    }

    /** @return array<array-key, mixed> The first row. */
    private function ask(string $sql): array
    {
        try {
            $result = $this->open()?->query($sql);

            return $result instanceof mysqli_result ? Items::of($result->fetch_row()) : [];
        } catch (mysqli_sql_exception) {
            return [];
        }
    }

    private function open(): ?mysqli
    {
        $connection = $this->connection->get();

        return $connection !== null && $this->thread > 0 && self::threadOf($connection) === $this->thread
            ? $connection
            : null;
    }

    /**
     * A closed connection throws.
     *
     * @mago-expect analysis:avoid-catching-error
     */
    private static function threadOf(mysqli $connection): int
    {
        try {
            return $connection->thread_id;
        } catch (Error) {
            return 0;
        }
    }
}

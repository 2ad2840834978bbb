<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use mysqli;
use Tallystick\Core\Database;
use WP_Error;

/**
 * Follows $wpdb's transactions. The core has a connection of its own, which would not roll back
 * with them, so facts wait here until their change is committed.
 */
final class Transactions
{
    private const STATEMENT = '~^(?:\s|/\*.*?\*/|(?:--|\#)[^\n]*\n)*+(?:
        (?<begin>START\s+TRANSACTION|BEGIN(?!\s+NOT\b))
        | (?<commit>COMMIT)
        | ROLLBACK(?:\s+WORK)?\s+TO\s+(?:SAVEPOINT\s+)?`?(?<return>[^`;\s]+)
        | (?<rollback>ROLLBACK)
        | SAVEPOINT\s+`?(?<mark>[^`;\s]+)
        | SET\s+(?:[^;]*?,\s*)?(?:SESSION\s+|LOCAL\s+|@@(?:SESSION\.|LOCAL\.)?)?autocommit\s*:?=\s*[\'"]?(?<autocommit>\w+)
        | (?<implicit>(?:CREATE|DROP)(?!\s+(?:OR\s+REPLACE\s+)?TEMPORARY)|ALTER|RENAME|TRUNCATE|LOCK|OPTIMIZE|REPAIR|FLUSH|GRANT|REVOKE|ANALYZE\s+TABLE)
    )\b~isx';

    private const DEADLOCK = 1213;
    private const NO_SUCH_SAVEPOINT = 1305;
    private const CONNECTION_LOST = [1927, 2006, 2013, 4031];

    private bool $hasBegun = false;
    private bool $autocommits = true;
    private int|false $process = false;
    private ?int $connection = null;

    /** @var list<Closure(): (bool|WP_Error)> */
    private array $held = [];

    /** @var array<string, int> For each savepoint, how much was held when it was set. */
    private array $savepoints = [];

    public function watch(): void
    {
        add_filter('query', $this->observe(...), PHP_INT_MAX);
    }

    public function isOpen(): bool
    {
        return $this->hasBegun || !$this->autocommits;
    }

    /**
     * Runs $send now, or at the commit. What is still held when the request ends is dropped, as
     * the server then rolls the transaction back.
     *
     * @param Closure(): (bool|WP_Error) $send
     */
    public function onCommit(Closure $send): bool|WP_Error
    {
        $this->noticeEnd();
        if (!$this->isOpen()) {
            return $send();
        }
        if ($this->connection === null) {
            register_shutdown_function($this->reconcile(...));
        }
        $this->connection = (int) self::link()?->thread_id;
        $this->held[] = $send;

        return true;
    }

    private function observe(mixed $query): mixed
    {
        $this->noticeEnd();
        $match = [];
        if (is_string($query) && preg_match(self::STATEMENT, $query, $match) === 1) {
            $this->follow(array_filter($match, static fn(string $group): bool => $group !== ''), $query);
        }

        return $query;
    }

    /** @param array<array-key, string> $statement */
    private function follow(array $statement, string $query): void
    {
        $this->process = getmypid();
        $this->reconcile();
        $kind = (string) array_key_first(array_filter($statement, is_string(...), ARRAY_FILTER_USE_KEY));
        $word = strtolower($statement[$kind]);
        if ($kind === 'mark') {
            $this->savepoints[$word] = count($this->held);
        } elseif ($kind === 'return') {
            $this->held = array_slice($this->held, 0, $this->savepoints[$word] ?? null);
        } elseif ($kind === 'autocommit') {
            $this->setAutocommit($word);
        } else {
            $this->finish($kind, $query);
        }
    }

    private function finish(string $kind, string $query): void
    {
        // The filter runs before the statement: an entry too many is better than one lost.
        $kind === 'rollback' ? $this->close() : $this->commit();
        $this->hasBegun = $kind === 'begin' || $kind !== 'implicit' && preg_match('/\bAND\s+CHAIN\b/i', $query) === 1;
    }

    private function setAutocommit(string $value): void
    {
        $autocommits = !in_array($value, ['0', 'off', 'false'], strict: true);
        if ($autocommits && !$this->autocommits) {
            $this->commit();
        }
        $this->autocommits = $autocommits;
    }

    /** A deadlock or a reconnect ends a transaction without a statement, and a forked child owns none of it. */
    private function noticeEnd(): void
    {
        if (!$this->isOpen()) {
            return;
        }
        $link = self::link();
        if ($this->process !== getmypid() || $this->held !== [] && (int) $link?->thread_id !== $this->connection) {
            $this->close();
            $this->autocommits = true;
        } elseif ($link?->errno === self::DEADLOCK) {
            $this->close();
        }
    }

    /**
     * Asks the server whether the transaction still stands: a savepoint outlives its statement only
     * inside one. If it was ended past $wpdb, it is taken for committed, so that nothing is lost.
     */
    private function reconcile(): void
    {
        $this->noticeEnd();
        $answer = $this->held === [] ? 0 : self::trySavepoint();
        if ($answer === self::NO_SUCH_SAVEPOINT) {
            $this->commit();
        } elseif (in_array($answer, self::CONNECTION_LOST, strict: true)) {
            $this->close();
        }
    }

    /** @return int The server's error number, or 0. */
    private static function trySavepoint(): int
    {
        $link = self::link();
        try {
            $link?->query('SAVEPOINT tallystick');
            $link?->query('RELEASE SAVEPOINT tallystick');
        } catch (\mysqli_sql_exception $error) {
            return (int) $error->getCode();
        }

        return $link->errno ?? 0;
    }

    private static function link(): ?mysqli
    {
        /** @var object|false|null $link */
        $link = Database::wpdb()->__get('dbh');

        return $link instanceof mysqli ? $link : null;
    }

    private function commit(): void
    {
        $held = $this->held;
        $this->close();
        foreach ($held as $send) {
            $send();
        }
    }

    private function close(): void
    {
        $this->held = [];
        $this->savepoints = [];
        $this->hasBegun = false;
    }
}

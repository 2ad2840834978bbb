<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Host;
use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Throwable;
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
        | (?<implicit>(?:CREATE|DROP)(?!\s+(?:OR\s+REPLACE\s+)?TEMPORARY)|ALTER|RENAME|TRUNCATE|LOCK|UNLOCK|OPTIMIZE|REPAIR|FLUSH|GRANT|REVOKE|ANALYZE\s+TABLE)
    )\b~isx';

    private bool $hasBegun = false;
    private bool $autocommits = true;
    private ?int $process = null;
    private bool $reconcilesAtEnd = false;

    private TransactionReach $reach;

    /** @var list<Closure(): (bool|WP_Error)> */
    private array $held = [];

    /** @var array<string, int> For each savepoint, how much was held when it was set. */
    private array $savepoints = [];

    public function __construct()
    {
        $this->reach = new TransactionReach();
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
        if (!$this->isOpen() || !$this->reach->coversLastWrite()) {
            return $send();
        }
        if (!$this->reconcilesAtEnd) {
            $this->reconcilesAtEnd = true;
            Shield::atShutdown($this->reconcile(...));
        }
        $this->held[] = $send;

        return true;
    }

    public function observe(mixed $query): mixed
    {
        $this->noticeEnd();
        $match = [];
        if (!is_string($query) || str_starts_with($query, 'SELECT')) {
            return $query;
        }
        if (preg_match(self::STATEMENT, $query, $match) === 1) {
            $this->follow(array_filter($match, static fn(string $group): bool => $group !== ''), $query);
        } elseif ($this->isOpen()) {
            $this->reach->expect($query);
        }

        return $query;
    }

    /** @param array<array-key, string> $statement */
    private function follow(array $statement, string $query): void
    {
        $this->process = Host::processId();
        $this->reconcile();
        $kind = (string) array_key_first(array_filter($statement, is_string(...), ARRAY_FILTER_USE_KEY));
        $word = strtolower($statement[$kind]);
        match ($kind) {
            'mark' => $this->savepoints[$word] = count($this->held),
            'return' => $this->returnTo($word),
            'autocommit' => $this->setAutocommit($word),
            default => $this->finish($kind, $query),
        };
    }

    private function returnTo(string $savepoint): void
    {
        $this->held = array_slice($this->held, 0, $this->savepoints[$savepoint] ?? null);
    }

    private function finish(string $kind, string $query): void
    {
        // UNLOCK TABLES commits only what LOCK TABLES began, and that ends a transaction opened by BEGIN.
        if ($this->hasBegun && stripos(ltrim($query), 'UNLOCK') === 0) {
            return;
        }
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
        $link = $this->reach->link();
        if ($this->process !== Host::processId() || $link?->isClosed() === true) {
            $this->close();
            $this->autocommits = true;
        } elseif ($link?->hasDeadlocked() === true) {
            $this->close();
        }
    }

    /** A transaction that was ended past $wpdb is taken for committed, so that nothing is lost. */
    private function reconcile(): void
    {
        $this->noticeEnd();
        match ($this->held === [] ? Link::STANDING : $this->reach->link()?->transactionState()) {
            Link::ENDED => $this->commit(),
            Link::LOST => $this->close(),
            default => null,
        };
    }

    private function commit(): void
    {
        $held = $this->held;
        $this->close();
        foreach ($held as $send) {
            try {
                $send();
            } catch (Throwable $error) {
                Missed::count($error, get_current_blog_id());
            }
        }
    }

    private function close(): void
    {
        $this->held = [];
        $this->savepoints = [];
        $this->hasBegun = false;
        $this->reach = new TransactionReach();
    }

    /**
     * The ending for a read of rows, by their primary key, that WordPress is about to write. With it, the read waits for
     * another request's transaction as that write would, and so gives what the write replaces. Inside a transaction it is
     * left off, because a deadlock there would roll the caller's work back without their knowing.
     */
    public static function waitingForWriters(): string
    {
        return Services::get(self::class)->isOpen() ? '' : ' FOR UPDATE';
    }
}

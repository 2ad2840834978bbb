<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Services;
use Tallystick\Recording\Transactions;

/** Writes that are kept or taken back together, where the tables have transactions. */
final class AllOrNothing
{
    private static ?self $running = null;

    private readonly TouchedCaches $caches;
    private bool $isOpen = true;

    /** @throws Failure */
    private function __construct(
        private readonly bool $isInner,
    ) {
        // Beginning a transaction would commit one that other code has open.
        Database::write($isInner ? 'SAVEPOINT tallystick_edit' : 'START TRANSACTION');
        $this->caches = new TouchedCaches();
    }

    /**
     * Inside another run, it is part of that one.
     *
     * @template T
     * @param Closure(Closure(): void): T $work It gets a function that keeps its writes before it has ended.
     * @return T
     * @throws Failure
     */
    public static function run(Closure $work): mixed
    {
        if (self::$running !== null) {
            return $work(static function (): void {});
        }
        $writes = new self(Services::get(Transactions::class)->isOpen());
        self::$running = $writes;
        try {
            $result = $work($writes->keep(...));
            $writes->keep();

            return $result;
        } finally {
            $writes->takeBack();
        }
    }

    /** For posts that are put into the cache without a hook. */
    public static function noteCached(int ...$posts): void
    {
        self::$running?->caches->notePosts(...$posts);
    }

    /** @throws Failure */
    private function keep(): void
    {
        if ($this->isOpen && !$this->isInner) {
            Database::write('COMMIT');
        }
        $this->close();
    }

    private function takeBack(): void
    {
        if ($this->isOpen) {
            $this->close();
            Database::wpdb()->query($this->isInner ? 'ROLLBACK TO SAVEPOINT tallystick_edit' : 'ROLLBACK');
            $this->caches->forget();
        }
    }

    private function close(): void
    {
        if ($this->isOpen) {
            $this->isOpen = false;
            $this->caches->stopListening();
            self::$running = null;
        }
    }
}

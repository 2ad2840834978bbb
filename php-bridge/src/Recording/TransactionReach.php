<?php

declare(strict_types=1);

namespace Tallystick\Recording;

/**
 * Which connection a transaction is on, and whether its rollback would take the last write back.
 * The `query` filter runs before a statement, so what a statement did is learnt at the next one.
 */
final class TransactionReach
{
    private const READ = '/^[\s(]*(?:SELECT|SHOW|DESC|EXPLAIN)/i';
    private const TABLE = '/^\s*(?:(?:INSERT|REPLACE)(?:\s+IGNORE)?\s+INTO|UPDATE|DELETE\s+FROM)\s+`?(\w+)/i';

    private ?Link $link = null;
    private ?string $writtenTable = null;
    private bool $isWriting = false;
    private bool $wroteElsewhere = false;

    /** For a statement that is about to run. */
    public function expect(string $statement): void
    {
        $match = [];
        if (preg_match(self::READ, $statement) !== 1) {
            preg_match(self::TABLE, $statement, $match);
            [$this->writtenTable, $this->isWriting] = [$match[1] ?? null, true];
        }
    }

    /** It must be asked for after each statement, from the one that began the transaction on. */
    public function link(): ?Link
    {
        $this->link ??= Link::last();
        if ($this->isWriting) {
            [$this->wroteElsewhere, $this->isWriting] = [$this->link?->isLast() === false, false];
        }

        return $this->link;
    }

    /** Not where it went over another connection, or to a table without transactions. */
    public function coversLastWrite(): bool
    {
        return (
            !$this->wroteElsewhere
            && ($this->writtenTable === null || $this->link?->rollsBack($this->writtenTable) !== false)
        );
    }
}

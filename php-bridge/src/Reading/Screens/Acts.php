<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Services;
use Tallystick\Base\Wire;
use Tallystick\Reading\Entries;

/**
 * Entries as people think of them. One save, one import or one visit to a vault is one act.
 *
 * @phpstan-import-type Shown from Entries
 * @phpstan-type Act array{entries: non-empty-list<Shown>, is_cut: bool}
 */
final class Acts
{
    /** Past this many, the rest of a request's entries are passed over, and the act links to them. */
    private const MOST_ENTRIES = 60;
    private const SLICE = 100;
    private const VISIT_SECONDS = 1800;

    /** @var list<Act> */
    public array $found = [];

    /** Where to go on, or null at the end of the log. */
    public ?int $next = null;

    /** @var array<string, int> The place of each act that may get further entries. */
    private array $open = [];

    /**
     * @param array<string, mixed> $filter
     * @param list<string> $folded The requests that earlier pages have shown enough of.
     * @param 'asc'|'desc' $order
     */
    public function __construct(
        private readonly array $filter,
        public array $folded = [],
        private readonly string $order = 'desc',
    ) {}

    /**
     * Finds what it can in a moment. Fewer than $wanted with a `next` means that the search is not over.
     *
     * @throws Failure
     */
    public function find(?int $cursor, int $wanted): self
    {
        [$deadline, $this->next] = [microtime(true) + (Entries::budget() / 1000), $cursor];
        do {
            $slice = Services::get(Entries::class)->glance([
                'filter' => ['folded' => $this->folded] + $this->filter,
                'cursor' => $this->next,
                'limit' => min(self::SLICE, (5 * $wanted) + self::MOST_ENTRIES),
                'oldest_first' => $this->order === 'asc',
            ]);
            $folded = $this->folded;
            foreach ($slice['entries'] as $entry) {
                if (!$this->take($entry, $wanted)) {
                    return $this;
                }
                $this->next = $entry['seq'];
                if ($folded !== $this->folded) {
                    continue 2;
                }
            }
            $this->next = $slice['next'];
        } while ($this->next !== null && microtime(true) < $deadline);

        return $this;
    }

    /** @param Shown $entry */
    public static function moment(array $entry): int
    {
        return (int) strtotime("{$entry['timestamp']} UTC");
    }

    /** @param Shown $entry */
    public static function object(array $entry): string
    {
        return (string) $entry['object_type'] . ':' . (string) $entry['object_id'];
    }

    /**
     * False where it would begin one act too many.
     *
     * @param Shown $entry
     */
    private function take(array $entry, int $wanted): bool
    {
        $key = $this->key($entry);
        $place = $this->open[$key] ?? -1;
        $act = $this->found[$place] ?? null;
        if ($act === null || !self::goesOn($act, $entry)) {
            if (count($this->found) === $wanted) {
                return false;
            }
            $this->open[$key] = count($this->found);
            $this->found[] = ['entries' => [$entry], 'is_cut' => false];

            return true;
        }
        $act['entries'][] = $entry;
        if (
            count($act['entries']) === self::MOST_ENTRIES
            && $this->isOneAct($entry)
            && $entry['outcome'] === 'success'
        ) {
            $act['is_cut'] = true;
            $this->folded = array_slice([...$this->folded, (string) $entry['request_id']], -20);
        }
        array_splice($this->found, $place, 1, [$act]);

        return true;
    }

    /**
     * @param Act $act
     * @param Shown $entry
     */
    private static function goesOn(array $act, array $entry): bool
    {
        $last = $act['entries'][count($act['entries']) - 1];

        return (
            count($act['entries']) < (2 * self::MOST_ENTRIES)
            && ($entry['family'] !== 'vault' || abs(self::moment($last) - self::moment($entry)) <= self::VISIT_SECONDS)
        );
    }

    /** @param Shown $entry */
    private function key(array $entry): string
    {
        return Wire::json([
            $entry['family'] === 'vault' && $entry['outcome'] === 'success'
                ? 'vault'
                : $entry['request_id'] ?? $entry['seq'],
            $this->isOneAct($entry) ? null : self::object($entry),
            (int) $entry['user_id'],
            $entry['via'],
            $entry['outcome'],
            $entry['integrity'],
            $entry['reason'],
            $entry['reverts'],
        ]);
    }

    /**
     * Whether all of its request is. A script or a job does many things in one go.
     *
     * @param Shown $entry
     */
    private function isOneAct(array $entry): bool
    {
        return (
            $entry['request_id'] !== null
            && $entry['family'] !== 'vault'
            && $entry['channel'] !== 'cron'
            && preg_match('/^wp (eval|shell)/', (string) $entry['route']) !== 1
            && !(is_object($this->filter['is'] ?? null) && property_exists($this->filter['is'], 'request'))
        );
    }
}

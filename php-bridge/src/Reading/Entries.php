<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Generator;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Definitions;
use Tallystick\Reading\Sentences\Actors;
use Tallystick\Reading\Sentences\Changes;
use Tallystick\Reading\Sentences\Sentences;

/**
 * Entries as commands and routes give them: the core's fields, and four that are made for people.
 *
 * @phpstan-import-type Entry from Sentences
 * @phpstan-import-type Row from Changes
 * @phpstan-type Shown array{
 *     seq: int, log: string, object_type: string|null, object_id: int|string|null, user_id: int|null, user_login: string|null,
 *     action: string|null, field_name: string|null, old_value: string|null, new_value: string|null, timestamp: string, outcome: string,
 *     channel: string|null, request_id: string|null, adopted: bool, integrity: string, damage: string|null,
 *     blanked_by: int|null, actor_erased: bool, details: object, route: string|null,
 *     via: array{impersonator?: int, application?: string, job?: string, wordpress?: string}|null,
 *     occurred_at: string|null, imported: string|null, reason: string|null, reverts: int|null, family: string|null,
 *     object_name: string|null, row?: Row|null, name?: string,
 *     time: string, record: string, actor: string, event: string, ...<string, mixed>
 * }
 */
final class Entries
{
    /** Stands on both sides of each value in the sentences of glance(). */
    public const MARK = "\u{E000}";

    private const PAGE = 1000;
    private const PAGE_BYTES = 24 << 20;

    /** The core ends a reply after 4 MiB, and its last entry may have two values of the largest size. */
    private const LARGEST_REPLY = (4 << 20) + (2 * Definitions::VALUE_BYTES);

    public function __construct(
        private readonly Client $client,
        private readonly Sentences $sentences,
    ) {}

    /**
     * @param array{filter: array<string, mixed>, offset?: int, cursor?: int|null, oldest_first?: bool, orderby?: string} $query
     * @return Generator<int, array<string, mixed>>
     * @throws Failure
     */
    public function list(array $query, int $limit): Generator
    {
        $size = self::PAGE;
        do {
            ['entries' => $entries, 'next' => $next] = $this->fetch($query, min($limit, $size));
            $limit -= count($entries);
            // The database sends all that is asked for, also where only a few large entries fit a reply.
            $size = min(self::PAGE, 1 + (2 * count($entries)));
            $query = ['offset' => 0, 'cursor' => $next] + $query;
            while ($entries !== []) {
                yield $this->present(array_shift($entries));
            }
        } while ($next !== null && $limit > 0);
    }

    /**
     * For a caller that holds them all at once. It gets fewer than $limit, and a `next`, where they are too large.
     *
     * @param array{filter: array<string, mixed>, offset?: int, cursor?: int|null, oldest_first?: bool, orderby?: string} $query
     * @return array{entries: list<Shown>, next: int|null}
     * @throws Failure
     */
    public function page(array $query, int $limit): array
    {
        $shown = [];
        $bytes = 0;
        do {
            ['entries' => $entries, 'next' => $next] = $this->fetch($query, $limit - count($shown));
            foreach ($entries as $entry) {
                $shown[] = $this->present($entry);
                $bytes += strlen((string) $entry['old_value']) + strlen((string) $entry['new_value']);
            }
            $query = ['offset' => 0, 'cursor' => $next] + $query;
            $hasRoom = $bytes < self::PAGE_BYTES && Wire::hasRoomFor(3 * ($bytes + self::LARGEST_REPLY));
        } while ($next !== null && count($shown) < $limit && $hasRoom);

        return ['entries' => $shown, 'next' => $next];
    }

    /**
     * @param array<string, mixed> $query
     * @return array{entries: list<Entry>, next: int|null}
     * @throws Failure
     */
    private function fetch(array $query, int $limit): array
    {
        /** @var array{entries: list<Entry>, next: int|null} */
        return $this->client->call('list', ['limit' => $limit] + $query);
    }

    /**
     * @param array<string, mixed> $filter
     * @throws Failure
     */
    public function count(array $filter): int
    {
        return $this->countSome(['filter' => $filter])['count'];
    }

    /**
     * @param array{filter: array<string, mixed>, cursor?: int|null, budget_ms?: int} $query
     * @return array{count: int, next: int|null}
     * @throws Failure
     */
    public function countSome(array $query): array
    {
        /** @var array{count: int, next: int|null} */
        return $this->client->call('count', $query);
    }

    /**
     * What can be found in a moment, in the order of time and worded for a screen. Fewer than `limit` with a `next`
     * means that the rest of the log has not been searched yet.
     *
     * @param array{filter: array<string, mixed>, cursor: int|null, limit: int, oldest_first?: bool} $query
     * @return array{entries: list<Shown>, next: int|null}
     * @throws Failure
     */
    public function glance(array $query): array
    {
        /** @var array{entries: list<Entry>, next: int|null} $page */
        $page = $this->client->call('list', $query + ['orderby' => 'timeline', 'budget_ms' => self::budget()]);
        cache_users(Fields::ids(array_column($page['entries'], 'user_id')));

        return ['entries' => array_map($this->forScreen(...), $page['entries']), 'next' => $page['next']];
    }

    /** Milliseconds that a screen waits for one search or count. */
    public static function budget(): int
    {
        return max(0, (int) apply_filters('tallystick_search_budget', 200));
    }

    /**
     * @return Shown
     * @throws Failure
     */
    public function one(int $seq): array
    {
        /** @var Entry $entry */
        $entry = $this->client->call('show', ['seq' => $seq]);

        return $this->present($entry);
    }

    /**
     * @return Shown As for a list, but with its whole sentence.
     * @throws Failure
     */
    public function named(int $seq): array
    {
        /** @var Entry $entry */
        $entry = $this->client->call('show', ['seq' => $seq]);

        return ['event' => $this->sentences->of($entry)] + $this->forScreen($entry);
    }

    /**
     * @param Entry $entry
     * @return Shown
     */
    private function forScreen(array $entry): array
    {
        $name = Actors::displayName($entry);

        return (
            [
                'name' => $name,
                'event' => $this->sentences->underName($entry, $name, self::MARK),
                'row' => Sentences::row($entry, $name),
            ] + $this->present($entry)
        );
    }

    /**
     * @param Entry $entry
     * @return Shown
     */
    public function present(array $entry): array
    {
        $readable = [
            'time' => get_date_from_gmt($entry['timestamp']),
            'record' => Sentences::record($entry),
            'actor' => Actors::name($entry),
            'event' => $this->sentences->of($entry),
        ];

        /** @var Shown */
        return array_replace(
            array_diff_key($entry, ['change' => true]),
            ['details' => (object) $entry['details']],
            $readable,
        );
    }
}

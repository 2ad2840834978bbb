<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Generator;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Wording\Sentences;

/**
 * Entries as commands and routes give them: the core's fields, and three that are made for people.
 *
 * @phpstan-import-type Entry from Sentences
 */
final class Entries
{
    private const PAGE = 1000;

    public function __construct(
        private readonly Client $client,
        private readonly Sentences $sentences,
    ) {}

    /**
     * @param array{filter: array<string, mixed>, offset?: int, cursor?: int|null, oldest_first?: bool} $query
     * @return Generator<int, array<string, mixed>>
     * @throws Failure
     */
    public function list(array $query, int $limit): Generator
    {
        do {
            /** @var array{entries: list<Entry>, next: int|null} $page */
            $page = $this->client->call('list', ['limit' => min($limit, self::PAGE)] + $query);
            foreach ($page['entries'] as $entry) {
                yield $this->present($entry);
            }
            $limit -= count($page['entries']);
            $query = ['offset' => 0, 'cursor' => $page['next']] + $query;
        } while ($page['next'] !== null && $limit > 0);
    }

    /**
     * @param array<string, mixed> $filter
     * @throws Failure
     */
    public function count(array $filter): int
    {
        return (int) $this->client->call('count', ['filter' => $filter]);
    }

    /**
     * @return array<string, mixed>
     * @throws Failure
     */
    public function one(int $seq): array
    {
        /** @var Entry $entry */
        $entry = $this->client->call('show', ['seq' => $seq]);

        return $this->present($entry);
    }

    /**
     * @param Entry $entry
     * @return array<string, mixed>
     */
    private function present(array $entry): array
    {
        $readable = [
            'time' => get_date_from_gmt($entry['timestamp']),
            'record' => Sentences::record($entry),
            'event' => $this->sentences->of($entry),
        ];

        return array_replace(
            array_diff_key($entry, ['change' => true]),
            ['details' => (object) $entry['details']],
            $readable,
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Generator;
use Tallystick\Base\Failure;
use Tallystick\Base\LongJob;
use Tallystick\Base\Names;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Job;
use Tallystick\Reading\Sentences\Sentences;

/**
 * Files that the core writes a piece at a time. Each method opens and logs one, so that a refusal
 * comes before the first byte. The generator throws a Failure where the file cannot be finished.
 *
 * @phpstan-import-type Entry from Sentences
 * @phpstan-type Piece array{bytes: string, rows: int, position: int, total: int}
 * @phpstan-type Reply array{base64: string, done: bool, rows: int, position: int, total: int, wanted: list<string>, entries: list<Entry>}
 * @phpstan-type Shape array{format: string, for_spreadsheet: bool}
 */
final class Export
{
    public const TYPES = [
        'csv' => 'text/csv; charset=utf-8',
        'xlsx' => 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
        'json' => 'application/json',
        'jsonl' => 'application/x-ndjson',
    ];

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param array<string, mixed> $filter
     * @param Shape $shape
     * @return Generator<int, Piece>
     * @throws Failure
     */
    public function entries(array $filter, array $shape): Generator
    {
        $job = new Job($this->client);
        $job->call('export_entries', ['filter' => $filter] + $shape);

        return self::pieces($job, self::worded(...));
    }

    /**
     * @param array<string, mixed> $filter
     * @return Generator<int, Piece>
     * @throws Failure
     */
    public function bundle(array $filter): Generator
    {
        $job = new Job($this->client);
        $job->call('export_bundle', ['filter' => $filter]);

        return self::pieces($job, static fn(): array => []);
    }

    /**
     * @param callable(list<string>, list<Entry>): array<string, mixed> $feed Gets the names that are wanted, and the entries to word.
     * @return Generator<int, Piece>
     * @throws Failure
     */
    public static function pieces(Job $job, callable $feed): Generator
    {
        [$wanted, $entries] = [[], []];
        try {
            do {
                /** @var Reply $reply */
                $reply = $job->call('export_next', $feed($wanted, $entries));
                [$wanted, $entries] = [$reply['wanted'], $reply['entries']];
                yield [
                    'bytes' => (string) base64_decode($reply['base64'], strict: true),
                    'rows' => $reply['rows'],
                    'position' => $reply['position'],
                    'total' => $reply['total'],
                ];
            } while (!$reply['done']);
        } finally {
            $job->end();
        }
    }

    /**
     * @param list<string> $wanted
     * @param list<Entry> $entries
     * @return array<string, mixed>
     */
    private static function worded(array $wanted, array $entries): array
    {
        LongJob::breathe();
        $ids = ['user' => [], 'login' => [], 'post' => []];
        foreach ($wanted as $reference) {
            [$kind, $id] = explode(':', $reference) + ['', ''];
            $ids[$kind][] = $id;
        }
        $names = Names::of('user', $ids['user']) + Names::of('post', $ids['post']);
        foreach (Names::logins($ids['login']) as $id => $login) {
            $names["login:{$id}"] = $login;
        }

        return ['names' => (object) $names, 'records' => array_map(Services::get(Sentences::class)->of(...), $entries)];
    }
}

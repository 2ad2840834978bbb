<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Generator;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\LongJob;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Job;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Directory;
use Tallystick\Portal\Records\Projector;

/**
 * Files that the core writes a piece at a time. Each method opens and logs one, so that a refusal
 * comes before the first byte. The generator throws a Failure where the file cannot be finished.
 *
 * @phpstan-import-type Criteria from Directory
 * @phpstan-type Piece array{bytes: string, rows: int, position: int, total: int}
 * @phpstan-type Reply array{base64: string, done: bool, rows: int, position: int, total: int, wanted: list<string>}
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

    private const RECORDS_PER_PIECE = 200;

    public function __construct(
        private readonly Client $client,
        private readonly Fields $fields,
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

        return self::pieces($job, self::named(...));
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
     * @param Criteria $criteria
     * @param Shape $shape
     * @return Generator<int, Piece>
     * @throws Failure
     */
    public function records(string $type, array $criteria, Viewer $viewer, array $shape): Generator
    {
        $job = new Job($this->client);
        $job->call('export_records', [
            'type' => $type,
            'viewer' => $viewer->forCore(),
            'criteria' => (object) array_diff_assoc($criteria, Directory::DEFAULTS),
        ] + $shape);

        return $this->directory($job, $type, $criteria, $viewer);
    }

    /**
     * @param Criteria $criteria
     * @return Generator<int, Piece>
     * @throws Failure
     */
    private function directory(Job $job, string $type, array $criteria, Viewer $viewer): Generator
    {
        [$directory, $projector] = [new Directory($this->fields), new Projector($this->client, $this->fields)];
        $after = 0;
        $feed = static function () use ($type, $criteria, $viewer, $directory, $projector, &$after): array {
            LongJob::breathe();
            $posts = $directory->after($after, self::RECORDS_PER_PIECE, $type, $criteria, $viewer);
            $after = max([$after, ...array_column($posts, 'ID')]);

            return $projector->forFile($type, $posts) + ['is_last' => count($posts) < self::RECORDS_PER_PIECE];
        };
        Database::write('START TRANSACTION WITH CONSISTENT SNAPSHOT');
        try {
            yield from self::pieces($job, $feed);
        } finally {
            Database::wpdb()->query('COMMIT');
        }
    }

    /**
     * @param callable(list<string>): array<string, mixed> $feed
     * @return Generator<int, Piece>
     * @throws Failure
     */
    private static function pieces(Job $job, callable $feed): Generator
    {
        $wanted = [];
        try {
            do {
                /** @var Reply $reply */
                $reply = $job->call('export_next', $feed($wanted));
                $wanted = $reply['wanted'];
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
     * @return array<string, mixed>
     */
    private static function named(array $wanted): array
    {
        LongJob::breathe();
        $ids = ['user' => [], 'login' => [], 'post' => []];
        foreach ($wanted as $reference) {
            [$kind, $id] = explode(':', $reference) + ['', ''];
            $ids[$kind][] = $id;
        }
        $names = Fields::names('user', $ids['user']) + Fields::names('post', $ids['post']);
        foreach (Fields::logins($ids['login']) as $id => $login) {
            $names["login:{$id}"] = $login;
        }

        return ['names' => (object) $names];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Generator;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\LongJob;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Job;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Screens\DirectoryScreen;
use Tallystick\Reading\Export;
use Tallystick\Ui\Download;

/**
 * A directory of records as a file.
 *
 * @phpstan-import-type Criteria from Directory
 * @phpstan-import-type Piece from Export
 * @phpstan-import-type Shape from Export
 */
final class RecordExport
{
    private const RECORDS_PER_PIECE = 200;

    public function __construct(
        private readonly Client $client,
    ) {}

    /** @throws Failure */
    public function download(): ?string
    {
        [$type, $format] = [Input::text('type'), Download::format()];
        $pieces = $this->open(
            in_array($type, RecordTypes::withClients(), strict: true) ? $type : '',
            DirectoryScreen::criteria(),
            Viewer::current(),
            ['format' => $format, 'for_spreadsheet' => true],
        );
        Download::send(Download::name("{$type}s", $format), Export::TYPES[$format], $pieces);

        return null;
    }

    /**
     * @param Criteria $criteria
     * @param Shape $shape
     * @return Generator<int, Piece>
     * @throws Failure
     */
    public function open(string $type, array $criteria, Viewer $viewer, array $shape): Generator
    {
        $job = new Job($this->client);
        $keys = (new Directory())->metaKeys($type, $criteria, $viewer);
        $job->call('export_records', [
            'type' => $type,
            'viewer' => $viewer->forCore(),
            'meta_keys' => array_map(Wire::name(...), $keys),
            'criteria' => (object) array_diff_assoc($criteria, Directory::DEFAULTS),
        ] + $shape);

        return $this->directory(
            $job,
            $type,
            $criteria,
            $viewer,
            array_values(array_diff($keys, array_column(Fields::of($type), 'key'))),
        );
    }

    /**
     * @param Criteria $criteria
     * @param list<string> $otherKeys
     * @return Generator<int, Piece>
     * @throws Failure
     */
    private function directory(Job $job, string $type, array $criteria, Viewer $viewer, array $otherKeys): Generator
    {
        [$directory, $projector] = [new Directory(), new Projector($this->client)];
        $after = 0;
        $feed = static function () use ($type, $criteria, $viewer, $otherKeys, $directory, $projector, &$after): array {
            LongJob::breathe();
            $posts = $directory->after($after, self::RECORDS_PER_PIECE, $type, $criteria, $viewer);
            $after = max([$after, ...array_column($posts, 'ID')]);

            return (
                $projector->forFile($type, $posts, $otherKeys) + ['is_last' => count($posts) < self::RECORDS_PER_PIECE]
            );
        };
        Database::write('START TRANSACTION WITH CONSISTENT SNAPSHOT');
        try {
            yield from Export::pieces($job, $feed);
        } finally {
            Database::wpdb()->query('COMMIT');
        }
    }
}

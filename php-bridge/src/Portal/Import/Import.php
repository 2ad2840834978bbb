<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\LongJob;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Job;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Fields\FieldSettings;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Records\Projector;
use WP_Post;

/**
 * One file, open in the core. It is passed over twice, a batch at a time: to check, and to write.
 *
 * @phpstan-import-type Plan from Editor
 * @phpstan-import-type Lacking from Missing
 * @phpstan-type Column array{number: int, header: string, field: string|null, basis: string, is_unknown: bool, is_joined: bool, sample: string, odd_values: list<string>}
 * @phpstan-type Outline array{sha256: string, rows: int, columns: list<Column>, notes: list<string>, key: string, marks: list<string>, users: list<string>, missing: Lacking, obstacle: string|null}
 * @phpstan-type Verdict array{row: int, id: int, title: string, changes: list<array{string, string, string}>, plan: Plan, new_categories: list<string>, moves: bool, problems: list<array{string|null, string}>}
 * @phpstan-type Tally array{passed: int, created: int, updated: int, unchanged: int, refused: int}
 */
final class Import
{
    public const START = ['passed' => 0, 'created' => 0, 'updated' => 0, 'unchanged' => 0, 'refused' => 0];

    private const BATCH = 100;

    /** @var Outline|null */
    private ?array $outline = null;

    private readonly Job $job;

    /** @var list<int> Each row's record. */
    private array $matches = [];

    /** @param array<string, mixed> $options */
    public function __construct(
        private readonly Client $client,
        private readonly Viewer $viewer,
        public readonly string $type,
        private readonly string $file,
        private readonly array $options,
    ) {
        $this->job = new Job($client);
    }

    /**
     * @return Outline How the file reads against what the site has.
     * @throws Failure
     */
    public function outline(): array
    {
        return $this->outline ??= $this->open();
    }

    /** @throws Failure */
    public function missing(): Missing
    {
        return new Missing(
            $this->type,
            $this->outline()['missing'],
            ($this->options['create_missing'] ?? null) === true,
        );
    }

    /**
     * Rows are judged with stand-ins for what is missing, so the file is read again once that is there.
     *
     * @return bool False where the time ran out first.
     * @throws Failure
     */
    public function createMissing(int $deadline): bool
    {
        if (!$this->missing()->isToBeCreated()) {
            return true;
        }
        $isThrough = $this->missing()->create($deadline);
        $this->outline = null;
        if ($isThrough && $this->missing()->isToBeCreated()) {
            throw new Failure(sprintf(
                /* translators: %s: a list of what is missing. */
                __('The import stopped, because this could not be created. %s', 'tallystick'),
                implode(' ', $this->missing()->toCreate()),
            ));
        }

        return $isThrough;
    }

    /**
     * Judges the batch that follows what $tally has passed, and counts it in.
     *
     * @param Tally $tally
     * @return list<Verdict>
     * @throws Failure
     */
    public function check(array &$tally): array
    {
        $obstacle = $this->outline()['obstacle'];
        if ($obstacle !== null) {
            throw new Failure($obstacle);
        }
        LongJob::breathe();
        $ids = array_values(array_filter(array_slice($this->matches, $tally['passed'], self::BATCH)));
        _prime_post_caches($ids, false, false);
        $posts = array_filter(
            array_map(static fn(int $id): mixed => get_post($id), $ids),
            static fn(mixed $post): bool => $post instanceof WP_Post,
        );
        /** @var list<Verdict> $verdicts */
        $verdicts = $this->job->call('import_judge', [
            'from' => $tally['passed'],
            'count' => self::BATCH,
            'viewer' => $this->viewer->forCore(),
        ] + (new Projector($this->client))->forFile($this->type, array_values($posts)));
        $verdicts = array_map(self::guardTitle(...), $verdicts);
        foreach ($verdicts as $verdict) {
            $tally[self::outcome($verdict)]++;
            $tally['passed']++;
        }

        return $verdicts;
    }

    /**
     * The same, and writes the batch: all of it or, where the tables have transactions, none.
     *
     * @param Tally $tally
     * @throws Failure
     */
    public function write(array &$tally): void
    {
        $next = $tally;
        ImportWriter::write(
            $this->type,
            array_values(array_filter(
                $this->check($next),
                static fn(array $verdict): bool => self::outcome($verdict) !== 'unchanged',
            )),
        );
        $tally = $next;
    }

    /**
     * Logs the start of the writing, or its end. An import that changes nothing logs nothing.
     *
     * @param Tally $tally
     * @param 'started'|'finished' $moment
     * @throws Failure
     */
    public function announce(string $name, array $tally, string $moment): void
    {
        if (($tally['created'] + $tally['updated']) > 0) {
            $this->client->call('import_announce', [
                'type' => $this->type,
                'file' => $name,
                'sha256' => $this->outline()['sha256'],
                'rows' => $this->outline()['rows'],
                'created' => $tally['created'],
                'updated' => $tally['updated'],
                'is_finished' => $moment === 'finished',
            ]);
        }
    }

    /**
     * @param Verdict $verdict
     * @return 'refused'|'created'|'updated'|'unchanged'
     */
    public static function outcome(array $verdict): string
    {
        return match (true) {
            $verdict['problems'] !== [] => 'refused',
            $verdict['id'] === 0 => 'created',
            $verdict['changes'] !== [] => 'updated',
            default => 'unchanged',
        };
    }

    /**
     * @return Outline
     * @throws Failure
     */
    private function open(): array
    {
        $maps = [
            'map' => (object) ($this->options['map'] ?? []),
            'values' => (object) ($this->options['values'] ?? []),
        ];
        $ofTheSite = [
            'labels' => Imports::fields($this->type),
            'own_fields' => array_keys(FieldSettings::rows($this->type)),
        ];
        /** @var Outline $outline */
        $outline = $this->job->call('import_open', [
            'file' => $this->file,
            'type' => $this->type,
            'options' => $maps + $ofTheSite + $this->options,
        ]);
        (new Lookups($this->job))->teach($this->type, $outline);
        /** @var list<int> $matches */
        $matches = $this->job->call('import_match');
        $this->matches = $matches;

        /** @var Outline */
        return $this->job->call('import_outline');
    }

    /**
     * A title that WordPress stores otherwise would not be found again, and be made twice.
     *
     * @param Verdict $verdict
     * @return Verdict
     */
    private static function guardTitle(array $verdict): array
    {
        $title = $verdict['plan']['columns']['post_title'] ?? '';
        $stored = wp_unslash(sanitize_post_field('post_title', wp_slash($title), 0, 'db'));
        if (wp_specialchars_decode($stored, ENT_QUOTES) !== wp_specialchars_decode($title, ENT_QUOTES)) {
            $verdict['problems'][] = [
                null,
                __('the title has markup that WordPress would remove for this user', 'tallystick'),
            ];
        }

        return $verdict;
    }
}

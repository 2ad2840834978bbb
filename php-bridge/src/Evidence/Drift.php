<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\LongJob;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Overrides;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Recording\UnderWay;

/**
 * Holds every tracked record, and the site's users, roles and plugins, against the log, in steps. What differs is a
 * suspect, and becomes a finding only if it differs in the same way after a pause: an edit in progress has been
 * logged by then.
 *
 * @phpstan-type Fact array{state: string, value?: mixed}
 * @phpstan-type Compared array{field_name: string, source: string|null, logged: Fact, actual: Fact, differs: bool|null, obstacle?: string|null}
 * @phpstan-type Drifted array{id: int|string, kind: string, title: string|null, fields: list<Compared>}
 * @phpstan-type Finding array{type: string, id: int|string, kind: string, title: string|null, fields: list<Compared>}
 * @phpstan-type Suspect array{type: string, id: int|string, marks: list<string>, at: float|int}
 * @phpstan-type Survey array{
 *     done: bool, began: int, last_id: int, todo: list<array{string, string}>, after: int, suspects: list<Suspect>,
 *     checked: int, baselines: int, drifted: int, unaccounted: list<string>
 * }
 */
final class Drift
{
    /** For a request that is in the middle of making a post or saving a user. */
    private const LONGEST_WAIT_SECONDS = 30;

    public function __construct(
        private readonly Client $client,
        private readonly PresentRecords $records,
        private readonly SiteDrift $site,
        private readonly Overrides $overrides,
    ) {}

    /**
     * @return Survey
     * @throws Failure
     */
    public function begin(): array
    {
        // A filter that has gone may have kept changes out of the log.
        $this->overrides->review();
        $records = array_map(static fn(string $type): array => ['records', $type], TrackedTypes::all());

        return [
            'done' => false,
            'began' => time(),
            'last_id' => (int) (Database::rows('SELECT MAX(ID) FROM ' . Database::wpdb()->posts)[0][0] ?? 0),
            'todo' => [
                ...array_map(static fn(string $part): array => ['site', $part], $this->site->parts()),
                ...$records,
                ['snapshots', 'created'],
                ['snapshots', 'baseline'],
            ],
            'after' => 0,
            'suspects' => [],
            'checked' => 0,
            'baselines' => 0,
            'drifted' => 0,
            'unaccounted' => [],
        ];
    }

    /**
     * @param Survey $survey
     * @return Finding|null
     * @throws Failure
     */
    public function step(array &$survey): ?array
    {
        LongJob::breathe();
        [$task, $subject] = $survey['todo'][0] ?? ['suspects', ''];
        if ($task !== 'suspects') {
            $next = match ($task) {
                'site' => $this->passSite($survey, $subject),
                'records' => $this->passRecords($survey, $subject),
                default => $this->passSnapshots($survey, $subject),
            };
            [$survey['after'], $survey['todo']] = [$next ?? 0, array_slice($survey['todo'], $next === null ? 1 : 0)];

            return null;
        }
        $suspect = array_shift($survey['suspects']);
        $finding = $suspect === null ? null : $this->confirm($suspect);
        $survey['drifted'] += (int) ($finding !== null);
        if ($finding !== null && $finding['kind'] === 'appeared' && $finding['type'] !== SiteDrift::TYPE) {
            $survey['unaccounted'] = array_values(array_unique([...$survey['unaccounted'], $finding['type']]));
        }
        if ($survey['suspects'] === []) {
            $survey['done'] = true;
            Snapshots::noteComplete($survey['began'], $survey['last_id'], $survey['unaccounted']);
        }

        return $finding;
    }

    /**
     * Seals how the record differs, and takes it as it is from now on.
     *
     * @return bool False where it does not differ.
     * @throws Failure
     */
    public function acknowledge(string $type, int|string $id, string $reason): bool
    {
        return $this->examine($type, $id, $reason) !== null;
    }

    /** @throws Failure */
    public function differs(string $type, int|string $id): bool
    {
        return $this->examine($type, $id, null) !== null;
    }

    /**
     * @param Survey $survey
     * @throws Failure
     */
    private function passSite(array &$survey, string $part): ?int
    {
        $drifted = $this->site->compare($part, ['read_at' => self::microsecond()] + Snapshots::ofSite());
        $this->suspect($survey, SiteDrift::TYPE, ['drifted' => $drifted, 'baselines' => 0]);

        return null;
    }

    /**
     * @param Survey $survey
     * @throws Failure
     */
    private function passRecords(array &$survey, string $type): ?int
    {
        $moment = self::microsecond();
        $records = $this->records->after($type, $survey['after']);
        if ($records !== []) {
            $survey['checked'] += count($records);
            $this->suspect($survey, $type, $this->compare($type, [
                'records' => array_values($records),
                'read_at' => $moment,
            ]));
        }

        return array_key_last($records);
    }

    /**
     * @param Survey $survey
     * @throws Failure
     */
    private function passSnapshots(array &$survey, string $action): ?int
    {
        /** @var array{records: list<array{string, int}>, next: int|null} $page */
        $page = $this->client->call('snapshotted', ['action' => $action, 'after' => $survey['after']]);
        foreach (TrackedTypes::all() as $type) {
            $ids = array_map(
                static fn(array $record): int => $record[1],
                array_filter($page['records'], static fn(array $record): bool => $record[0] === $type),
            );
            $suspected = array_column(
                array_filter($survey['suspects'], static fn(array $suspect): bool => $suspect['type'] === $type),
                'id',
            );
            foreach (array_chunk(
                array_diff($ids === [] ? [] : PresentRecords::missing($type, array_values($ids)), $suspected),
                200,
            ) as $missing) {
                $this->suspect($survey, $type, $this->compare($type, [
                    'records' => [],
                    'missing' => $missing,
                    'read_at' => self::microsecond(),
                ]));
            }
        }

        return $page['next'];
    }

    /**
     * @param Survey $survey
     * @param array{drifted: list<Drifted>, baselines: int} $compared
     */
    private function suspect(array &$survey, string $type, array $compared): void
    {
        $survey['baselines'] += $compared['baselines'];
        foreach ($compared['drifted'] as $record) {
            $marks = [$record['kind'], ...array_map(self::mark(...), $record['fields'])];
            $survey['suspects'][] = [
                'type' => $type,
                'id' => $record['id'],
                'marks' => $marks,
                'at' => microtime(true),
            ];
        }
    }

    /**
     * @param Suspect $suspect
     * @return Finding|null
     * @throws Failure
     */
    private function confirm(array $suspect): ?array
    {
        $pause = min(60, (int) apply_filters('tallystick_drift_pause', 2));
        Host::call('usleep', max(0, (int) (min($pause, $suspect['at'] + $pause - microtime(true)) * 1e6)));
        UnderWay::await($suspect['at'] + self::LONGEST_WAIT_SECONDS);
        $again = $this->examine($suspect['type'], $suspect['id'], null);
        if ($again === null || !in_array($again['kind'], $suspect['marks'], strict: true)) {
            return null;
        }
        $fields = [];
        foreach ($again['fields'] as $field) {
            if (in_array(self::mark($field), $suspect['marks'], strict: true)) {
                $fields[] = $field;
            }
        }

        return (
            $again['kind'] === 'changed' && $fields === []
                ? null
                : [
                    'type' => $suspect['type'],
                    'id' => $again['id'],
                    'kind' => $again['kind'],
                    'title' => $again['title'],
                    'fields' => $fields,
                ]
        );
    }

    /**
     * @return Drifted|null
     * @throws Failure
     */
    private function examine(string $type, int|string $id, ?string $reason): ?array
    {
        if ($type === SiteDrift::TYPE) {
            $args =
                ['acknowledge' => $reason === null ? null : [$id, $reason]]
                + ['read_at' => self::microsecond()]
                + Snapshots::ofSite();

            return array_column($this->site->compare(SiteDrift::partOf((string) $id), $args), null, 'id')[$id] ?? null;
        }
        [$moment, $id] = [self::microsecond(), (int) $id];
        $record = $this->records->one($type, $id);

        return (
            $this->compare($type, [
                'records' => $record === null ? [] : [$record],
                'missing' => $record === null ? [$id] : [],
                'read_at' => $moment,
                'acknowledge' => $reason,
            ])['drifted'][0] ?? null
        );
    }

    /**
     * @param array<string, mixed> $args
     * @return array{drifted: list<Drifted>, baselines: int}
     * @throws Failure
     */
    private function compare(string $type, array $args): array
    {
        /** @var array{drifted: list<Drifted>, baselines: int} */
        return $this->client->call('drift', $args + ['type' => $type] + Snapshots::of($type));
    }

    /** @param Compared $field */
    private static function mark(array $field): string
    {
        return hash('xxh64', Wire::json($field));
    }

    private static function microsecond(): int
    {
        return (int) (microtime(true) * 1e6);
    }
}

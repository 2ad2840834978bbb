<?php

declare(strict_types=1);

namespace Tallystick\Recording\Migration;

use Tallystick\Base\Failure;
use Tallystick\Base\LongJob;
use Tallystick\Base\Signed;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Erased;
use Tallystick\Ui\Labels;

/**
 * Brings in another log's history, a slice at a time. The core never seals a row twice. The place that is kept here
 * spares reading the rows again, and keeps those that have since expired from coming back.
 *
 * @phpstan-type Tally array{after: int, read: int, rows: int, entries: int, done: bool}
 */
final class Migration
{
    private const PLACES = 'tallystick_migrated';
    private const WITHOUT_OVERLAP = 'tallystick_migrated_without_overlap';
    private const BATCH = 100;
    private const BATCH_BYTES = 4 << 20;

    /**
     * @param string $zone Of a source that does not keep its times in UTC.
     * @param int|null $before Rows from this Unix time on are left out.
     */
    public function __construct(
        private readonly Client $client,
        public readonly Source $source,
        private readonly string $zone = 'UTC',
        private readonly ?int $before = null,
    ) {}

    /**
     * When this log began. What another log has from then on, this one is likely to have too.
     *
     * @throws Failure
     */
    public static function ownBeginning(Client $client): int
    {
        /** @var array{entries: list<array{timestamp: string}>} $first */
        $first = $client->call('list', [
            'limit' => 1,
            'oldest_first' => true,
            'filter' => ['is' => ['family' => ['log']]],
        ]);

        return (int) strtotime(($first['entries'][0]['timestamp'] ?? 'now') . ' UTC');
    }

    /** Whether the last import from this source left out what both logs have. */
    public static function skipsOverlap(Source $source): bool
    {
        return (Signed::option(self::WITHOUT_OVERLAP)[$source->name] ?? null) === true;
    }

    /**
     * @return Tally
     * @throws Failure
     */
    public function start(): array
    {
        if (!$this->source->exists()) {
            throw new Failure(sprintf(
                /* translators: %s: a table's name. */
                __('There is nothing to import, because this site has no table %s.', 'tallystick'),
                $this->source->table(),
            ));
        }
        /** @var array{int, string} $place */
        $place = Signed::option(self::PLACES)[$this->source->name] ?? [0, ''];
        // A table that was emptied counts from 1 again.
        $found = $this->source->landmark($place[0]);
        $holds = $found !== null && ($found[0] > $place[0] || $found === $place);

        return ['after' => $holds ? $place[0] : 0, 'read' => 0, 'rows' => 0, 'entries' => 0, 'done' => false];
    }

    /** @throws Failure */
    public function waiting(): int
    {
        return $this->source->count($this->start()['after'], $this->before);
    }

    /**
     * @param Tally $tally
     * @return Tally With one more batch counted in.
     * @throws Failure
     */
    public function rehearse(array $tally): array
    {
        return $this->send($tally, $this->batch($tally['after']), ['is_dry_run' => true]);
    }

    /**
     * @param Tally $tally
     * @return Tally With one more batch sealed.
     * @throws Failure
     */
    public function advance(array $tally): array
    {
        [$rows, $name] = [$this->batch($tally['after']), $this->source->name];
        if ($tally['read'] === 0) {
            $choices = Signed::option(self::WITHOUT_OVERLAP) ?? [];
            Signed::store(self::WITHOUT_OVERLAP, array_replace($choices, [$name => $this->before !== null]));
        }
        if ($tally['rows'] === 0 && $this->send($tally, $rows, ['is_dry_run' => true])['rows'] > 0) {
            $this->client->call('migrate_announce', ['source' => $name]);
        }
        $next = $this->send($tally, $rows, ['is_dry_run' => false]);
        if ($rows !== []) {
            Signed::store(self::PLACES, [$name => $this->source->landmark($next['after'])]
            + (Signed::option(self::PLACES) ?? []));
        }
        if ($next['done'] && $next['rows'] > 0) {
            $this->client->call('migrate_announce', ['source' => $name, 'rows' => $next['rows']]);
        }

        return $next;
    }

    /** @param Tally $tally */
    public function outcome(array $tally): string
    {
        return sprintf(
            /* translators: 1: the name of a plugin, 2 and 3: numbers. */
            __(
                'The history of %1$s is in the log. Events imported now: %2$s. Entries made of them: %3$s.',
                'tallystick',
            ),
            Labels::source($this->source->name),
            number_format_i18n($tally['rows']),
            number_format_i18n($tally['entries']),
        );
    }

    /**
     * @return list<array{id: int, ...}>
     * @throws Failure
     */
    private function batch(int $after): array
    {
        LongJob::breathe();
        [$rows, $bytes] = [[], 0];
        foreach ($this->source->rows($after, $this->before, self::BATCH) as $row) {
            $bytes += strlen(Wire::json($row));
            if ($rows !== [] && $bytes > self::BATCH_BYTES) {
                break;
            }
            $rows[] = $row;
        }

        return $rows;
    }

    /**
     * @param Tally $tally
     * @param list<array{id: int, ...}> $rows
     * @param array{is_dry_run: bool} $mode
     * @return Tally
     * @throws Failure
     */
    private function send(array $tally, array $rows, array $mode): array
    {
        /** @var array{rows: int, entries: int} $made */
        $made = $this->client->call('migrate', [
            'source' => $this->source->name,
            'rows' => $rows,
            'zone' => $this->zone,
            'erased_users' => Erased::users(),
        ] + $mode);

        return [
            'after' => $rows[count($rows) - 1]['id'] ?? $tally['after'],
            'read' => $tally['read'] + count($rows),
            'rows' => $tally['rows'] + $made['rows'],
            'entries' => $tally['entries'] + $made['entries'],
            'done' => $rows === [],
        ];
    }
}

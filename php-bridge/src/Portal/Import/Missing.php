<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\LongJob;
use Tallystick\Base\Names;
use Tallystick\Base\Services;
use Tallystick\Portal\Fields\FieldSettings;
use Tallystick\Portal\Records\Insertion;
use WP_Error;

/**
 * The fields, choices, clients and locations that a file names and the site lacks.
 *
 * @phpstan-import-type Row from FieldSettings
 * @phpstan-type Lacking array{
 *     clients: list<array{int, string}>, locations: list<array{string, int}>, choices: array<string, list<string>>,
 *     fields: list<Row>, wanted_fields: list<string>
 * }
 */
final class Missing
{
    private const MOST_NAMED = 50;
    private const BATCH = 100;

    /** @param Lacking $lacking */
    public function __construct(
        private readonly string $type,
        private readonly array $lacking,
        private readonly bool $createsAll,
    ) {}

    public function isToBeCreated(): bool
    {
        return $this->toCreate() !== [];
    }

    /** @return list<string> A sentence for each kind. */
    public function toCreate(): array
    {
        return (
            $this->createsAll ? $this->sentences($this->lacking) : $this->sentences(['fields' => $this->wantedFields()])
        );
    }

    /** @return list<string> The same, for what is created only if that is chosen. */
    public function onOffer(): array
    {
        $unwanted = array_filter(
            $this->lacking['fields'],
            fn(array $field): bool => !in_array($field, $this->wantedFields(), strict: true),
        );

        return $this->createsAll ? [] : $this->sentences(['fields' => array_values($unwanted)] + $this->lacking);
    }

    /** @return array<string, string> The labels of the fields that it adds, by name. */
    public function labels(): array
    {
        return array_column($this->wantedFields(), 'label', 'name');
    }

    /**
     * @return bool False where the time ran out first.
     * @throws Failure
     */
    public function create(int $deadline): bool
    {
        Services::get(FieldSettings::class)->add(
            $this->type,
            $this->wantedFields(),
            $this->createsAll ? $this->lacking['choices'] : [],
        );
        $posts = $this->createsAll
            ? [
                ...array_map(static fn(array $client): array => [
                    'client',
                    $client[1],
                    $client[0],
                ], $this->lacking['clients']),
                ...array_map(static fn(array $location): array => [
                    'location',
                    ...$location,
                ], $this->lacking['locations']),
            ] : [];
        $ids = [];
        foreach (array_chunk($posts, self::BATCH) as $place => $batch) {
            if ($place > 0 && time() >= $deadline) {
                return false;
            }
            LongJob::breathe();
            ImportWriter::inTransaction(static function () use ($batch, &$ids): void {
                foreach ($batch as [$type, $title, $client]) {
                    $id = self::insert($type, $title, $type === 'client' ? 0 : $ids[$client] ?? $client);
                    $ids += $type === 'client' ? [$client => $id] : [];
                }
            });
        }

        return true;
    }

    /** @throws Failure */
    private static function insert(string $type, string $title, int $client): int
    {
        $field = $client === 0 ? null : Fields::of($type)['client'] ?? null;
        $twin = $field['twin'] ?? null;
        $meta = $field === null
            ? []
            : [$field['key'] => $client] + ($twin === null ? [] : ["_{$field['key']}" => $twin]);
        $id = Insertion::insert($type, ['columns' => ['post_title' => $title], 'meta' => $meta, 'categories' => null]);

        return $id instanceof WP_Error ? throw new Failure($id->get_error_message()) : $id;
    }

    /** @return list<Row> */
    private function wantedFields(): array
    {
        return array_values(array_filter($this->lacking['fields'], fn(array $field): bool => in_array(
            $field['name'],
            $this->lacking['wanted_fields'],
            strict: true,
        )));
    }

    /**
     * @param array{fields: list<Row>, clients?: list<array{int, string}>, locations?: list<array{string, int}>, choices?: array<string, list<string>>, ...} $lacking
     * @return list<string>
     */
    private function sentences(array $lacking): array
    {
        [$clients, $locations, $fields] = [
            array_column($lacking['clients'] ?? [], 1, 0),
            $lacking['locations'] ?? [],
            $lacking['fields'],
        ];
        $places = [];
        foreach ($locations as $place => [$name, $id]) {
            $client = $place < self::MOST_NAMED ? $clients[$id] ?? implode('', Names::of('post', $id)) : '';
            $places[] = $client === '' ? $name : "{$name} ({$client})";
        }
        $sentences = [
            self::sentence(
                /* translators: 1: a number, 2: a list of names. */
                _n('%1$s client: %2$s.', '%1$s clients: %2$s.', count($clients), 'tallystick'),
                array_map(strval(...), $clients),
            ),
            /* translators: 1: a number, 2: a list of names. */
            self::sentence(_n('%1$s location: %2$s.', '%1$s locations: %2$s.', count($places), 'tallystick'), $places),
            self::sentence(
                /* translators: 1: a number, 2: a list of names. */
                _n('%1$s field: %2$s.', '%1$s fields: %2$s.', count($fields), 'tallystick'),
                array_column($fields, 'label'),
            ),
        ];
        foreach ($lacking['choices'] ?? [] as $name => $choices) {
            /* translators: 1: a number, 2: a list of names, 3: a field's name. */
            $format = _n('%1$s choice for %3$s: %2$s.', '%1$s choices for %3$s: %2$s.', count($choices), 'tallystick');
            $sentences[] = self::sentence($format, $choices, Imports::fields($this->type)[$name] ?? $name);
        }

        return array_values(array_filter($sentences));
    }

    /** @param array<array-key, string> $names */
    private static function sentence(string $format, array $names, string $field = ''): ?string
    {
        $some =
            implode('; ', array_slice($names, 0, self::MOST_NAMED)) . (count($names) > self::MOST_NAMED ? '; …' : '');

        return $names === [] ? null : sprintf($format, number_format_i18n(count($names)), $some, $field);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Fields;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Options;
use Tallystick\Base\OwnFields;
use Tallystick\Bridge\Client;
use Tallystick\Portal\Screens\FieldGroups;
use Tallystick\Portal\Screens\FieldOptions;

/**
 * Changes the owner's fields. The core judges the change, and names the new ones.
 *
 * @phpstan-type Row array{name: string, label: string, kind: string, group: string, choices: list<string>, client: bool, technician: bool, removed: bool}
 */
final class FieldSettings
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /** @return array<string, Row> By name, in their order. */
    public static function rows(string $type): array
    {
        [$rows, $removed] = [[], OwnFields::removed($type)];
        foreach (array_filter(
            OwnFields::of($type),
            static fn(array $field): bool => !in_array($field['kind'], ['secret'], strict: true),
        ) as $name => $field) {
            $rows[$name] = [
                'name' => $name,
                'label' => $field['label'],
                'kind' => $field['kind'],
                'group' => FieldGroups::of($field),
                'choices' => $field['choices'],
                'client' => $field['client'],
                'technician' => $field['technician'],
                'removed' => in_array($name, $removed, strict: true),
            ];
        }

        return $rows;
    }

    /**
     * @param list<Row> $wanted
     * @throws Failure
     */
    public function save(string $type, array $wanted): void
    {
        /** @var list<Row> $planned */
        $planned = $this->client->call('plan_fields', [
            'type' => $type,
            'present' => array_values(self::rows($type)),
            'wanted' => $wanted,
        ]);
        [$builtIn, $changes] = [OwnFields::builtIn()[$type] ?? [], []];
        foreach ($planned as $row) {
            $usual = ['name' => $row['name'], 'removed' => false] + ($builtIn[$row['name']] ?? []);
            $changes[$row['name']] = array_filter(
                $row,
                static fn(mixed $value, string $key): bool => $value !== ($usual[$key] ?? null),
                ARRAY_FILTER_USE_BOTH,
            );
        }
        $order = array_keys($changes);
        $usualOrder = array_keys(array_intersect_key($builtIn, $changes) + $changes);
        $own = array_filter(['fields' => array_filter($changes), 'order' => $order === $usualOrder ? [] : $order]);
        update_option(
            Options::OWN_FIELDS,
            array_filter(array_replace(OwnFields::stored(), [$type => $own])),
            autoload: true,
        );
    }

    /**
     * @param list<Row> $fields
     * @param array<string, list<string>> $choices By field.
     * @throws Failure
     */
    public function add(string $type, array $fields, array $choices): void
    {
        $rows = self::rows($type);
        $statuses = $choices['status'] ?? [];
        if ($statuses !== []) {
            update_option('tallystick_statuses', [
                ...FieldOptions::choices('status', Fields::of($type)['status']),
                ...$statuses,
            ]);
        }
        $others = array_intersect_key(array_diff_key($choices, ['status' => true]), $rows);
        foreach ($others as $name => $added) {
            $rows[$name] = ['choices' => [...$rows[$name]['choices'], ...$added]] + $rows[$name];
        }
        if ($fields !== [] || $others !== []) {
            $this->save($type, [...array_values($rows), ...$fields]);
        }
    }
}

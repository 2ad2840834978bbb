<?php

declare(strict_types=1);

namespace Tallystick\Recording\Acf;

use Tallystick\Base\Database;
use Tallystick\Base\Fields;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;

/**
 * ACF's definitions as fields of our table. One that has the key of a built-in field keeps that field's name and rights.
 *
 * @phpstan-import-type Field from Fields
 */
final class FieldTable
{
    /** A record has these besides its fields. */
    private const TAKEN = [
        'id',
        'title',
        'type',
        'content',
        'categories',
        'archived',
        'post_status',
        'modified',
        'rights',
        'link',
    ];

    /** @var array<string, array<string, Field>> By site and post type, then by key. */
    private array $known = [];

    /**
     * @param array<string, Field> $fields
     * @return array<string, Field>
     */
    public function extend(array $fields, string $type): array
    {
        $names = array_combine(array_column($fields, 'key'), array_keys($fields));
        foreach ($this->of($type) as $key => $field) {
            $name =
                $names[$key]
                ?? (in_array($key, self::TAKEN, strict: true) || array_key_exists($key, $fields) ? "acf_{$key}" : $key);
            $fields[$name] = array_key_exists($key, $names) ? self::merge($fields[$name], $field) : $field;
        }

        return $fields;
    }

    public function forget(): void
    {
        $this->known = [];
    }

    /** @return array<string, Field> By key. */
    public function of(string $type): array
    {
        return $this->known[Network::slot($type)] ??= Database::aside(static function () use ($type): array {
            $fields = [];
            foreach (array_map(Items::of(...), Items::of(Host::call('acf_get_field_groups'))) as $group) {
                $fields += self::isFor($group, $type)
                    ? self::all(Items::of(Host::call('acf_get_fields', $group)), '')
                    : [];
            }

            return $fields;
        });
    }

    /**
     * A group puts its name in front of its fields' names. Layouts, tabs and the like are no fields of ours.
     *
     * @param array<array-key, mixed> $definitions
     * @return array<string, Field>
     */
    private static function all(array $definitions, string $prefix): array
    {
        $fields = [];
        foreach (array_map(Items::of(...), $definitions) as $definition) {
            [$key, $type] = [
                $prefix . Scalars::text($definition['name'] ?? null),
                Scalars::text($definition['type'] ?? null),
            ];
            $fields += match (true) {
                $type === 'group' => self::all(Items::of($definition['sub_fields'] ?? null), "{$key}_"),
                array_key_exists($type, Definition::KINDS) && preg_match('/^[^\d]/', $key) === 1
                    => [$key => Definition::field($definition, $key)],
                default => [],
            };
        }

        return $fields;
    }

    /**
     * Not ACF's own test, whose answer depends on the user and on the post.
     *
     * @param array<array-key, mixed> $group
     */
    private static function isFor(array $group, string $type): bool
    {
        $fits = static function (mixed $rules) use ($type): bool {
            $ofType = array_filter(
                array_map(Items::of(...), Items::of($rules)),
                static fn(array $rule): bool => ($rule['param'] ?? null) === 'post_type',
            );
            $fails = static fn(array $rule): bool => in_array($rule['value'] ?? null, [$type, 'all'], strict: true)
            === (($rule['operator'] ?? null) === '!=');

            return $ofType !== [] && array_filter($ofType, $fails) === [];
        };

        return (
            Scalars::isOn($group['active'] ?? true)
            && array_filter(Items::of($group['location'] ?? null), $fits) !== []
        );
    }

    /**
     * The access rules go by the built-in references, and a plain text keeps its check as an address.
     *
     * @param Field $own
     * @param Field $acf
     * @return Field
     */
    private static function merge(array $own, array $acf): array
    {
        $keepsKind = match ($own['kind']) {
            'user', 'post', 'secret' => true,
            'ip', 'mac', 'email' => $acf['kind'] === 'text',
            'urls' => $acf['kind'] === 'list',
            default => false,
        };

        return [
            'kind' => $keepsKind ? $own['kind'] : $acf['kind'],
            'group' => $own['group'] ?? 'more',
            'client' => $own['client'],
            'technician' => $own['technician'],
            'post_type' => $own['post_type'] ?? $acf['post_type'],
        ] + $acf;
    }
}

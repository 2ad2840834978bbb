<?php

declare(strict_types=1);

namespace Tallystick\Base;

/**
 * The field table as this site has it: the built-in one, with the owner's changes, through the filter
 * `tallystick_fields`, and with what other plugins define.
 *
 * @phpstan-type Field array{
 *     key: string, label: string, kind: string, client: bool, technician: bool, choices: list<string>, post_type: string|null,
 *     group?: string, choice_labels?: list<string>, multiple?: bool, twin?: string, shape?: string|null, columns?: list<array{key: string, label: string, kind: string, ...}>
 * }
 */
final class Fields
{
    /** A filter over the fields of one post type. */
    public const OF_PLUGINS = 'tallystick_plugin_fields';

    /** @return array<string, array<string, Field>> By post type, then by the field's name. */
    public static function all(): array
    {
        if (!self::areFiltered()) {
            return OwnFields::inUse();
        }
        /** @var array<string, array<string, array<string, mixed>>> $filtered */
        $filtered = apply_filters('tallystick_fields', OwnFields::inUse());
        $table = array_fill_keys(array_keys(OwnFields::inUse()), []);
        foreach ($filtered as $type => $fields) {
            foreach ($fields as $name => $field) {
                $table[$type][$name] = self::complete($field + ['key' => $name, 'label' => $name, 'kind' => 'text']);
            }
        }

        return $table;
    }

    /** @return array<string, Field> */
    public static function of(string $type): array
    {
        /** @var array<string, Field> */
        return apply_filters(self::OF_PLUGINS, self::own($type), $type);
    }

    /** @return array<string, Field> Without other plugins' definitions, which cost SQL and change no key. */
    public static function own(string $type): array
    {
        return self::all()[$type] ?? [];
    }

    public static function areFiltered(): bool
    {
        return has_filter('tallystick_fields') !== false;
    }

    /** @return Field|null */
    public static function find(string $type, string $key): ?array
    {
        // The built-in fields are named as their keys.
        return (self::areFiltered() ? array_column(self::own($type), null, 'key') : self::own($type))[$key] ?? null;
    }

    /**
     * Of a reference, clients get only the name.
     *
     * @param Field $field
     */
    public static function showsValueToClients(array $field): bool
    {
        return $field['client'] && !in_array($field['kind'], ['user', 'post', 'secret'], strict: true);
    }

    /**
     * Each value is an id, or a list of them as ACF stores a relationship.
     *
     * @return list<int>
     */
    public static function ids(mixed ...$values): array
    {
        $items = array_merge(...array_map(static fn(mixed $value): array => (
            is_array($value) ? array_values($value) : [$value]
        ), array_values($values)));

        return array_values(array_unique(array_filter(
            array_map(intval(...), array_filter($items, is_numeric(...))),
            static fn(int $id): bool => $id > 0,
        )));
    }

    /**
     * A field that a site adds is hidden from clients and closed to technicians unless it says otherwise.
     *
     * @param array<array-key, mixed> $field
     * @return Field
     */
    public static function complete(array $field): array
    {
        return [
            'key' => (string) $field['key'],
            'label' => (string) $field['label'],
            'kind' => (string) $field['kind'],
            'group' => Scalars::text($field['group'] ?? 'more'),
            'client' => ($field['client'] ?? null) === true,
            'technician' => ($field['technician'] ?? null) === true,
            'choices' => Options::asList($field['choices'] ?? null),
            'post_type' => is_string($field['post_type'] ?? null) ? $field['post_type'] : null,
        ];
    }
}

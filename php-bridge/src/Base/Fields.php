<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Tallystick\Definitions;
use WP_Post;
use WP_User;

/**
 * The field table as this site has it: the built-in one, through the filter `tallystick_fields`.
 *
 * @phpstan-type Field array{key: string, label: string, kind: string, client: bool, technician: bool, choices: list<string>, post_type: string|null}
 */
final class Fields
{
    /** @var array<string, array<string, Field>> */
    private static array $builtIn = [];

    /** @return array<string, array<string, Field>> By post type, then by the field's name. */
    public static function all(): array
    {
        if (!self::areFiltered()) {
            return self::builtIn();
        }
        /** @var array<string, array<string, array<string, mixed>>> $filtered */
        $filtered = apply_filters('tallystick_fields', self::builtIn());
        $table = array_fill_keys(array_keys(self::builtIn()), []);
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
        return (self::areFiltered() ? array_column(self::of($type), null, 'key') : self::of($type))[$key] ?? null;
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
     * The present names of whatever a field's values refer to.
     *
     * @return array<string, string>
     */
    public static function namesIn(string $type, string $key, mixed ...$values): array
    {
        $kind = self::find($type, $key)['kind'] ?? null;

        return $kind === null ? [] : self::names($kind, ...$values);
    }

    /** @return array<string, string> */
    public static function names(string $kind, mixed ...$values): array
    {
        $ids = $kind === 'user' || $kind === 'post' ? self::ids(...$values) : [];
        if (count($ids) > 1) {
            $kind === 'user' ? cache_users($ids) : _prime_post_caches($ids, false, false);
        }
        $names = [];
        foreach ($ids as $id) {
            // An id that priming did not find would be asked for again, once for each.
            $isKnown =
                count($ids) === 1 || wp_cache_get($id, "{$kind}s") !== false || wp_using_ext_object_cache() === true;
            $found = match (true) {
                !$isKnown => null,
                $kind === 'user' => get_userdata($id),
                default => get_post($id),
            };
            if ($found instanceof WP_User || $found instanceof WP_Post) {
                $names["{$kind}:{$id}"] = $found instanceof WP_User ? $found->display_name : $found->post_title;
            }
        }

        return $names;
    }

    /** @return array<int, string> */
    public static function logins(mixed ...$values): array
    {
        $ids = self::ids(...$values);
        cache_users($ids);
        $users = array_filter(
            array_map(get_userdata(...), $ids),
            static fn(mixed $user): bool => $user instanceof WP_User,
        );

        return array_combine(
            array_map(static fn(WP_User $user): int => $user->ID, $users),
            array_map(static fn(WP_User $user): string => $user->user_login, $users),
        );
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
     * @param array<string, mixed> $field
     * @return Field
     */
    private static function complete(array $field): array
    {
        return [
            'key' => (string) $field['key'],
            'label' => (string) $field['label'],
            'kind' => (string) $field['kind'],
            'client' => ($field['client'] ?? null) === true,
            'technician' => ($field['technician'] ?? null) === true,
            'choices' => Options::asList($field['choices'] ?? null),
            'post_type' => is_string($field['post_type'] ?? null) ? $field['post_type'] : null,
        ];
    }

    /** @return array<string, array<string, Field>> */
    private static function builtIn(): array
    {
        if (self::$builtIn === []) {
            foreach (Definitions::fields() as [$types, $field]) {
                foreach ($types as $type) {
                    self::$builtIn[$type][$field['key']] = $field;
                }
            }
        }

        return self::$builtIn;
    }
}

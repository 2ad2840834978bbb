<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Base\Shield;
use Tallystick\Recording\Posts\MetaRows;

/**
 * Writes the values of ACF's fields through ACF, so that its filters run and its terms and links follow.
 *
 * It takes meta as the core plans it: a key for each cell of a repeater, and a twin `_key` that names each definition.
 */
final class AcfFields
{
    private static bool $isRestoring = false;

    /** While $work runs, each value is one that ACF has stored before, and is stored again as it is. */
    public static function restoring(Closure $work): void
    {
        self::$isRestoring = true;
        try {
            $work();
        } finally {
            self::$isRestoring = false;
        }
    }

    /**
     * @param array<array-key, mixed> $meta
     * @return array<array-key, mixed> The values that ACF defines, with their cells and twins.
     */
    public static function among(int $id, array $meta): array
    {
        $found = [];
        foreach (array_keys(self::definitions($id, $meta)) as $key) {
            $found += self::partsOf((string) $key, $meta);
        }

        return $found;
    }

    /**
     * @param array<array-key, mixed> $meta As among() gives it.
     * @throws Failure
     */
    public static function write(int $id, array $meta): void
    {
        foreach (self::definitions($id, $meta) as $key => $definition) {
            $key = (string) $key;
            $rest = self::partsOf($key, $meta);
            $value = self::take($key, $definition, $rest);
            unset($rest[$key], $rest["_{$key}"]);
            $keepStored = self::keeperOfStoredValues($id, $key);
            // These are the cells that go, which ACF would leave alone, and any that its definition does not name.
            foreach ($rest as $part => $cell) {
                if ($cell === null || !str_starts_with((string) $part, "_{$key}")) {
                    FieldWriter::writeOne($id, (string) $part, $cell);
                }
            }
            add_filter('acf/update_value', $keepStored, PHP_INT_MAX, 4);
            try {
                self::update($id, ['name' => $key] + $definition, $value);
            } finally {
                remove_filter('acf/update_value', $keepStored, PHP_INT_MAX);
            }
        }
        // Once its own form has been saved in a request, ACF leaves the terms for a hook that is already past.
        $saveTerms = [Host::call('acf_get_field_type', 'taxonomy'), 'save_post'];
        if (is_callable($saveTerms)) {
            $saveTerms($id);
        }
    }

    /** @return array<array-key, mixed>|null Of a key that a post has or had, while ACF is active. */
    public static function definition(int $id, string $key, mixed $twin = null): ?array
    {
        if (!function_exists('acf_update_value')) {
            return null;
        }
        $twin ??= get_metadata_raw('post', $id, "_{$key}", true);
        $twin ??= array_column(Fields::of((string) get_post_type($id)), 'twin', 'key')[$key] ?? null;
        $definition = is_string($twin) && str_starts_with($twin, 'field_') ? Host::call('acf_get_field', $twin) : null;

        return is_array($definition) ? $definition : null;
    }

    /**
     * @param array<array-key, mixed> $meta
     * @return array<array-key, array<array-key, mixed>> By key, of the values that are not cells of another.
     */
    private static function definitions(int $id, array $meta): array
    {
        $definitions = [];
        foreach (function_exists('acf_update_value') ? array_keys($meta) : [] as $key) {
            $key = (string) $key;
            $owner = (string) preg_replace('/_\d+_.*$/s', '', $key);
            $isCell = $owner !== $key && array_key_exists($owner, $meta);
            $definition = $isCell ? null : self::definition($id, $key, $meta["_{$key}"] ?? null);
            if ($definition !== null) {
                $definitions[$key] = $definition;
            }
        }

        return $definitions;
    }

    /**
     * @param array<array-key, mixed> $meta
     * @return array<array-key, mixed>
     */
    private static function partsOf(string $key, array $meta): array
    {
        $pattern = '/^_?' . preg_quote($key, '/') . '(_\d+_.+)?$/Ds';
        $isPart = static fn(int|string $name): bool => preg_match($pattern, (string) $name) === 1;

        return array_filter($meta, $isPart, ARRAY_FILTER_USE_KEY);
    }

    /**
     * Takes a value out of $meta, in the form in which ACF's own screen would send it. Null where there is none.
     *
     * @param array<array-key, mixed> $definition
     * @param array<array-key, mixed> $meta
     */
    private static function take(string $key, array $definition, array &$meta): mixed
    {
        $fields = Items::of($definition['sub_fields'] ?? null);
        $own = $meta[$key] ?? null;
        if ($own !== null) {
            unset($meta[$key]);
        }
        if (($definition['type'] ?? null) === 'group') {
            return self::takeRow("{$key}_", $fields, $meta);
        }
        if (($definition['type'] ?? null) !== 'repeater' || !is_scalar($own)) {
            return $own;
        }
        $rows = [];
        for ($row = 0; $row < (int) $own; $row++) {
            $rows[] = self::takeRow("{$key}_{$row}_", $fields, $meta);
        }

        return $rows;
    }

    /**
     * @param array<array-key, mixed> $fields
     * @param array<array-key, mixed> $meta
     * @return array<string, mixed> By each field's key.
     */
    private static function takeRow(string $prefix, array $fields, array &$meta): array
    {
        $row = [];
        foreach (array_map(Items::of(...), $fields) as $field) {
            $name = $prefix . Scalars::text($field['name'] ?? null);
            $row[Scalars::text($field['key'] ?? null)] = self::take($name, $field, $meta);
        }

        return array_filter($row, static fn(mixed $value): bool => $value !== null && $value !== []);
    }

    /** A filter may encode what ACF stores. It must not encode again a cell that only stays or moves, or an old value. */
    private static function keeperOfStoredValues(int $id, string $key): Closure
    {
        $column = static fn(string $cell): string => (string) preg_replace('/_\d+(?=_)/', '', $cell);
        $stored = [];
        foreach (self::partsOf($key, Items::of(get_post_meta($id))) as $cell => $rows) {
            $stored[$column((string) $cell)][] = Items::of($rows)[0] ?? null;
        }

        return Shield::around(static function (mixed $filtered, mixed $post, array $field, mixed $given) use (
            $id,
            $column,
            $stored,
        ): mixed {
            $holdsOthers = array_key_exists('sub_fields', $field) || array_key_exists('layouts', $field);
            $present = $stored[$column(Scalars::text($field['name'] ?? null))] ?? null;
            if ($post !== $id || $holdsOthers || $given === null) {
                return $filtered;
            }
            $isStored = in_array(MetaRows::asStored(wp_unslash([$given])[0]), $present ?? [], strict: true);

            return $isStored || self::$isRestoring ? $given : $filtered;
        });
    }

    /**
     * ACF does not tell of a row that the database has refused, so each statement's error is looked at before the next.
     *
     * @param array<array-key, mixed> $definition
     * @throws Failure
     */
    private static function update(int $id, array $definition, mixed $value): void
    {
        $wpdb = Database::wpdb();
        $errors = [];
        $note = static function (mixed $query = null) use ($wpdb, &$errors): mixed {
            $errors[] = $wpdb->last_error;

            return $query;
        };
        $wpdb->last_error = '';
        add_filter('query', $note);
        try {
            // Its rows are all given, which ACF does not expect of a repeater with pages.
            \acf_update_value(wp_slash([$value])[0], $id, ['pagination' => 0] + $definition);
        } finally {
            remove_filter('query', $note);
        }
        $error = array_values(array_filter([...$errors, $wpdb->last_error]))[0] ?? null;
        if ($error !== null) {
            throw new Failure($error, Failure::DATABASE);
        }
    }
}

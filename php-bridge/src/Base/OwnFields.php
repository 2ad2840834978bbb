<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Tallystick\Definitions;

/**
 * The built-in fields with what the owner has made of them on the Fields screen. The option has, for each post type,
 * the `order` of the names, and in `fields` what differs from the built-in table.
 *
 * @phpstan-import-type Field from Fields
 */
final class OwnFields
{
    /** @var array<string, array<string, Field>> */
    private static array $builtIn = [];

    /** @var array{mixed, array<string, array<string, Field>>}|null With the settings that it was made from. */
    private static ?array $inUse = null;

    /** @return array<string, array<string, Field>> By post type, then by name, without the removed ones. */
    public static function inUse(): array
    {
        $settings = SealedSettings::copy();
        if ($settings === null || self::$inUse === null || self::$inUse[0] !== $settings) {
            $table = self::builtIn();
            foreach (self::changedTypes() as $type) {
                $table[$type] = array_diff_key(self::of($type), array_flip(self::removed($type)));
            }
            self::$inUse = [$settings, $table];
        }

        return self::$inUse[1];
    }

    /** @return list<string> */
    public static function changedTypes(): array
    {
        return array_values(array_intersect(Register::TYPES, array_keys(self::stored())));
    }

    /** @return array<string, Field> With the removed ones. */
    public static function of(string $type): array
    {
        $fields = self::builtIn()[$type] ?? [];
        foreach (self::changes($type) as $name => $change) {
            $fields[$name] = Fields::complete(['key' => $name]
            + $change
            + ($fields[$name] ?? ['label' => $name, 'kind' => 'text']));
        }
        $order = array_flip(Options::asList(Items::of(self::stored()[$type] ?? null)['order'] ?? null));

        /** @var array<string, Field> */
        return array_replace(array_intersect_key($order, $fields), $fields);
    }

    /** @return list<string> */
    public static function removed(string $type): array
    {
        return array_keys(array_filter(
            self::changes($type),
            static fn(array $change): bool => ($change['removed'] ?? null) === true,
        ));
    }

    /** @return array<string, array<string, Field>> */
    public static function builtIn(): array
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

    /** @return array<array-key, mixed> */
    public static function stored(): array
    {
        return Items::of(Options::setting(Options::OWN_FIELDS));
    }

    /** @return array<string, array<array-key, mixed>> */
    private static function changes(string $type): array
    {
        $changes = Items::of(Items::of(self::stored()[$type] ?? null)['fields'] ?? null);

        /** @var array<string, array<array-key, mixed>> */
        return array_map(Items::of(...), array_filter($changes, is_string(...), ARRAY_FILTER_USE_KEY));
    }
}

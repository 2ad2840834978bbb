<?php

declare(strict_types=1);

namespace Tallystick;

use WP_Post;
use WP_User;

/**
 * The field table as this site has it: the built-in one, through the filter `tallystick_fields`.
 *
 * @phpstan-type Field array{key: string, label: string, kind: string}
 */
final class Fields
{
    /** @var array<string, array<string, Field>> */
    private array $builtIn = [];

    /** @return array<string, array<string, Field>> By post type, then by the field's built-in name. */
    public function all(): array
    {
        if (!$this->areFiltered()) {
            return $this->builtIn();
        }
        /** @var array<string, array<string, array{key?: scalar, label?: scalar, kind?: scalar}>> $filtered */
        $filtered = apply_filters('tallystick_fields', $this->builtIn());
        $table = [];
        foreach ($filtered as $type => $fields) {
            foreach ($fields as $name => $field) {
                $table[$type][$name] = [
                    'key' => (string) ($field['key'] ?? $name),
                    'label' => (string) ($field['label'] ?? $name),
                    'kind' => (string) ($field['kind'] ?? 'text'),
                ];
            }
        }

        return $table;
    }

    public function areFiltered(): bool
    {
        return has_filter('tallystick_fields') !== false;
    }

    /** @return Field|null */
    public function find(string $type, string $key): ?array
    {
        foreach ($this->all()[$type] ?? [] as $field) {
            if ($field['key'] === $key) {
                return $field;
            }
        }

        return null;
    }

    /**
     * The present names of whatever a field's values refer to.
     *
     * @return array<string, string>
     */
    public function namesIn(string $type, string $key, mixed ...$values): array
    {
        return self::names($this->find($type, $key)['kind'] ?? '', ...$values);
    }

    /**
     * Each value is an id, or a list of them as ACF stores a relationship.
     *
     * @return array<string, string>
     */
    public static function names(string $kind, mixed ...$values): array
    {
        if ($kind !== 'user' && $kind !== 'post') {
            return [];
        }
        $names = [];
        $items = array_merge(...array_map(static fn(mixed $value): array => (
            is_array($value) ? array_values($value) : [$value]
        ), array_values($values)));
        foreach (array_filter(array_map(intval(...), array_filter($items, is_numeric(...)))) as $id) {
            $found = $kind === 'user' ? get_userdata($id) : get_post($id);
            if ($found instanceof WP_User || $found instanceof WP_Post) {
                $names["{$kind}:{$id}"] = $found instanceof WP_User ? $found->display_name : $found->post_title;
            }
        }

        return $names;
    }

    /** @return array<string, array<string, Field>> */
    private function builtIn(): array
    {
        if ($this->builtIn === []) {
            foreach (Definitions::fields() as [$key, $label, $kind, $types]) {
                foreach ($types as $type) {
                    $this->builtIn[$type][$key] = ['key' => $key, 'label' => $label, 'kind' => $kind];
                }
            }
        }

        return $this->builtIn;
    }
}

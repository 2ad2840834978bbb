<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Recording\Posts\TrackedPosts;
use WP_Term;

/** Terms themselves. A menu is a term too. */
final class Taxonomies
{
    /** @var array<string, array<string, string>|null> */
    private array $before = [];

    public function __construct(
        private readonly Reporter $terms,
        private readonly Reporter $menus,
    ) {}

    public function listen(): void
    {
        $this->terms->on(
            'created_term',
            fn(mixed $id, mixed $_row, mixed $taxonomy): mixed => $this->report(
                $id,
                $taxonomy,
                null,
                self::state(get_term((int) $id)),
            ),
            3,
        );
        $this->terms->on('edit_terms', $this->editing(...), 1);
        $this->terms->on('edited_term', $this->edited(...), 3);
        $this->terms->on(
            'delete_term',
            fn(mixed $id, mixed $_row, mixed $taxonomy, mixed $term): mixed => $this->report(
                $id,
                $taxonomy,
                self::state($term),
                null,
            ),
            4,
        );
    }

    private function editing(mixed $id): void
    {
        $this->before[TrackedPosts::slot((int) $id)] = self::state(get_term((int) $id));
    }

    private function edited(mixed $id, mixed $_row, mixed $taxonomy): void
    {
        $old = $this->before[TrackedPosts::slot((int) $id)] ?? null;
        unset($this->before[TrackedPosts::slot((int) $id)]);
        if ($old !== null) {
            $this->report($id, $taxonomy, $old, self::state(get_term((int) $id)));
        }
    }

    /**
     * @param array<string, string>|null $old
     * @param array<string, string>|null $new
     */
    private function report(mixed $id, mixed $taxonomy, ?array $old, ?array $new): void
    {
        $object = get_taxonomy((string) $taxonomy);
        $subject = [(string) $taxonomy, (int) $id, $new['name'] ?? $old['name'] ?? null];
        if ($taxonomy === 'nav_menu') {
            $this->menus->compare('menu', $subject, $old, $new);
        } elseif ($object !== false && ($object->show_ui || $object->public)) {
            $this->terms->compare('term', $subject, $old, $new);
        }
    }

    /** @return array<string, string>|null */
    private static function state(mixed $term): ?array
    {
        if (!$term instanceof WP_Term) {
            return null;
        }
        $parent = $term->parent > 0 ? get_term($term->parent) : null;

        return [
            'name' => wp_specialchars_decode($term->name),
            'slug' => $term->slug,
            'description' => $term->description,
            'parent' => $parent instanceof WP_Term ? wp_specialchars_decode($parent->name) . " (#{$term->parent})" : '',
        ];
    }
}

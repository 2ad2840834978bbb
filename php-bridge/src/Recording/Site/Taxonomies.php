<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Recording\Posts\Content;
use WP_Term;

/** Terms themselves. A menu is a term too. */
final class Taxonomies extends Collector
{
    protected const FAMILY = 'term';

    /** @var array<string, array<string, string>|null> */
    private array $before = [];

    public function created(mixed $id, mixed $_row, mixed $taxonomy): void
    {
        $this->report($id, $taxonomy, null, self::state(get_term(Scalars::id($id))));
    }

    public function deleted(mixed $id, mixed $_row, mixed $taxonomy, mixed $term): void
    {
        $this->report($id, $taxonomy, self::state($term), null);
    }

    public function editing(mixed $id): void
    {
        $this->before[Network::slot(Scalars::id($id))] = self::state(get_term(Scalars::id($id)));
    }

    public function edited(mixed $id, mixed $_row, mixed $taxonomy): void
    {
        $old = $this->before[Network::slot(Scalars::id($id))] ?? null;
        unset($this->before[Network::slot(Scalars::id($id))]);
        if ($old !== null) {
            $this->report($id, $taxonomy, $old, self::state(get_term(Scalars::id($id))));
        }
    }

    /**
     * @param array<string, string>|null $old
     * @param array<string, string>|null $new
     */
    private function report(mixed $id, mixed $taxonomy, ?array $old, ?array $new): void
    {
        $subject = [Scalars::text($taxonomy), Scalars::id($id), $new['name'] ?? $old['name'] ?? null];
        if ($taxonomy === 'nav_menu') {
            $this->reporter->of('menu')->compare('menu', $subject, $old, $new);
        } elseif (Content::logsTaxonomy(Scalars::text($taxonomy))) {
            $this->reporter->compare('term', $subject, $old, $new);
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

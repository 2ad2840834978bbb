<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use Tallystick\Recording\NetEffect;
use WP_Post;

/**
 * A post's terms. wp_set_object_terms() adds terms one by one, then removes the others, then
 * announces itself: all of that is one change. A removal that no addition led up to stands alone.
 * Each step is read by itself, so that what another request does in between is not taken for this one's work.
 *
 * @phpstan-type TermList list<array{int, mixed}>
 */
final class Terms
{
    /** For this long, the terms that one step has left count as those that the next step finds. */
    private const FRESH_SECONDS = 0.02;

    /** @var array<string, array{TermList, float}> For each change that is under way, the terms as last read, and when. */
    private array $known = [];

    /** @var array<string, true> Changes that began with an addition. */
    private array $setting = [];

    public function __construct(
        private readonly TrackedPosts $posts,
    ) {}

    public function set(mixed $id, mixed $_terms, mixed $_ids, mixed $taxonomy): void
    {
        $this->end(Scalars::id($id), Scalars::text($taxonomy));
    }

    /**
     * From the database, because WordPress clears its caches only once a change is over.
     *
     * @return array<int, array<array-key, TermList>> By post and taxonomy.
     * @throws Failure
     */
    public static function of(int ...$postIds): array
    {
        $wpdb = Database::wpdb();
        $list = implode(',', [0, ...$postIds]);
        /** @var list<array{numeric-string, string, numeric-string, string}> $rows */
        $rows = Database::rows("SELECT r.object_id, tt.taxonomy, t.term_id, t.name FROM {$wpdb->term_relationships} r
                JOIN {$wpdb->term_taxonomy} tt ON tt.term_taxonomy_id = r.term_taxonomy_id
                JOIN {$wpdb->terms} t ON t.term_id = tt.term_id
                WHERE r.object_id IN ({$list}) ORDER BY t.term_id");
        $terms = [];
        foreach ($rows as [$post, $taxonomy, $id, $name]) {
            // WordPress keeps a term's name escaped for HTML.
            $terms[(int) $post][$taxonomy][] = [(int) $id, Wire::name(wp_specialchars_decode($name))];
        }

        return $terms;
    }

    public function adding(mixed $id, mixed $term, mixed $taxonomy): void
    {
        if ($this->remember($id, $term, $taxonomy)) {
            $this->setting[self::slot($id, $taxonomy)] = true;
        }
    }

    public function remember(mixed $id, mixed $_terms, mixed $taxonomy): bool
    {
        // Users and links have terms too, under ids that some post also has.
        $post = is_object_in_taxonomy((string) get_post_type(Scalars::id($id)), Scalars::text($taxonomy))
            ? $this->posts->followed($id)
            : null;
        if ($post === null || !self::areLogged($post, Scalars::text($taxonomy))) {
            return false;
        }
        $slot = self::slot($id, $taxonomy);
        if (microtime(true) > (($this->known[$slot][1] ?? 0) + self::FRESH_SECONDS)) {
            $this->read($post->ID, Scalars::text($taxonomy));
        }

        return true;
    }

    public static function areLogged(WP_Post $post, string $taxonomy): bool
    {
        return TrackedTypes::includes($post->post_type) || Content::logsTaxonomy($taxonomy);
    }

    public function added(mixed $id, mixed $_term, mixed $taxonomy): void
    {
        $this->step(Scalars::id($id), Scalars::text($taxonomy));
    }

    public function removed(mixed $id, mixed $_terms, mixed $taxonomy): void
    {
        $this->step(Scalars::id($id), Scalars::text($taxonomy));
        if (!array_key_exists(self::slot($id, $taxonomy), $this->setting)) {
            $this->end(Scalars::id($id), Scalars::text($taxonomy));
        }
    }

    /** @throws Failure */
    private function step(int $id, string $taxonomy): void
    {
        $old = $this->known[self::slot($id, $taxonomy)][0] ?? null;
        $post = $old === null ? null : $this->posts->followed($id);
        if ($post === null) {
            return;
        }
        $new = $this->read($id, $taxonomy);
        $report = function (mixed $first, mixed $last) use ($post, $taxonomy): void {
            if ($first !== $last) {
                $this->posts->record('terms', $post, ['taxonomy' => $taxonomy, 'old' => $first, 'new' => $last]);
            }
        };
        NetEffect::settleUnlessAt(self::change($id, $taxonomy), $old);
        NetEffect::step(self::change($id, $taxonomy), $old, $new, $report);
    }

    private function end(int $id, string $taxonomy): void
    {
        $slot = self::slot($id, $taxonomy);
        if (array_key_exists($slot, $this->setting) || array_key_exists($slot, $this->known)) {
            unset($this->known[$slot], $this->setting[$slot]);
            NetEffect::settle(self::change($id, $taxonomy));
        }
    }

    /**
     * @return TermList
     * @throws Failure Nothing is known of the terms then, so nothing is claimed of the step.
     */
    private function read(int $id, string $taxonomy): array
    {
        $slot = self::slot($id, $taxonomy);
        unset($this->known[$slot]);
        $terms = Database::aside(static fn(): array => self::of($id))[$id][$taxonomy] ?? [];
        $this->known[$slot] = [$terms, microtime(true)];

        return $terms;
    }

    private static function change(int $id, string $taxonomy): string
    {
        return "terms of {$id} in {$taxonomy}";
    }

    private static function slot(mixed $id, mixed $taxonomy): string
    {
        return Network::slot(Scalars::id($id) . ':' . Scalars::text($taxonomy));
    }
}

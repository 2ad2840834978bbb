<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use WP_Post;

/**
 * A post's terms. wp_set_object_terms() adds terms one by one, then removes the others, then
 * announces itself: all of that is one change. A removal that no addition led up to stands alone.
 *
 * @phpstan-type TermList list<array{int, mixed}>
 */
final class Terms
{
    /** @var array<string, TermList|null> The terms before a change that is under way. Null where they could not be read. */
    private array $before = [];

    /** @var array<string, true> Changes that began with an addition. */
    private array $setting = [];

    /** @var array<string, array{int, int, string}> The site, post and taxonomy of each change that is under way. */
    private array $underWay = [];

    public function __construct(
        private readonly TrackedPosts $posts,
    ) {}

    public function set(mixed $id, mixed $_terms, mixed $_ids, mixed $taxonomy): void
    {
        $this->report($id, $taxonomy);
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
        if (!array_key_exists($slot, $this->before)) {
            $this->underWay[$slot] = [get_current_blog_id(), $post->ID, Scalars::text($taxonomy)];
            // If the read fails, a later one in the same change would see a state that is halfway through it.
            $this->before[$slot] = null;
            $this->before[$slot] = self::of($post->ID)[$post->ID][Scalars::text($taxonomy)] ?? [];
        }

        return true;
    }

    public static function areLogged(WP_Post $post, string $taxonomy): bool
    {
        return TrackedTypes::includes($post->post_type) || Content::logsTaxonomy($taxonomy);
    }

    public function removed(mixed $id, mixed $_terms, mixed $taxonomy): void
    {
        if (!array_key_exists(self::slot($id, $taxonomy), $this->setting)) {
            $this->report($id, $taxonomy);
        }
    }

    /** A listener may have ended the request between two steps of a change. */
    public function finish(): void
    {
        foreach ($this->underWay as [$site, $id, $taxonomy]) {
            Network::onSite(fn(): mixed => $this->report($id, $taxonomy), $site);
        }
    }

    private function report(mixed $id, mixed $taxonomy): void
    {
        $slot = self::slot($id, $taxonomy);
        $old = $this->before[$slot] ?? null;
        unset($this->before[$slot], $this->setting[$slot], $this->underWay[$slot]);
        $post = $old === null ? null : $this->posts->followed($id);
        if ($post === null) {
            return;
        }
        $new = self::of($post->ID)[$post->ID][Scalars::text($taxonomy)] ?? [];
        if ($new !== $old) {
            $this->posts->record('terms', $post, [
                'taxonomy' => Scalars::text($taxonomy),
                'old' => $old,
                'new' => $new,
            ]);
        }
    }

    private static function slot(mixed $id, mixed $taxonomy): string
    {
        return Network::slot(Scalars::id($id) . ':' . Scalars::text($taxonomy));
    }
}

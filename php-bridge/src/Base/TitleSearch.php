<?php

declare(strict_types=1);

namespace Tallystick\Base;

use WP_Post;
use WP_Query;

/** Finds posts by their titles alone, which WordPress's search cannot do before 6.2. */
final class TitleSearch
{
    /**
     * Those whose title has all of the words, as far as WordPress lets the user query them.
     *
     * @param array<string, mixed> $query For WP_Query.
     * @return list<WP_Post>
     */
    public static function posts(string $words, array $query, int $most): array
    {
        [$wpdb, $search] = [Database::wpdb(), new WP_Query()];
        $conditions = array_map(
            static fn(string $word): string => (string) $wpdb->prepare(
                " AND {$wpdb->posts}.post_title LIKE %s",
                '%' . $wpdb->esc_like($word) . '%',
            ),
            array_slice(array_diff(explode(' ', $words), ['']), 0, 8),
        );
        $narrow = static fn(mixed $where = null, mixed $running = null): mixed => $running === $search
            ? Scalars::text($where) . implode('', $conditions)
            : $where;
        add_filter('posts_where', $narrow, 10, 2);
        /** @var list<WP_Post> $posts */
        $posts = $search->query(
            $query
            + [
                'post_status' => 'publish',
                'posts_per_page' => $most,
                'orderby' => 'title',
                'order' => 'ASC',
                'no_found_rows' => true,
                'ignore_sticky_posts' => true,
                'update_post_term_cache' => false,
            ],
        );
        remove_filter('posts_where', $narrow);

        return $posts;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Services;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Records\FieldWriter;
use Tallystick\Recording\Link;
use Tallystick\Recording\Posts\Lifecycle;
use WP_Post;

/**
 * Makes many records with a few statements, where wp_insert_post() takes over twenty for each. Their values pass
 * WordPress's filters, and the hooks of a new post fire for each of them once all are there.
 *
 * @phpstan-import-type Plan from Editor
 */
final class NewRecords
{
    /** WordPress's own listeners that would run SQL for each record. Giving a record its terms has them counted. */
    private const NEEDLESS = ['_update_term_count_on_transition_post_status' => 3, '__clear_multi_author_cache' => 1];

    /** Elsewhere wp_insert_post() has more to do, or a kill would leave many records without their keys. */
    public static function arePossible(string $type): bool
    {
        $wpdb = Database::primary();
        $isPlain = static fn(string $table, string $column): bool => (
            $wpdb->get_col_charset($table, $column) === 'utf8mb4'
            && Link::last()?->rollsBack($table) === true
        );

        return (
            !is_post_type_hierarchical($type)
            && !is_object_in_taxonomy($type, 'category')
            && $isPlain($wpdb->posts, 'post_title')
            && $isPlain($wpdb->postmeta, 'meta_value')
            && array_filter(array_map(
                static fn(mixed $taxonomy): mixed => $taxonomy instanceof \WP_Taxonomy ? $taxonomy->default_term : null,
                get_object_taxonomies($type, 'objects'),
            )) === []
        );
    }

    /**
     * @param non-empty-list<Plan> $plans
     * @return list<int>
     * @throws Failure
     */
    public static function insert(string $type, array $plans): array
    {
        $posts = new NewPosts($type);
        $ids = $posts->insert($plans);
        Services::get(Lifecycle::class)->bornTogether($ids, static function () use ($type, $posts, $ids, $plans): void {
            foreach ($plans as $place => $plan) {
                if (($plan['categories'] ?? []) !== []) {
                    FieldWriter::setTerms($ids[$place], $plan['categories'] ?? [], "{$type}-category");
                }
            }
            NewMeta::insert($type, array_combine($ids, array_column($plans, 'meta')));
            // One of ACF's fields may have replaced them with terms of its own.
            foreach (function_exists('acf_update_value') ? $plans : [] as $place => $plan) {
                FieldWriter::addTerms($ids[$place], $plan['categories'] ?? [], "{$type}-category");
            }
            $posts->finish();
        });
        self::announceAll($ids);

        return $ids;
    }

    /** @param list<int> $ids */
    public static function announceAll(array $ids): void
    {
        $paused = array_filter(
            self::NEEDLESS,
            static fn(string $name): bool => remove_action('transition_post_status', $name),
            ARRAY_FILTER_USE_KEY,
        );
        try {
            array_map(self::announce(...), $ids);
        } finally {
            foreach ($paused as $name => $arguments) {
                add_action('transition_post_status', $name, 10, $arguments);
            }
            delete_transient('is_multi_author');
        }
    }

    private static function announce(int $id): void
    {
        $post = get_post($id);
        if ($post instanceof WP_Post) {
            wp_transition_post_status($post->post_status, 'new', $post);
            do_action("save_post_{$post->post_type}", $id, $post, false);
            do_action('save_post', $id, $post, false);
            do_action('wp_insert_post', $id, $post, false);
            wp_after_insert_post($post, false, null);
        }
    }
}

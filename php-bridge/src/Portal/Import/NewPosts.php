<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Records\Editor;
use WP_Post;

/**
 * The rows of new records in the posts table, as wp_insert_post() would filter and store them.
 *
 * @phpstan-import-type Plan from Editor
 */
final class NewPosts
{
    /**
     * @param non-empty-list<Plan> $plans
     * @return list<int>
     * @throws Failure
     */
    public static function insert(string $type, array $plans): array
    {
        $wpdb = Database::primary();
        $rows = array_map(static fn(array $plan): array => self::row($type, $plan), $plans);
        $taken = array_fill_keys([
            '',
            'embed',
            'feed',
            ...array_map(
                strval(...),
                array_column(
                    Database::rows(
                        "SELECT post_name FROM {$wpdb->posts} WHERE post_type = %s AND post_name IN ("
                        . implode(',', array_fill(0, count($rows), '%s'))
                        . ')',
                        $type,
                        ...array_column($rows, 'post_name'),
                    ),
                    0,
                ),
            ),
        ], true);
        foreach ($rows as $place => $row) {
            // Counting up, as WordPress does, takes a query for each namesake.
            $slug = array_key_exists($row['post_name'], $taken)
                ? ltrim(_truncate_post_slug($row['post_name'], 190) . '-' . bin2hex(random_bytes(4)), '-')
                : $row['post_name'];
            $taken[$slug] = true;
            // A cluster does not number the rows of a statement one by one, so each is found again by its guid.
            $rows[$place] = array_replace($row, ['post_name' => $slug, 'guid' => 'urn:uuid:' . self::uuid()]);
            do_action('pre_post_insert', $rows[$place]);
        }
        $first = Database::insert($wpdb->posts, $rows);
        $found = array_column(Database::posts("SELECT * FROM {$wpdb->posts} WHERE ID >= %d", $first), null, 'guid');
        $posts = array_map(static fn(array $row): WP_Post => $found[$row['guid']], array_values($rows));
        array_map(clean_post_cache(...), $posts);
        update_post_cache($posts);

        return array_values(array_map(static fn(WP_Post $post): int => $post->ID, $posts));
    }

    /**
     * @param Plan $plan
     * @return array<string, string> By column.
     * @throws Failure
     */
    private static function row(string $type, array $plan): array
    {
        [$now, $utc] = [current_time('mysql'), current_time('mysql', true)];
        $given = wp_slash(
            $plan['columns']
            + [
                'post_type' => $type,
                'post_status' => 'publish',
                'post_author' => get_current_user_id(),
                'post_title' => '',
                'post_content' => '',
                'post_excerpt' => '',
            ],
        );
        $input = ['ID' => 0] + Items::of(sanitize_post($given, 'db'));
        if (apply_filters('wp_insert_post_empty_content', false, $input) !== false) {
            throw new Failure(sprintf(
                /* translators: %s: a record's title. */
                __('Another plugin has refused the record “%s”', 'tallystick'),
                $plan['columns']['post_title'] ?? '',
            ));
        }
        $row = array_intersect_key($input, $given)
        + [
            'post_name' => sanitize_title(Scalars::text($input['post_title'] ?? null)),
            'post_date' => $now,
            'post_date_gmt' => $utc,
            'post_modified' => $now,
            'post_modified_gmt' => $utc,
            'comment_status' => get_default_comment_status($type),
            'ping_status' => get_default_comment_status($type, 'pingback'),
            'post_parent' => 0,
            'menu_order' => 0,
            ...array_fill_keys([
                'post_content_filtered',
                'post_password',
                'to_ping',
                'pinged',
                'post_mime_type',
                'guid',
            ], ''),
        ];
        $filtered = Items::of(apply_filters('wp_insert_post_data', $row, $input + $row, $given, false));

        /** @var array<string, string> */
        return array_map(
            static fn(mixed $value): string => stripslashes(Scalars::text($value)),
            array_replace($row, array_intersect_key($filtered, $row)),
        );
    }

    /** WordPress's own repeat themselves where a plugin has seeded mt_rand(). */
    private static function uuid(): string
    {
        return vsprintf('%s%s-%s-%s-%s-%s%s%s', str_split(bin2hex(random_bytes(16)), 4));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Names;
use Tallystick\Base\Wire;
use Tallystick\Recording\Erased;
use WP_Post;

/** The columns of a post, by the names that the log gives them. */
final class PostRow
{
    /** @return array<string, string> */
    public static function of(WP_Post $post): array
    {
        return [
            'title' => $post->post_title,
            'content' => $post->post_content,
            'excerpt' => $post->post_excerpt,
            'slug' => $post->post_name,
            // A draft's date moves with every save, and is not set until it is published.
            'date' => str_starts_with($post->post_date_gmt, '0000') ? '' : $post->post_date_gmt,
            'author' => (string) (int) $post->post_author,
            'parent' => (string) $post->post_parent,
            'order' => (string) $post->menu_order,
            'post_password' => $post->post_password,
            'post_type' => $post->post_type,
            'post_status' => $post->post_status,
        ];
    }

    /** @return array<string, string> No snapshot has these two. A form without their boxes closes both. */
    public static function withDiscussion(WP_Post $post): array
    {
        $has = static fn(string $feature, string $status): string => post_type_supports($post->post_type, $feature)
            ? $status
            : '';

        return (
            self::of($post)
            + [
                'comment_status' => $has('comments', $post->comment_status),
                'ping_status' => $has('trackbacks', $post->ping_status),
            ]
        );
    }

    /**
     * @param array<string, string> $old
     * @param array<string, string> $new
     * @return array<string, mixed>|null
     */
    public static function difference(array $old, array $new): ?array
    {
        $columns = [];
        $names = [];
        // Under another type, the same status may count or not.
        $unlogged =
            ($old['post_type'] ?? null) === ($new['post_type'] ?? null)
                ? ['post_status']
                : ['post_status', 'comment_status', 'ping_status'];
        foreach (array_diff_key(array_diff_assoc($new, $old), array_flip($unlogged)) as $field => $value) {
            $columns[$field] = [Wire::value($old[$field]), Wire::value($value)];
            $names += Names::of(['author' => 'user', 'parent' => 'post'][$field] ?? '', $old[$field], $value);
        }

        return $columns === [] ? null : ['columns' => $columns, 'names' => (object) Erased::omit($names)];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Names;
use Tallystick\Base\Wire;
use Tallystick\Recording\Erased;
use WP_Post;

/** A whole record as it stands in the database. */
final class Snapshot
{
    /** @return array<string, mixed> */
    public static function of(WP_Post $post, TrackedPosts $posts): array
    {
        return self::ofAll([$post], $posts)[0];
    }

    /**
     * @param non-empty-list<WP_Post> $all
     * @return non-empty-list<array<string, mixed>>
     */
    public static function ofAll(array $all, TrackedPosts $posts): array
    {
        [$wpdb, $ids, $meta] = [Database::primary(), array_map(static fn(WP_Post $post): int => $post->ID, $all), []];
        /** @var list<array{numeric-string, string|null, string|null}> $rows */
        $rows = Database::rows(
            "SELECT post_id, meta_key, meta_value FROM {$wpdb->postmeta} WHERE post_id IN ("
            . implode(',', $ids)
            . ') ORDER BY meta_id',
        );
        foreach ($rows as [$id, $key, $value]) {
            $meta[(int) $id][] = [$key, $value];
        }
        $terms = Terms::of(...$ids);

        return array_map(static fn(WP_Post $post): array => self::describe(
            $post,
            $meta[$post->ID] ?? [],
            $terms[$post->ID] ?? [],
            $posts,
        ), $all);
    }

    /**
     * @param list<array{string|null, string|null}> $rows
     * @param array<array-key, mixed> $terms By taxonomy.
     * @return array<string, mixed>
     */
    private static function describe(WP_Post $post, array $rows, array $terms, TrackedPosts $posts): array
    {
        $byKey = array_map(static fn(?string $value): array => [$value], array_column(array_reverse($rows), 1, 0));
        $isSecret = static function (string $key) use ($posts, $post, $byKey): bool {
            $posts->passwords->noteTwin($post->ID, $key, $byKey);

            return $posts->passwords->includes($post->ID, $key);
        };
        $rows = array_filter($rows, static fn(array $row): bool => Content::logsMeta($post, (string) $row[0]));
        $meta = [];
        $names = Names::of('post', $post->post_parent);
        foreach ($rows as [$key, $stored]) {
            $meta[] = [Wire::name((string) $key), Wire::value(Wire::unstore((string) $stored))];
            $names += Names::inField($post->post_type, (string) $key, Wire::unstore($stored));
        }
        $terms = array_filter(
            $terms,
            static fn(int|string $taxonomy): bool => Terms::areLogged($post, (string) $taxonomy),
            ARRAY_FILTER_USE_KEY,
        );

        return [
            'columns' => array_map(Wire::value(...), PostRow::of($post) + ['post_status' => $post->post_status]),
            'meta' => $meta,
            'terms' => array_map(
                static fn(int|string $taxonomy, array $list): array => [(string) $taxonomy, $list],
                array_keys($terms),
                $terms,
            ),
            'secrets' => array_values(array_filter(array_map(strval(...), array_column($rows, 0)), $isSecret)),
            'names' => (object) Erased::omit($names),
        ];
    }
}

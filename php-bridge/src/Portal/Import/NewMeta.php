<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Recording\Posts\MetaRows;

/** The fields of new records, with the filters and hooks of update_post_meta(). */
final class NewMeta
{
    /**
     * @param array<int, array<string, mixed>> $meta By post.
     * @throws Failure
     */
    public static function insert(string $type, array $meta): void
    {
        [$wpdb, $rows, $values] = [Database::primary(), [], []];
        foreach ($meta as $id => $fields) {
            foreach (array_map(
                strval(...),
                array_keys(array_filter($fields, static fn(mixed $value): bool => $value !== null)),
            ) as $key) {
                $values[$id][$key] = sanitize_meta($key, $fields[$key], 'post', $type);
                // A plugin may keep the field elsewhere.
                if (
                    apply_filters('update_post_metadata', null, $id, $key, $values[$id][$key], '') === null
                    && apply_filters('add_post_metadata', null, $id, $key, $values[$id][$key], false) === null
                ) {
                    do_action('add_post_meta', $id, $key, $values[$id][$key]);
                    $rows[] = [
                        'post_id' => (string) $id,
                        'meta_key' => $key,
                        'meta_value' => MetaRows::asStored($values[$id][$key]),
                    ];
                }
            }
        }
        $ids = array_keys($meta);
        $added = $rows === []
            ? []
            : Database::rows(
                "SELECT meta_id, post_id, meta_key FROM {$wpdb->postmeta} WHERE meta_id >= %d AND post_id IN ("
                . implode(',', $ids)
                . ') ORDER BY meta_id',
                Database::insert($wpdb->postmeta, $rows),
            );
        wp_cache_delete_multiple($ids, 'post_meta');
        update_postmeta_cache($ids);
        foreach ($added as $row) {
            [$id, $key] = [(int) $row[1], (string) $row[2]];
            do_action('added_post_meta', (int) $row[0], $id, $key, $values[$id][$key] ?? null);
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Portal\Records\AcfFields;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Records\FieldWriter;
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
        update_postmeta_cache(array_keys($meta));
        $batched = [];
        $oneByOne = [];
        foreach ($meta as $id => $fields) {
            $fields = array_filter($fields, static fn(mixed $value): bool => $value !== null);
            // Another plugin may have written some already, when the record got its terms.
            $oneByOne[$id] =
                AcfFields::among($id, $fields) + array_intersect_key($fields, Items::of(get_post_meta($id)));
            $batched[$id] = self::filtered($type, $id, array_diff_key($fields, $oneByOne[$id]));
        }
        self::store(array_filter($batched));
        foreach (array_filter($oneByOne) as $id => $fields) {
            FieldWriter::write($id, $fields);
        }
    }

    /**
     * @param array<array-key, mixed> $fields
     * @return array<array-key, mixed> Without those that a plugin keeps elsewhere.
     * @throws Failure
     */
    private static function filtered(string $type, int $id, array $fields): array
    {
        $kept = [];
        foreach ($fields as $key => $given) {
            $key = (string) $key;
            $value = sanitize_meta($key, $given, 'post', $type);
            $verdict = apply_filters('update_post_metadata', null, $id, $key, $value, '') ?? apply_filters(
                'add_post_metadata',
                null,
                $id,
                $key,
                $value,
                false,
            );
            if ($verdict === false) {
                throw Editor::refusedByPlugin($key);
            }
            if ($verdict === null) {
                do_action('add_post_meta', $id, $key, $value);
                $kept[$key] = $value;
            }
        }

        return $kept;
    }

    /**
     * @param array<int, array<array-key, mixed>> $values By post and key.
     * @throws Failure
     */
    private static function store(array $values): void
    {
        $rows = [];
        foreach ($values as $id => $fields) {
            foreach ($fields as $key => $value) {
                $rows[] = [
                    'post_id' => (string) $id,
                    'meta_key' => (string) $key,
                    'meta_value' => MetaRows::asStored($value),
                ];
            }
        }
        if ($rows === []) {
            return;
        }
        $table = Database::wpdb()->postmeta;
        $ids = array_keys($values);
        $added = Database::rows(
            "SELECT meta_id, post_id, meta_key FROM {$table} WHERE meta_id >= %d AND post_id IN ("
            . implode(',', $ids)
            . ') ORDER BY meta_id',
            Database::insert($table, $rows),
        );
        if (count($added) < count($rows)) {
            throw new Failure(__('The database did not store every field', 'tallystick'));
        }
        wp_cache_delete_multiple($ids, 'post_meta');
        update_postmeta_cache($ids);
        foreach ($added as [$row, $id, $key]) {
            self::announce((int) $row, (int) $id, (string) $key, $values[(int) $id][(string) $key] ?? null);
        }
    }

    /**
     * A listener of an earlier field may have written this one. One by one, the file's value would come after that.
     *
     * @throws Failure
     */
    private static function announce(int $row, int $id, string $key, mixed $value): void
    {
        if (FieldWriter::has($id, $key, $value)) {
            do_action('added_post_meta', $row, $id, $key, $value);
        } else {
            FieldWriter::writeOne($id, $key, $value);
        }
    }
}

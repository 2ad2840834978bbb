<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Recording\Posts\MetaRows;
use WP_Error;

/** Writes meta and terms. Unlike WordPress's functions, it tells of a write that the database or a plugin has refused. */
final class FieldWriter
{
    /**
     * @param array<array-key, mixed> $meta Null removes a field.
     * @throws Failure
     */
    public static function write(int $id, array $meta): void
    {
        $ofAcf = AcfFields::among($id, $meta);
        foreach (array_diff_key($meta, $ofAcf) as $key => $value) {
            self::writeOne($id, (string) $key, $value);
        }
        if ($ofAcf !== []) {
            AcfFields::write($id, $ofAcf);
        }
    }

    /** @throws Failure */
    public static function writeOne(int $id, string $key, mixed $value): void
    {
        Database::wpdb()->last_error = '';
        $written = $value === null
            ? delete_post_meta($id, wp_slash($key))
            : update_post_meta($id, wp_slash($key), wp_slash([$value])[0]);
        // WordPress gives the same answer for a value that is unchanged.
        if ($written === false) {
            Database::checkLastQuery();
            $wanted = $value === null ? null : sanitize_meta($key, $value, 'post', (string) get_post_type($id));
            if (!self::has($id, $key, $wanted)) {
                throw Editor::refusedByPlugin($key);
            }
        }
    }

    /** An absent field is the same as an empty one. */
    public static function has(int $id, string $key, mixed $value): bool
    {
        return MetaRows::asStored(get_metadata_raw('post', $id, $key, true)) === MetaRows::asStored($value);
    }

    /**
     * @param list<int> $terms
     * @throws Failure
     */
    public static function setTerms(int $id, array $terms, string $taxonomy): void
    {
        $set = wp_set_object_terms($id, $terms, $taxonomy);
        if ($set instanceof WP_Error) {
            throw new Failure($set->get_error_message());
        }
        // WordPress passes over a term that is gone, and over a row that the database has refused.
        $wpdb = Database::wpdb();
        $stored = Database::rows(
            "SELECT term_id FROM {$wpdb->term_relationships} JOIN {$wpdb->term_taxonomy} USING (term_taxonomy_id) WHERE object_id = %d AND taxonomy = %s",
            $id,
            $taxonomy,
        );
        if (array_diff($terms, Fields::ids(...$stored)) !== []) {
            throw new Failure(__('A category or another term could not be stored', 'tallystick'), Failure::DATABASE);
        }
    }

    /**
     * Gives a post those of $terms that it lacks.
     *
     * @param list<int> $terms
     * @throws Failure
     */
    public static function addTerms(int $id, array $terms, string $taxonomy): void
    {
        $present = $terms === [] ? [] : Fields::ids(wp_get_object_terms($id, $taxonomy, ['fields' => 'ids']));
        if (array_diff($terms, $present) !== []) {
            self::setTerms($id, Fields::ids($present, $terms), $taxonomy);
        }
    }
}

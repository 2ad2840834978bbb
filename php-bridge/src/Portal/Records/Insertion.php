<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\Scalars;
use WP_Error;

/**
 * Makes one record through wp_insert_post(), so that it has its fields and categories when other plugins hear of it.
 *
 * @phpstan-import-type Plan from Editor
 */
final class Insertion
{
    /** No such key is ever stored. */
    private const ACF_TURN = '_tallystick_acf_turn';

    /**
     * @param Plan $plan
     * @throws Failure
     */
    public static function insert(string $type, array $plan): int|WP_Error
    {
        $post = self::arguments($type, $plan);
        $ofAcf = AcfFields::among(0, array_filter($plan['meta'], static fn(mixed $value): bool => $value !== null));
        $taxonomy = "{$type}-category";
        $id = self::whileTermsMayBeAssigned($taxonomy, static fn(): int|WP_Error => $ofAcf === []
            ? wp_insert_post(wp_slash($post), wp_error: true)
            : self::insertWithAcf($post, $ofAcf));
        if ($id instanceof WP_Error) {
            return $id;
        }
        // WordPress does not tell of a field that the database refused. Writing it again does.
        $isMissing = static fn(int|string $key): bool => !metadata_exists('post', $id, (string) $key);
        FieldWriter::write($id, array_filter($post['meta_input'], $isMissing, ARRAY_FILTER_USE_KEY));
        // Nor does it tell of a category that it has passed over, or that one of ACF's fields has replaced.
        FieldWriter::addTerms($id, $plan['categories'] ?? [], $taxonomy);

        return $id;
    }

    /**
     * @param Plan $plan
     * @return array{meta_input: array<array-key, mixed>, ...<string, mixed>} For wp_insert_post(), without the values that ACF writes.
     */
    public static function arguments(string $type, array $plan): array
    {
        $meta = array_filter($plan['meta'], static fn(mixed $value): bool => $value !== null);
        $categories = $plan['categories'] ?? [];

        $post = $plan['columns'] + ['post_type' => $type, 'post_status' => 'publish'];
        $post['meta_input'] = array_diff_key($meta, AcfFields::among(0, $meta));
        $post['tax_input'] = $categories === [] ? [] : ["{$type}-category" => $categories];

        return $post;
    }

    /**
     * WordPress passes over `tax_input` where there is no user, as under WP-CLI, which acts for the site itself.
     *
     * @param Closure(): (int|WP_Error) $insert
     */
    private static function whileTermsMayBeAssigned(string $taxonomy, Closure $insert): int|WP_Error
    {
        $found = get_taxonomy($taxonomy);
        if ($found === false || is_user_logged_in()) {
            return $insert();
        }
        $allow = static fn(mixed $required = null, mixed $check = null, mixed $user = null): mixed => (
            $user === 0 && $check === $found->cap->assign_terms ? [] : $required
        );
        add_filter('map_meta_cap', $allow, PHP_INT_MAX, 3);
        try {
            return $insert();
        } finally {
            remove_filter('map_meta_cap', $allow, PHP_INT_MAX);
        }
    }

    /**
     * No hook tells a new post's id before other plugins hear of the post. So ACF writes in the place of one more key.
     *
     * @param array{meta_input: array<array-key, mixed>, ...<string, mixed>} $post
     * @param array<array-key, mixed> $ofAcf
     * @throws Failure
     */
    private static function insertWithAcf(array $post, array $ofAcf): int|WP_Error
    {
        $write = static function (mixed $verdict = null, mixed $id = null, mixed $key = null) use ($ofAcf): mixed {
            if ($key !== self::ACF_TURN) {
                return $verdict;
            }
            AcfFields::write(Scalars::id($id), $ofAcf);

            return true;
        };
        $post['meta_input'][self::ACF_TURN] = '';
        add_filter('update_post_metadata', $write, PHP_INT_MAX, 3);
        try {
            return wp_insert_post(wp_slash($post), wp_error: true);
        } finally {
            remove_filter('update_post_metadata', $write, PHP_INT_MAX);
        }
    }
}

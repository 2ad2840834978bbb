<?php

declare(strict_types=1);

namespace Tallystick\Base;

use WP_Post;
use WP_Term;
use WP_User;

/** The present names of the users, posts and terms that fields refer to. */
final class Names
{
    /** @return array<string, string> */
    public static function of(string $kind, mixed ...$values): array
    {
        if ($kind === 'term') {
            return self::termNames(Fields::ids(...$values));
        }
        $ids = $kind === 'user' || $kind === 'post' ? Fields::ids(...$values) : [];
        if (count($ids) > 1) {
            $kind === 'user' ? cache_users($ids) : _prime_post_caches($ids, false, false);
        }
        $names = [];
        foreach ($ids as $id) {
            // An id that priming did not find would be asked for again, once for each.
            $isKnown =
                count($ids) === 1 || wp_cache_get($id, "{$kind}s") !== false || wp_using_ext_object_cache() === true;
            $found = match (true) {
                !$isKnown => null,
                $kind === 'user' => get_userdata($id),
                default => get_post($id),
            };
            if ($found instanceof WP_User || $found instanceof WP_Post) {
                $names["{$kind}:{$id}"] = $found instanceof WP_User ? $found->display_name : self::postName($found);
            }
        }

        return $names;
    }

    /**
     * The present names of whatever a field's values refer to.
     *
     * @return array<string, string>
     */
    public static function inField(string $type, string $key, mixed ...$values): array
    {
        $kind = Fields::find($type, $key)['kind'] ?? null;

        return match ($kind) {
            null => [],
            'boolean' => Choices::wordsFor(['kind' => $kind], ...$values),
            default => FormerNames::besides($kind, ...$values),
        };
    }

    /** @return array<int, string> */
    public static function logins(mixed ...$values): array
    {
        $ids = Fields::ids(...$values);
        cache_users($ids);
        $users = array_filter(
            array_map(get_userdata(...), $ids),
            static fn(mixed $user): bool => $user instanceof WP_User,
        );

        return array_combine(
            array_map(static fn(WP_User $user): int => $user->ID, $users),
            array_map(static fn(WP_User $user): string => $user->user_login, $users),
        );
    }

    /**
     * @param list<int> $ids
     * @return array<string, string>
     */
    private static function termNames(array $ids): array
    {
        $names = [];
        foreach (array_map(get_term(...), $ids) as $term) {
            $names += $term instanceof WP_Term ? ["term:{$term->term_id}" => wp_specialchars_decode($term->name)] : [];
        }

        return $names;
    }

    private static function postName(WP_Post $post): string
    {
        $file = $post->post_type === 'attachment'
            ? Scalars::text(get_post_meta($post->ID, '_wp_attached_file', single: true))
            : '';

        return $file === '' ? $post->post_title : wp_basename($file);
    }
}

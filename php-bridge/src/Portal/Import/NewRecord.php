<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Actor;
use Tallystick\Portal\Records\Editor;
use WP_Error;

/** Makes a record without the queries by which WordPress looks for what a new post cannot have. Every hook still fires. */
final class NewRecord
{
    private const COUNTER = '_update_term_count_on_transition_post_status';

    /** @param array{columns: array<string, string>, meta: array<string, mixed>, categories: list<int>|null} $plan */
    public static function insert(string $type, array $plan): int|WP_Error
    {
        [$left, $depth] = [$plan['meta'], self::depth() + 1];
        // update_post_meta() would look for each key twice before it adds it. A call from another plugin's hook is left alone.
        $add = static function (mixed $outcome, mixed $id, mixed $key, mixed $value) use (&$left, $depth): mixed {
            $isOurs = $outcome === null && self::depth() === $depth && array_key_exists((string) $key, $left);
            unset($left[(string) $key]);

            return $isOurs ? add_post_meta((int) $id, wp_slash((string) $key), wp_slash([$value])[0]) : $outcome;
        };
        add_filter('update_post_metadata', $add, PHP_INT_MAX, 4);
        // A record's slug is in no address, so one in the trash can keep its own.
        add_filter('add_trashed_suffix_to_trashed_posts', '__return_false', 99);
        // Giving it its terms has them counted already.
        $wasCounting = remove_action('transition_post_status', self::COUNTER);
        try {
            // Without one, WordPress would write the row a second time.
            $plan['columns']['guid'] = 'urn:uuid:' . wp_generate_uuid4();

            return Editor::insert($type, $plan);
        } finally {
            remove_filter('update_post_metadata', $add, PHP_INT_MAX);
            remove_filter('add_trashed_suffix_to_trashed_posts', '__return_false', 99);
            $wasCounting ? add_action('transition_post_status', self::COUNTER, 10, 3) : null;
        }
    }

    private static function depth(): int
    {
        return count(Actor::hooksUnderWay());
    }
}

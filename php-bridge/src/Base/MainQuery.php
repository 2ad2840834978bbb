<?php

declare(strict_types=1);

namespace Tallystick\Base;

use WP_Query;

/** WordPress's globals for the page that is being shown. */
final class MainQuery
{
    /** After this, no template tag and no other plugin finds a post in them. */
    public static function empty(): void
    {
        $query = new WP_Query();
        $query->init();
        $query->query_vars = $query->fill_query_vars([]);
        [$query->posts, $query->query] = [[], []];
        [$GLOBALS['wp_query'], $GLOBALS['wp_the_query'], $GLOBALS['post'], $GLOBALS['posts']] = [
            $query,
            $query,
            null,
            [],
        ];
    }
}

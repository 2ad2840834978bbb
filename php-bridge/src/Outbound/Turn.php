<?php

declare(strict_types=1);

namespace Tallystick\Outbound;

use Closure;
use Tallystick\Core\Database;

/** Lets one process of one host at a time do a job, with the state that the one before left. */
final class Turn
{
    /** @return bool False where another process has the turn. */
    public static function take(string $option, Closure $work): bool
    {
        $wpdb = Database::wpdb();
        $name = 'tallystick:' . hash('sha1', Database::name() . ".{$wpdb->prefix}{$option}");
        // A cluster that has no named locks answers NULL. Sending twice is better than never.
        if ($wpdb->get_var("SELECT GET_LOCK('{$name}', 0)") === '0') {
            return false;
        }
        try {
            wp_cache_delete($option, 'options');
            wp_cache_delete('notoptions', 'options');
            $work();
        } finally {
            $wpdb->query("DO RELEASE_LOCK('{$name}')");
        }

        return true;
    }
}

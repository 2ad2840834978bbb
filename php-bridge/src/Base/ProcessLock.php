<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;

/** Lets one process of one host at a time do a job, with the state that the one before left. */
final class ProcessLock
{
    /**
     * @param int $patience How many seconds to wait for the turn.
     * @return bool False where another process has the turn.
     */
    public static function hold(string $option, Closure $work, int $patience = 0): bool
    {
        // On a replica the lock would exclude nobody on another one, and the job's state could be out of date.
        $wpdb = Database::primary();
        $name = self::name($option);
        // A cluster that has no named locks answers NULL. Sending twice is better than never.
        if ($wpdb->get_var("SELECT GET_LOCK('{$name}', {$patience})") === '0') {
            return false;
        }
        try {
            self::forgetCached($option);
            $work();
        } finally {
            $wpdb->query("DO RELEASE_LOCK('{$name}')");
        }

        return true;
    }

    /** For an option that another process may have written. */
    public static function forgetCached(string $option): void
    {
        wp_cache_delete($option, 'options');
        wp_cache_delete('notoptions', 'options');
    }

    /** For the current site. */
    public static function name(string $subject): string
    {
        return 'tallystick:' . hash('sha1', Database::name() . '.' . Database::wpdb()->prefix . $subject);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** What work over many rows needs of PHP and WordPress. */
final class LongJob
{
    /** Between batches: starts PHP's clock again, and lets go of the posts that WordPress has cached. */
    public static function breathe(): void
    {
        if (PHP_SAPI !== 'cli') {
            Host::call('set_time_limit', max(120, (int) ini_get('max_execution_time')));
        }
        if (function_exists('wp_cache_supports') && wp_cache_supports('flush_runtime')) {
            wp_cache_flush_runtime();
        }
        Database::wpdb()->queries = [];
    }
}

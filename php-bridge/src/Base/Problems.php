<?php

declare(strict_types=1);

namespace Tallystick\Base;

use WP_CLI;

/** Where a failure of ours is told at once: the terminal under WP-CLI, or else PHP's error log. */
final class Problems
{
    private const MOST_PER_REQUEST = 20;

    /** @var array<string, true> */
    private static array $told = [];

    /** Tells each message once, so that a loop cannot flood the log. */
    public static function tell(string $message): void
    {
        if (array_key_exists($message, self::$told) || count(self::$told) >= self::MOST_PER_REQUEST) {
            return;
        }
        self::$told[$message] = true;
        $line = 'Tallystick: ' . Plain::line($message);
        defined('WP_CLI') ? WP_CLI::warning($line) : Host::call('error_log', $line);
    }
}

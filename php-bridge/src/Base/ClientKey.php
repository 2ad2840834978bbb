<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** The user meta that holds a user's clients. A client's id means something only on one site, so each site has its own key. */
final class ClientKey
{
    /** What other code reads and writes. It is also the stored key of a single site, and of a network's first site. */
    public const PUBLIC = 'assign_to_client';

    public static function ofThisSite(): string
    {
        $wpdb = Database::wpdb();

        return $wpdb->prefix === $wpdb->base_prefix ? self::PUBLIC : $wpdb->prefix . self::PUBLIC;
    }

    /** The site whose clients are stored under $key. Null for any other key. */
    public static function site(string $key): ?int
    {
        if (!str_ends_with($key, self::PUBLIC)) {
            return null;
        }
        $match = [];
        $pattern = '/^(?:' . preg_quote(Database::wpdb()->base_prefix, '/') . '(\d+)_)?' . self::PUBLIC . '$/D';

        return preg_match($pattern, $key, $match) === 1 ? (int) ($match[1] ?? 1) : null;
    }
}

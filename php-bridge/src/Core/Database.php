<?php

declare(strict_types=1);

namespace Tallystick\Core;

use WP_Post;
use wpdb;

/** Tells the core how to reach the server that $wpdb reaches. */
final class Database
{
    public static function wpdb(): wpdb
    {
        /** @var wpdb */
        return $GLOBALS['wpdb'];
    }

    /**
     * $wpdb answers a failed query with no rows, which work over all records must not take for the end.
     *
     * @return list<list<string|null>>
     * @throws Failure
     */
    public static function rows(string $sql, int|string ...$values): array
    {
        /** @var list<list<string|null>> */
        return self::select($sql, $values, 'ARRAY_N');
    }

    /**
     * @return list<WP_Post> From the database, not from the cache.
     * @throws Failure
     */
    public static function posts(string $sql, int|string ...$values): array
    {
        /** @var list<\stdClass> $rows */
        $rows = self::select($sql, $values, 'OBJECT');

        return array_map(static fn(\stdClass $row): WP_Post => new WP_Post(sanitize_post($row, 'raw')), $rows);
    }

    /** @throws Failure */
    public static function write(string $sql): void
    {
        self::wpdb()->query($sql);
        self::checkLastQuery();
    }

    /** @throws Failure */
    public static function checkLastQuery(): void
    {
        if (self::wpdb()->last_error !== '') {
            throw new Failure(self::wpdb()->last_error, Failure::DATABASE);
        }
    }

    public static function hasOwnUser(): bool
    {
        return !in_array(
            Constants::text('TALLYSTICK_DB_USER'),
            [null, self::setting('dbuser', 'DB_USER')],
            strict: true,
        );
    }

    public static function name(): string
    {
        return self::setting('dbname', 'DB_NAME');
    }

    /** @return array<string, mixed> */
    public static function config(): array
    {
        $flags = (int) Constants::text('MYSQL_CLIENT_FLAGS');
        $authority = Constants::text('MYSQL_SSL_CA');
        // As in mysqli, the certificate is checked only where the site asks for that.
        $verify =
            ($authority !== null || ($flags & MYSQLI_CLIENT_SSL_VERIFY_SERVER_CERT) !== 0)
            && ($flags & MYSQLI_CLIENT_SSL_DONT_VERIFY_SERVER_CERT) === 0;

        return (
            self::address(Constants::text('TALLYSTICK_DB_HOST') ?? self::setting('dbhost', 'DB_HOST'))
            + [
                'user' => Constants::text('TALLYSTICK_DB_USER') ?? self::setting('dbuser', 'DB_USER'),
                'password' => Constants::text('TALLYSTICK_DB_PASSWORD') ?? self::setting('dbpassword', 'DB_PASSWORD'),
                'name' => self::name(),
                'tls' => ($flags & MYSQLI_CLIENT_SSL) !== 0 ? ['verify' => $verify, 'ca_file' => $authority] : null,
                'compress' => ($flags & MYSQLI_CLIENT_COMPRESS) !== 0,
            ]
        );
    }

    /**
     * To mysqli, `localhost` means the socket whatever the port, and any other host means TCP.
     *
     * @return array<string, int|string>
     */
    private static function address(string $setting): array
    {
        /** @var array{string, int|string|null, string|null, bool}|false $parts */
        $parts = self::wpdb()->parse_db_host($setting);
        [$host, $port, $socket] = $parts === false ? [$setting, null, null] : $parts;
        $host = $host === '' ? (string) ini_get('mysqli.default_host') : $host;
        if ($host === '' || strtolower($host) === 'localhost') {
            $socket ??= (string) ini_get('mysqli.default_socket');

            return ['socket' => $socket === '' ? '/tmp/mysql.sock' : $socket];
        }

        return ['host' => $host, 'port' => (int) $port > 0 ? (int) $port : (int) ini_get('mysqli.default_port')];
    }

    /** A db.php drop-in may connect with other values than the constants, or keep none of its own. */
    private static function setting(string $property, string $constant): string
    {
        $own = self::wpdb()->__isset($property) ? (string) self::wpdb()->__get($property) : '';

        return $own === '' ? (string) Constants::text($constant) : $own;
    }

    /**
     * @param array<int|string> $values
     * @param 'ARRAY_N'|'OBJECT' $shape
     * @throws Failure
     */
    private static function select(string $sql, array $values, string $shape): mixed
    {
        $wpdb = self::wpdb();
        $rows = $wpdb->get_results(
            $values === [] ? $sql : (string) $wpdb->prepare($sql, array_values($values)),
            $shape,
        );
        self::checkLastQuery();

        return $rows;
    }
}

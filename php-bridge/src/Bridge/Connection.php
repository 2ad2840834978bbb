<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use mysqli;
use mysqli_result;
use Tallystick\Base\Constants;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;

/** Tells the core how to reach the server that $wpdb writes to. */
final class Connection
{
    /** Why the core can never share this site's database. */
    public static function obstacle(): ?Failure
    {
        $engine = match (true) {
            Constants::text('DB_ENGINE') === 'sqlite' || stripos(Database::wpdb()::class, 'sqlite') !== false
                => 'SQLite',
            defined('PG4WP_ROOT') => 'PostgreSQL',
            default => null,
        };
        if ($engine === null) {
            return null;
        }
        /* translators: %s: a kind of database, such as SQLite. */
        $format = __('This site keeps its data in %s, and Tallystick needs MySQL or MariaDB.', 'tallystick');

        return new Failure(sprintf($format, $engine), Failure::DATABASE, remedy: ['kind' => 'use_mysql']);
    }

    /** @return array<string, mixed> */
    public static function config(): array
    {
        $writers = Constants::text('TALLYSTICK_DB_HOST') === null ? self::dropInWriters() : [];
        $servers = array_map(self::server(...), $writers === [] ? [[]] : $writers);

        return ['standbys' => array_slice($servers, 1)] + $servers[0];
    }

    /**
     * HyperDB and LudicrousDB have lists of their own, and DB_HOST may be a replica or nothing at all.
     *
     * @return list<array<array-key, mixed>> In the order of their priority.
     */
    private static function dropInWriters(): array
    {
        $members = get_object_vars(Database::wpdb());
        $datasets = Items::of($members['ludicrous_servers'] ?? $members['hyper_servers'] ?? null);
        $groups = Items::of(Items::of($datasets['global'] ?? null)['write'] ?? null);
        ksort($groups);

        return array_values(array_map(
            Items::of(...),
            array_merge(...array_map(Items::of(...), array_values($groups))),
        ));
    }

    /**
     * @param array<array-key, mixed> $listed A drop-in's description of the server, if there is one.
     * @return array<string, mixed>
     */
    private static function server(array $listed): array
    {
        $setting = static fn(string $name, string $constant): string => (
            Constants::text("TALLYSTICK_{$constant}") ?? Scalars::text(
                $listed[$name] ?? Database::setting("db{$name}", $constant),
            )
        );

        return (
            self::address($setting('host', 'DB_HOST'), (int) Scalars::text($listed['port'] ?? 0))
            + [
                'user' => $setting('user', 'DB_USER'),
                'password' => $setting('password', 'DB_PASSWORD'),
                'name' => Scalars::text($listed['name'] ?? Database::name()),
                'tls' => self::tls(),
                'compress' => self::hasFlag('MYSQLI_CLIENT_COMPRESS'),
            ]
        );
    }

    /**
     * To mysqli, `localhost` means the socket whatever the port, and any other host means TCP.
     *
     * @return array<string, int|string>
     */
    private static function address(string $setting, int $listedPort): array
    {
        /** @var array{string, int|string|null, string|null, bool}|false $parts */
        $parts = Database::wpdb()->parse_db_host($setting);
        [$host, $port, $socket] = $parts === false ? [$setting, null, null] : $parts;
        $host = $host === '' ? (string) ini_get('mysqli.default_host') : $host;
        if ($host === '' || strtolower($host) === 'localhost') {
            $socket ??= (string) ini_get('mysqli.default_socket');

            return ['socket' => $socket === '' ? '/tmp/mysql.sock' : $socket];
        }
        $ports = array_filter([(int) $port, $listedPort, (int) ini_get('mysqli.default_port'), 3306]);

        return ['host' => $host, 'port' => (int) reset($ports)];
    }

    /** @return array<string, bool|string|null>|null */
    private static function tls(): ?array
    {
        $file = self::path(Constants::text('MYSQL_SSL_CA'));
        $folder = self::path(Constants::text('MYSQL_SSL_CA_PATH'));
        $certificate = self::path(Constants::text('MYSQL_SSL_CERT'));
        $namesAuthority = ($file ?? $folder) !== null;
        if (
            !self::hasFlag('MYSQLI_CLIENT_SSL') && !(($namesAuthority || $certificate !== null) && self::isEncrypted())
        ) {
            return null;
        }

        return [
            // As in mysqli, the certificate is checked only where the site asks for that.
            'verify' =>
                ($namesAuthority || self::hasFlag('MYSQLI_CLIENT_SSL_VERIFY_SERVER_CERT'))
                    && !self::hasFlag('MYSQLI_CLIENT_SSL_DONT_VERIFY_SERVER_CERT'),
            'ca_file' => $namesAuthority ? $file : self::path((string) ini_get('openssl.cafile')),
            'ca_folder' => $namesAuthority ? $folder : self::path((string) ini_get('openssl.capath')),
            'cert_file' => $certificate,
            'key_file' => self::path(Constants::text('MYSQL_SSL_KEY')),
        ];
    }

    /** A drop-in may switch TLS on by the MYSQL_SSL_ constants alone. */
    private static function isEncrypted(): bool
    {
        /** @var object|false|null $link */
        $link = Database::wpdb()->__get('dbh');
        $status = $link instanceof mysqli ? $link->query("SHOW SESSION STATUS LIKE 'Ssl_cipher'") : null;

        return $status instanceof mysqli_result && Scalars::text(Items::of($status->fetch_row())[1] ?? '') !== '';
    }

    private static function path(?string $setting): ?string
    {
        return $setting === '' ? null : $setting;
    }

    /** By name, because not every build of mysqli has every flag. */
    private static function hasFlag(string $name): bool
    {
        return ((int) Constants::text('MYSQL_CLIENT_FLAGS') & (int) Constants::text($name)) !== 0;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\ClientKey;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Wire;
use Tallystick\Recording\Site\SiteState;

/**
 * The site's users, roles and active plugins as they stand in the database, read past every cache.
 * Each is one part, but for the users, of whom a part has a run of ids.
 *
 * @phpstan-import-type Subjects from SiteState
 */
final class PresentSite
{
    /** As the core cuts them. */
    public const USERS_PER_PART = 500;

    /**
     * @return Subjects
     * @throws Failure
     */
    public static function of(string $part): array
    {
        return match ($part) {
            'roles' => self::roles(),
            'plugins' => self::plugins(),
            default => self::users((int) substr($part, strlen('users:'))),
        };
    }

    /**
     * @return list<int> The first id of each part that has a user.
     * @throws Failure
     */
    public static function userParts(): array
    {
        $rows = Database::rows(
            'SELECT DISTINCT ID - ID MOD ' . self::USERS_PER_PART . ' FROM ' . Database::wpdb()->users,
        );

        return array_values(array_map(intval(...), array_column($rows, 0)));
    }

    /**
     * @return Subjects
     * @throws Failure
     */
    private static function roles(): array
    {
        $roles = [];
        /** @var array<array-key, mixed>|scalar $role */
        foreach (Items::of(self::option(Database::wpdb()->prefix . 'user_roles')) as $name => $role) {
            $roles["role:{$name}"] = is_array($role) ? SiteState::role((string) $name, $role) : null;
        }

        return $roles;
    }

    /**
     * @return Subjects
     * @throws Failure
     */
    private static function plugins(): array
    {
        $plugins = [];
        foreach ([
            'active' => SiteState::plugins(self::option('active_plugins'), 'active'),
            'network' => SiteState::plugins(self::networkOption('active_sitewide_plugins'), 'network'),
        ] as $field => $files) {
            foreach ($files as $file) {
                $plugins["plugin:{$file}"][$field] = '1';
            }
        }

        return $plugins;
    }

    /**
     * Accounts belong to the whole network, so its other sites have only their own users' roles and clients.
     *
     * @return Subjects
     * @throws Failure
     */
    private static function users(int $first): array
    {
        [$wpdb, $last, $meta, $users] = [Database::wpdb(), "{$first} + " . (self::USERS_PER_PART - 1), [], []];
        $rows = Database::rows(
            "SELECT user_id, IF(meta_key = %s, 'clients', 'roles'), meta_value FROM {$wpdb->usermeta}
            WHERE user_id BETWEEN {$first} AND {$last} AND meta_key IN (%s, %s) ORDER BY umeta_id",
            ClientKey::ofThisSite(),
            ClientKey::ofThisSite(),
            "{$wpdb->prefix}capabilities",
        );
        foreach ($rows as $row) {
            $meta[(int) $row[0]][(string) $row[1]][] = Wire::unstore($row[2]);
        }
        $superAdmins = Items::of(self::networkOption('site_admins'));
        $accounts = "SELECT ID, user_login, user_email, user_pass FROM {$wpdb->users} WHERE ID BETWEEN {$first} AND {$last}";
        foreach (Database::rows($accounts) as $row) {
            $id = (int) $row[0];
            $account = SiteState::account((string) $row[1], (string) $row[2], (string) $row[3])
            + [
                'super_admin' => in_array($row[1], $superAdmins, strict: true) ? '1' : '',
            ];
            $fields = array_diff([
                'roles' => SiteState::roles($meta[$id]['roles'][0] ?? null),
                'clients' => SiteState::clients($meta[$id]['clients'] ?? []),
            ] + (is_main_site() ? $account : []), ['']);
            $users += $fields === [] ? [] : ["user:{$id}" => $fields];
        }

        return $users;
    }

    /** @throws Failure */
    private static function option(string $name): mixed
    {
        return Wire::unstore(
            Database::rows(
                'SELECT option_value FROM ' . Database::wpdb()->options . ' WHERE option_name = %s',
                $name,
            )[0][0] ?? null,
        );
    }

    /**
     * The main site's log has these.
     *
     * @throws Failure
     */
    private static function networkOption(string $name): mixed
    {
        $sql =
            'SELECT meta_value FROM ' . (string) Database::wpdb()->sitemeta . ' WHERE site_id = %d AND meta_key = %s';

        return is_multisite() && is_main_site()
            ? Wire::unstore(Database::rows($sql, get_current_network_id(), $name)[0][0] ?? null)
            : null;
    }
}

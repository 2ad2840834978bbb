<?php

declare(strict_types=1);

namespace Tallystick\Portal\People;

use Closure;
use Tallystick\Base\Actor;
use Tallystick\Base\ClientKey;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\ProcessLock;
use Tallystick\Definitions;
use Tallystick\Portal\Records\AllOrNothing;
use WP_User;

/**
 * The upgrade from version 0.2.0, in which the sites of a network shared one list of each user's clients.
 *
 * An id goes to the one site on which it can have been meant. Where there are several, it gives no access until the
 * administrators of those sites have answered ClientQuestions. Each user is sorted out when they are first asked about.
 */
final class SharedClients
{
    /** User meta that says that the list under the public key is the first site's own. */
    private const SORTED = '_tallystick_clients_sorted';

    /** Set once no user is left to sort out. */
    private const DONE = 'tallystick_clients_sorted';

    private const BATCH = 200;
    private const MOST_SITES = 500;
    private const PATIENCE_SECONDS = 10;

    private static bool $isSorting = false;

    /** @throws Failure */
    public static function sortOutSome(): void
    {
        if (Options::peek(self::DONE) !== null) {
            return;
        }
        $meta = Database::wpdb()->usermeta;
        $users = Fields::ids(...Database::rows(
            "SELECT DISTINCT user_id FROM {$meta} m WHERE meta_key = %s
            AND NOT EXISTS (SELECT 1 FROM {$meta} WHERE user_id = m.user_id AND meta_key = %s) LIMIT %d",
            ClientKey::PUBLIC,
            self::SORTED,
            self::BATCH,
        ));
        array_map(self::sortOut(...), $users);
        if (count($users) < self::BATCH) {
            update_option(self::DONE, '1', autoload: true);
        }
    }

    /** @throws Failure */
    public static function beforeWrite(int $user): void
    {
        self::sortOut($user);
        if (!self::$isSorting) {
            add_user_meta($user, self::SORTED, '1', unique: true);
        }
    }

    /** @throws Failure Then the user's clients are not known. */
    public static function sortOut(int $user): void
    {
        if (self::$isSorting || !is_multisite() || self::shared($user) === null) {
            return;
        }
        $sort = static function () use ($user): void {
            // Another request may have been first.
            wp_cache_delete($user, 'user_meta');
            $ids = self::shared($user);
            if ($ids !== null) {
                AllOrNothing::run(static fn(): mixed => self::sort($user, $ids));
            }
        };
        self::$isSorting = true;
        try {
            $hadTurn = Network::onSite(static fn(): bool => ProcessLock::hold(
                self::DONE,
                static fn(): mixed => Actor::wordPress('setup')->act($sort),
                self::PATIENCE_SECONDS,
            ));
        } finally {
            self::$isSorting = false;
        }
        if (!$hadTurn) {
            throw new Failure(
                __('The user’s clients are being moved to their sites. Try again in a moment.', 'tallystick'),
                Failure::DATABASE,
            );
        }
    }

    /** @return list<int>|null Null where there is nothing to sort out. */
    private static function shared(int $user): ?array
    {
        /** @var array<string, list<string>> $all */
        $all = Items::of(get_user_meta($user));
        if (!array_key_exists(ClientKey::PUBLIC, $all) || array_key_exists(self::SORTED, $all)) {
            return null;
        }
        /** @var list<string|list<int|string>> $rows */
        $rows = array_map(maybe_unserialize(...), $all[ClientKey::PUBLIC]);

        return Fields::ids(...array_map(wp_parse_list(...), $rows));
    }

    /** @param list<int> $ids */
    private static function sort(int $user, array $ids): void
    {
        $bySite = [1 => []];
        $inUse = self::sitesThatUseClients($user);
        // Without such a site, they may be left from one that the user was taken off.
        $possible = $inUse === [] ? Fields::ids(get_sites(['fields' => 'ids', 'number' => self::MOST_SITES])) : $inUse;
        foreach ($ids as $id) {
            $sites = count($possible) === 1
                ? $possible
                : self::sitesWhere($possible, static fn(): bool => self::isOrWasClient($id));
            if (count($sites) <= 1) {
                $bySite[$sites[0] ?? $possible[0]][] = $id;
                continue;
            }
            foreach (self::sitesWhere($sites, static fn(): bool => get_post_type($id) === 'client') as $site) {
                Network::onSite(static fn(): mixed => ClientQuestions::add($user, $id), $site);
            }
        }
        // A list that stays whole keeps the form in which it was stored.
        foreach ($bySite[1] === $ids ? [] : $bySite as $site => $own) {
            Network::onSite(static function () use ($user, $own): void {
                delete_user_meta($user, ClientKey::ofThisSite());
                if ($own !== []) {
                    add_user_meta($user, ClientKey::ofThisSite(), $own);
                }
            }, $site);
        }
        add_user_meta($user, self::SORTED, '1', unique: true);
    }

    /** @return list<int> Those on which the user's role gives access to their clients' records. */
    private static function sitesThatUseClients(int $user): array
    {
        $rules = array_filter(Definitions::SIGHTS, static fn(array $rule): bool => $rule[2] === 'clients');
        $hasSuchRole = static fn(): bool => (
            array_intersect(array_column($rules, 0), array_keys(array_filter((new WP_User($user))->allcaps))) !== []
        );

        return self::sitesWhere(Fields::ids(array_keys(get_blogs_of_user($user, all: true))), $hasSuchRole);
    }

    /**
     * An id that the current site has used and no longer has may be that of a deleted client.
     *
     * @throws Failure
     */
    private static function isOrWasClient(int $id): bool
    {
        $type = get_post_type($id);
        if ($type !== false) {
            return $type === 'client';
        }
        $posts = Database::wpdb()->posts;

        return (
            Database::rows(
                "SELECT 1 FROM {$posts} WHERE ID > %d AND EXISTS (SELECT 1 FROM {$posts} WHERE post_type IN ('client', 'asset', 'location')) LIMIT 1",
                $id,
            ) !== []
        );
    }

    /**
     * @param list<int> $sites
     * @param Closure(): bool $test
     * @return list<int>
     */
    private static function sitesWhere(array $sites, Closure $test): array
    {
        return array_values(array_filter($sites, static fn(int $site): bool => Network::onSite($test, $site)));
    }
}

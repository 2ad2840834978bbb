<?php

declare(strict_types=1);

namespace Tallystick\Portal\People;

use Tallystick\Base\ClientKey;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Names;
use Tallystick\Portal\Access\Clients;
use Tallystick\Portal\Access\RecordTypes;

/** What refers to a client, a location or a user. */
final class Dependents
{
    /**
     * @param string $target `user`, or the post type.
     * @return list<int> The records of that type, by title. Those in the trash may come back, and count too.
     * @throws Failure
     */
    public static function records(string $type, string $target, int $id): array
    {
        $wpdb = Database::wpdb();
        $keys = array_column(
            array_filter(
                Fields::own($type),
                static fn(array $field): bool => (
                    ($field['kind'] === 'post' ? $field['post_type'] : $field['kind']) === $target
                ),
            ),
            'key',
        );
        $list = implode(',', array_fill(0, count($keys), '%s'));

        return (
            $keys === [] || !RecordTypes::includes($type)
                ? []
                : Fields::ids(array_column(
                    Database::rows(
                        "SELECT DISTINCT p.ID, p.post_title FROM {$wpdb->postmeta} m JOIN {$wpdb->posts} p ON p.ID = m.post_id
            WHERE p.post_type = %s AND p.post_status <> 'auto-draft' AND m.meta_value LIKE %s AND m.meta_value REGEXP %s
            AND m.meta_key IN ({$list}) ORDER BY p.post_title",
                        $type,
                        "%{$id}%",
                        RecordTypes::idPattern([$id]),
                        ...$keys,
                    ),
                    0,
                ))
        );
    }

    /**
     * @return list<int> This site's users who have that client, by name.
     * @throws Failure
     */
    public static function people(int $client): array
    {
        $wpdb = Database::wpdb();
        $ids = Fields::ids(array_column(Database::rows(
            "SELECT u.ID FROM {$wpdb->usermeta} m JOIN {$wpdb->users} u ON u.ID = m.user_id
            WHERE m.meta_key = '"
            . ClientKey::ofThisSite()
            . "' AND m.meta_value REGEXP %s ORDER BY u.display_name",
            "(^|[^0-9]){$client}([^0-9]|$)",
        ), 0));
        cache_users($ids);

        return array_values(array_filter(
            $ids,
            static fn(int $id): bool => (
                in_array($client, Clients::listedFor($id), strict: true) && is_user_member_of_blog($id)
            ),
        ));
    }

    /**
     * @return list<string> Such as "3 assets (Till 1, Till 2, Printer)".
     * @throws Failure
     */
    public static function inWords(string $target, int $id): array
    {
        [$assets, $locations] = [self::records('asset', $target, $id), self::records('location', $target, $id)];
        $people = $target === 'client' ? self::people($id) : [];
        $phrase = static fn(string $format, string $kind, array $ids): string => $ids === []
            ? ''
            : sprintf(
                $format,
                number_format_i18n(count($ids)),
                implode(', ', Names::of($kind, array_slice($ids, 0, 5))) . (count($ids) > 5 ? ', …' : ''),
            );

        return array_values(array_filter([
            /* translators: 1: a number, 2: some names. */
            $phrase(_n('%1$s asset (%2$s)', '%1$s assets (%2$s)', count($assets), 'tallystick'), 'post', $assets),
            $phrase(
                /* translators: 1: a number, 2: some names. */
                _n('%1$s location (%2$s)', '%1$s locations (%2$s)', count($locations), 'tallystick'),
                'post',
                $locations,
            ),
            /* translators: 1: a number, 2: some names. */
            $phrase(_n('%1$s person (%2$s)', '%1$s people (%2$s)', count($people), 'tallystick'), 'user', $people),
        ]));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\ClientKey;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\FormerNames;
use Tallystick\Base\Items;
use Tallystick\Portal\People\SharedClients;
use WP_Post;

/** Whom a record belongs to, and whose records a user is tied to. */
final class Clients
{
    /** @return list<int> */
    public static function ofRecord(WP_Post $record): array
    {
        $key = Fields::own($record->post_type)['client']['key'] ?? null;

        return $key === null ? [] : Fields::ids(...array_values(Items::of(get_post_meta($record->ID, $key))));
    }

    /** @return list<int> Those that give access. A client that is in the trash, or was deleted, gives none. */
    public static function ofUser(int $user): array
    {
        $ids = self::listedFor($user);
        _prime_post_caches($ids, false, false);

        return array_values(array_filter($ids, static fn(int $id): bool => match (get_post_status($id)) {
            false => FormerNames::of("post:{$id}") === null,
            'trash' => false,
            default => true,
        }));
    }

    /** @return list<int> From any number of rows, each an id, a list, or ids between commas. */
    public static function listedFor(int $user): array
    {
        // The filters that do this for other code would fail open.
        if (is_multisite()) {
            SharedClients::sortOut($user);
        }
        /** @var list<string|list<int|string>> $rows */
        $rows = $user > 0 ? get_user_meta($user, ClientKey::ofThisSite()) : [];

        return Fields::ids(...array_map(wp_parse_list(...), $rows));
    }

    /**
     * @param list<int> $records
     * @param list<int> $clients
     * @return list<int> With the assets and locations of those clients, also the ones in the trash.
     * @throws Failure
     */
    public static function addRecords(array $records, array $clients): array
    {
        $wpdb = Database::wpdb();
        foreach (RecordTypes::managed() as $type) {
            $records = Fields::ids($records, array_column(
                Database::rows(
                    "SELECT p.ID FROM {$wpdb->postmeta} m JOIN {$wpdb->posts} p ON p.ID = m.post_id WHERE p.post_type = %s AND m.meta_key = %s AND m.meta_value REGEXP %s",
                    $type,
                    Fields::own($type)['client']['key'] ?? '',
                    RecordTypes::idPattern($clients),
                ),
                0,
            ));
        }

        return $records;
    }
}

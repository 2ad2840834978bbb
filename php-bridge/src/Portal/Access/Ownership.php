<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Options;
use Tallystick\Base\Register;
use Tallystick\Base\Signed;
use Tallystick\Base\Wire;
use WP_Post_Type;

/** Which of the post types `asset`, `location` and `client` are the register's, and which plainly belong to something else. */
final class Ownership
{
    /** A post with one of these fields is a portal's. A shop or a calendar may have a status or an address too. */
    private const TELLING_FIELDS = [
        'client',
        'assigned_to',
        'asset_type',
        'location_type',
        'ip_address',
        'mac_address',
        'next_service_date',
        'service_notes',
        'primary_contact_email',
        '_vault_credentials',
    ];

    /** @var array<string, bool> */
    private static array $isForeign = [];

    public static function isManaged(string $type): bool
    {
        $mode = Register::chosenMode($type);

        return $mode === 'manage' || $mode === 'auto' && !(self::$isForeign[$type] ?? false);
    }

    /** @return list<string> Those that are left alone without the owner having said so. */
    public static function foreign(): array
    {
        return array_values(array_filter(
            Register::TYPES,
            static fn(string $type): bool => Register::chosenMode($type) === 'auto' && !self::isManaged($type),
        ));
    }

    /**
     * Each type is judged once, when it is first seen, so that no later change to its posts can make them public.
     *
     * @param list<string> $types Those that the site has registered.
     */
    public static function survey(array $types): void
    {
        foreach ($types as $type) {
            $object =
                Register::chosenMode($type) === 'auto' && count($types) < count(Register::TYPES)
                    ? get_post_type_object($type)
                    : null;
            if ($object === null) {
                continue;
            }
            $slot =
                "{$type} "
                . hash('xxh64', Wire::json([$object->capability_type, $object->public, $object->has_archive]));
            $known = Signed::option(Options::FOREIGN_TYPES) ?? [];
            if (!array_key_exists($slot, $known)) {
                $known[$slot] = self::looksForeign($object, count($types));
                Signed::keep(Options::FOREIGN_TYPES, $known);
            }
            self::$isForeign[$type] = $known[$slot] === true;
        }
    }

    private static function looksForeign(WP_Post_Type $type, int $typesOfTheSite): bool
    {
        $wpdb = Database::wpdb();
        $keys = static fn(string $of, array $names): string => implode(',', array_map(
            static fn(string $key): string => (string) $wpdb->prepare('%s', $key),
            ['', ...array_column(array_intersect_key(Fields::own($of), array_flip(Options::asList($names))), 'key')],
        ));
        $has = static fn(
            string $of,
            array $names,
        ): string => "EXISTS (SELECT 1 FROM {$wpdb->postmeta} m JOIN {$wpdb->posts} p ON p.ID = m.post_id WHERE p.post_type = '{$of}' AND m.meta_key IN ({$keys(
            $of,
            $names,
        )}))";
        $isPortals = match ($type->name) {
            'asset' => $has('asset', [...self::TELLING_FIELDS, 'status', 'condition']),
            'location' => $has('location', self::TELLING_FIELDS) . ' OR ' . $has('asset', ['location']),
            default => $has('asset', ['client'])
                . ' OR '
                . $has('location', ['client'])
                . " OR EXISTS (SELECT 1 FROM {$wpdb->usermeta} WHERE meta_key IN ('assign_to_client', '{$wpdb->prefix}assign_to_client'))",
        };
        try {
            $row = Database::rows(
                "SELECT {$isPortals}, EXISTS (SELECT 1 FROM {$wpdb->posts} WHERE post_type = '{$type->name}' AND post_status = 'publish')",
            )[0] ?? [];
        } catch (Failure) {
            return false;
        }
        $hasOwnWays =
            ($type->cap->edit_posts ?? null) !== 'edit_posts'
            || $type->name !== 'asset' && $type->has_archive !== false;

        return ($row[0] ?? null) === '0' && (($row[1] ?? null) === '1' || $typesOfTheSite === 1 && $hasOwnWays);
    }
}

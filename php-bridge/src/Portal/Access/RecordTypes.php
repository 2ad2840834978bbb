<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Register;
use Tallystick\Base\Scalars;
use WP_Post;

/** The post types that the access rules govern, whoever registered them. Ownership says which those are. */
final class RecordTypes
{
    public const NAMES = ['asset', 'location'];

    /** @return list<string> Those of NAMES that the register manages. */
    public static function managed(): array
    {
        return array_values(array_filter(self::NAMES, Ownership::isManaged(...)));
    }

    /** @return list<string> Those, and clients. All three have fields. */
    public static function withClients(): array
    {
        return array_values(array_filter(Register::TYPES, Ownership::isManaged(...)));
    }

    public static function includes(mixed $type): bool
    {
        return is_string($type) && in_array($type, self::NAMES, strict: true) && Ownership::isManaged($type);
    }

    /** A client's post, and what is attached to it, is as private as a record. So is what a register left when it was switched off. */
    public static function isGuarded(mixed $type): bool
    {
        return (
            is_string($type)
            && in_array($type, Register::TYPES, strict: true)
            && (Ownership::isManaged($type) || !post_type_exists($type))
        );
    }

    /** @return list<string> */
    public static function guardedTypes(): array
    {
        return array_values(array_filter(Register::TYPES, self::isGuarded(...)));
    }

    public static function sqlList(): string
    {
        return "'" . implode("','", self::guardedTypes()) . "'";
    }

    /** @return list<string> */
    public static function taxonomies(): array
    {
        return array_map(static fn(string $type): string => "{$type}-category", self::managed());
    }

    /** The record with that id. Zero is no id here, though to get_post() it means the current post. */
    public static function find(mixed $post): ?WP_Post
    {
        $found = self::post($post);

        return self::includes($found?->post_type) ? $found : null;
    }

    /** The record itself, or the record that a file or revision belongs to. */
    public static function owner(mixed $post): ?WP_Post
    {
        $found = self::post($post);

        return match (true) {
            in_array($found?->post_type, ['attachment', 'revision'], strict: true)
                => self::guarded($found?->post_parent),
            default => self::isGuarded($found?->post_type) ? $found : null,
        };
    }

    /**
     * Matches a stored reference to one of $ids: the id alone, or within a serialized list, as ACF
     * keeps a relationship. PHP, MariaDB and MySQL read it alike.
     *
     * @param list<int> $ids
     */
    public static function idPattern(array $ids): string
    {
        $id = '(' . implode('|', array_map(Scalars::id(...), $ids)) . ')';
        $item = static fn(string $value): string => "i:[0-9]+;(i:{$value}|s:[0-9]+:\"{$value}\");";

        return "^({$id}$|a:[0-9]+:[{]({$item('[0-9]*')})*{$item($id)})";
    }

    private static function post(mixed $post): ?WP_Post
    {
        $id = $post instanceof WP_Post ? $post->ID : (int) (is_scalar($post) ? $post : 0);
        $found = $id > 0 ? get_post($id) : null;

        return $found instanceof WP_Post ? $found : null;
    }

    /** A record, or a client. */
    public static function guarded(mixed $post): ?WP_Post
    {
        $found = self::post($post);

        return self::isGuarded($found?->post_type) ? $found : null;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Options;
use Tallystick\Base\Register;
use Tallystick\Base\SealedSettings;
use Tallystick\Definitions;

/** Which post types are logged field by field, and which of their meta keys are not. */
final class TrackedTypes
{
    private const ALWAYS = ['asset', 'location', 'support_ticket', 'subscription'];

    /** @return list<string> */
    public static function all(): array
    {
        $types = [...self::ALWAYS, ...Options::list('tallystick_tracked_types')];

        return array_values(array_filter(
            array_unique(Options::asList(apply_filters('tallystick_tracked_types', $types))),
            static fn(string $type): bool => !self::isLeftOut($type),
        ));
    }

    public static function includes(string $type): bool
    {
        if (has_filter('tallystick_tracked_types')) {
            return in_array($type, self::all(), strict: true);
        }

        $isChosen = static fn(): bool => (
            in_array($type, [...self::ALWAYS, ...Options::list('tallystick_tracked_types')], strict: true)
            && !self::isIgnored($type)
        );

        return SealedSettings::derived("tracks {$type}", $isChosen) && !self::hasCollector($type);
    }

    public static function isIgnored(string $type): bool
    {
        return (
            Register::chosenMode($type) === 'ignore'
            || in_array($type, Options::list('tallystick_ignored_types'), strict: true)
        );
    }

    /** By the owner, or because a collector of its own logs it. */
    public static function isLeftOut(string $type): bool
    {
        return self::isIgnored($type) || self::hasCollector($type);
    }

    private static function hasCollector(string $type): bool
    {
        return $type === 'revision' || apply_filters('tallystick_has_collector', false, $type) === true;
    }

    /** Only spares loading the core for an edit lock and the like. The core applies the full rule. */
    public static function isHousekeeping(string $key): bool
    {
        $pattern = static fn(): string => self::pattern([
            ...Definitions::HOUSEKEEPING,
            ...Options::list('tallystick_ignored_keys'),
        ]);

        return preg_match(SealedSettings::derived('housekeeping keys', $pattern), $key) === 1;
    }

    /** @param list<string> $keys A final `*` matches any ending. */
    private static function pattern(array $keys): string
    {
        $one = static fn(string $key): string => str_ends_with($key, '*')
            ? preg_quote(substr($key, 0, -1), '/')
            : preg_quote($key, '/') . '$';

        return '/^(?:' . implode('|', array_map($one, $keys)) . ')/D';
    }
}

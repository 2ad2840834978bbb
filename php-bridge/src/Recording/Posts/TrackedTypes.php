<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Options;
use Tallystick\Base\Register;
use Tallystick\Definitions;

/** Which post types are logged field by field, and which of their meta keys are not. */
final class TrackedTypes
{
    private const ALWAYS = ['asset', 'location', 'support_ticket', 'subscription'];

    /** @var array<string, string> For each list of ignored keys, a pattern of those and the housekeeping ones. */
    private static array $patterns = [];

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

        return (
            in_array($type, [...self::ALWAYS, ...Options::list('tallystick_tracked_types')], strict: true)
            && !self::isLeftOut($type)
        );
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
        return (
            $type === 'revision'
            || self::isIgnored($type)
            || apply_filters('tallystick_has_collector', false, $type) === true
        );
    }

    /** Only spares loading the core for an edit lock and the like. The core applies the full rule. */
    public static function isHousekeeping(string $key): bool
    {
        $ignored = Options::list('tallystick_ignored_keys');

        return (
            preg_match(
                self::$patterns[implode("\n", $ignored)] ??= self::pattern([...Definitions::HOUSEKEEPING, ...$ignored]),
                $key,
            ) === 1
        );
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

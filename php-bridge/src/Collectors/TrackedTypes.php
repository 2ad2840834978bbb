<?php

declare(strict_types=1);

namespace Tallystick\Collectors;

use Tallystick\Definitions;
use Tallystick\Options;

/** Which post types are logged field by field, and which of their meta keys are not. */
final class TrackedTypes
{
    private const ALWAYS = ['asset', 'location', 'support_ticket', 'subscription'];

    /** @return list<string> */
    public static function all(): array
    {
        $types = [...self::ALWAYS, ...Options::asList(Options::peek('tallystick_tracked_types'))];

        return array_values(array_diff(
            array_unique(Options::asList(apply_filters('tallystick_tracked_types', $types))),
            ['revision'],
        ));
    }

    /** Only spares loading the core for an edit lock and the like. The core applies the full rule. */
    public static function isHousekeeping(string $key): bool
    {
        foreach ([
            ...Definitions::HOUSEKEEPING,
            ...Options::asList(Options::peek('tallystick_ignored_keys')),
        ] as $pattern) {
            if (str_ends_with($pattern, '*') ? str_starts_with($key, substr($pattern, 0, -1)) : $key === $pattern) {
                return true;
            }
        }

        return false;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** What the owner has chosen for the asset register, and for each of its post types. */
final class Register
{
    public const SWITCH = 'tallystick_register';
    public const TYPES = ['asset', 'location', 'client'];
    public const MODES = ['auto', 'manage', 'log', 'ignore'];

    public static function option(string $type): string
    {
        return "tallystick_{$type}_mode";
    }

    /** One of MODES, or null for another post type. `auto` manages a type unless it plainly belongs to something else. */
    public static function chosenMode(string $type): ?string
    {
        return in_array($type, self::TYPES, strict: true)
            ? SealedSettings::derived("mode of {$type}", static fn(): string => self::mode($type))
            : null;
    }

    private static function mode(string $type): string
    {
        $mode = Scalars::text(Options::setting(self::option($type)));

        return match (true) {
            $mode === 'log', $mode === 'ignore' => $mode,
            !Options::isOn(self::SWITCH) => 'log',
            // A mistyped mode must not open a record to the public.
            default => $mode === 'auto' && !self::isUpgraded() ? 'auto' : 'manage',
        };
    }

    /** Release 1 managed all three types, and its sites keep that. */
    public static function isUpgraded(): bool
    {
        return SealedSettings::areInLog()
            ? array_key_exists('upgraded_from', SealedSettings::copy()['values'] ?? [])
            : Options::peek(Options::HAS_HISTORY) !== null;
    }
}

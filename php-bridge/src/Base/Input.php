<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** What a screen's address or form says, as plain text. Whoever acts on it checks the nonce. */
final class Input
{
    public static function text(string $name): string
    {
        return trim(Scalars::text(self::query()[$name] ?? null));
    }

    public static function number(string $name): int
    {
        return max(0, (int) self::text($name));
    }

    /** @return array<array-key, mixed> All that the address says. */
    public static function query(): array
    {
        return Items::of(wp_unslash($_GET));
    }

    /** @return array<array-key, mixed> */
    public static function posted(string $name): array
    {
        return Items::of(wp_unslash($_POST[$name] ?? []));
    }

    /** @return array<array-key, mixed> All that the form says. */
    public static function form(): array
    {
        return Items::of(wp_unslash($_POST));
    }

    /** Exactly as it was typed. */
    public static function postedText(string $name): string
    {
        return Scalars::text(wp_unslash($_POST[$name] ?? ''));
    }

    public static function postedLine(string $name): string
    {
        return trim(self::postedText($name));
    }
}

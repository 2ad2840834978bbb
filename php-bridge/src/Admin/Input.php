<?php

declare(strict_types=1);

namespace Tallystick\Admin;

/** What a screen's address or form says, as plain text. */
final class Input
{
    public static function text(string $name): string
    {
        return trim((string) filter_input(INPUT_GET, $name));
    }

    public static function number(string $name): int
    {
        return max(0, (int) self::text($name));
    }

    /** @return array<array-key, mixed> */
    public static function posted(string $name): array
    {
        /** @var array<array-key, mixed>|false|null $values */
        $values = filter_input(INPUT_POST, $name, FILTER_UNSAFE_RAW, FILTER_REQUIRE_ARRAY);

        return is_array($values) ? $values : [];
    }
}

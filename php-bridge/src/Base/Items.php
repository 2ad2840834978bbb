<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** Options, meta and filters may hold anything where an array is expected. */
final class Items
{
    /** @return array<array-key, mixed> */
    public static function of(mixed $value): array
    {
        return is_array($value) ? $value : [];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** Reads a value of any type as the one that is expected. PHP's filter extension would too, but a host may lack it. */
final class Scalars
{
    public static function text(mixed $value): string
    {
        return is_scalar($value) || $value instanceof \Stringable ? (string) $value : '';
    }

    /** A cast would make 1, which is someone's id, of any object. */
    public static function id(mixed $value): int
    {
        return is_scalar($value) ? (int) $value : 0;
    }

    public static function isOn(mixed $value): bool
    {
        return in_array(strtolower(trim(self::text($value))), ['1', 'true', 'on', 'yes'], strict: true);
    }

    /** Null unless it is a whole number of at least $least. */
    public static function whole(mixed $value, int $least = 0): ?int
    {
        $digits = (string) preg_replace('/^\+(?=\d)/', '', trim(self::text($value)));

        return (string) (int) $digits === $digits && (int) $digits >= $least ? (int) $digits : null;
    }
}

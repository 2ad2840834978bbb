<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** Reads stored times, which a clock that had leapt ahead may have put in the future. */
final class Clock
{
    /** The clocks of several web servers may differ by this much. */
    private const SKEW_SECONDS = 300;

    /** False for a time in the future, so that a task which was last done "then" is due. */
    public static function isWithin(int $seconds, int $time): bool
    {
        return $time > (time() - $seconds) && $time <= (time() + self::SKEW_SECONDS);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Core;

use RuntimeException;

/** The core refused a call, or could not be called. The code is the core's status. */
final class Failure extends RuntimeException
{
    public const UNAVAILABLE = -1;
    public const BAD_REQUEST = 1;
    public const TOO_LARGE = 2;

    public function isCallersFault(): bool
    {
        return $this->getCode() === self::BAD_REQUEST || $this->getCode() === self::TOO_LARGE;
    }
}

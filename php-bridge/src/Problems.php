<?php

declare(strict_types=1);

namespace Tallystick;

/**
 * For release 1 alone. When WordPress replaces it with this release, the rest of that request runs
 * its code without its files. It reports each missing class to the class of this name, and would
 * end in a fatal error if that were missing too.
 */
final class Problems
{
    public static function tell(string $_message): void {}
}

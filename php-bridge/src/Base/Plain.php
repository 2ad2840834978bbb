<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** Logged text for a terminal or an error log, where it must not move the cursor or forge a line. */
final class Plain
{
    private const CONTROLS = '/[\x00-\x1F\x7F]|\xC2[\x80-\x9F]|\xE2\x80[\xA8-\xAE]|\xE2\x81[\xA6-\xA9]/';

    /** Spells out line breaks, control characters and changes of writing direction. */
    public static function line(string $text): string
    {
        $spell = static fn(array $match): string => addcslashes((string) $match[0], "\0..\37\177..\377");

        return (string) preg_replace_callback(self::CONTROLS, $spell, $text);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

use DateTimeImmutable;
use DateTimeZone;

/** The Retry-After header of RFC 9110: a number of seconds, or a date. */
final class RetryAfter
{
    private const MOST_SECONDS = 86_400;

    /** The usual form, and the two obsolete ones that a reader must also take. */
    private const DATES = ['*, d M Y H:i:s \G\M\T', '*, d-M-y H:i:s \G\M\T', '* M j H:i:s Y'];

    /**
     * @param string $date The answer's Date header, so that the receiver's clock need not agree with ours.
     * @return int How long to wait; 0 where the header cannot be read.
     */
    public static function seconds(string $header, string $date): int
    {
        $seconds = preg_match('/^\s*\d+\s*$/', $header) === 1
            ? (int) $header
            : (self::moment($header) ?? 0) - (self::moment($date) ?? time());

        return max(0, min($seconds, self::MOST_SECONDS));
    }

    private static function moment(string $text): ?int
    {
        $text = trim((string) preg_replace('/[\s\0]+/', ' ', $text));
        foreach (self::DATES as $format) {
            $moment = DateTimeImmutable::createFromFormat($format, $text, new DateTimeZone('UTC'));
            if ($moment !== false) {
                return $moment->getTimestamp();
            }
        }

        return null;
    }
}

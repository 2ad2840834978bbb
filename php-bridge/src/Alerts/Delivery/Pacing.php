<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

use Closure;
use Tallystick\Alerts\Destination;
use Tallystick\Alerts\Recipient;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;

/**
 * When an address that failed may be tried again.
 *
 * A pause that the receiver asked for binds every process. After any other failure only this process backs off,
 * up to the five minutes that lie between two runs of cron anyway.
 *
 * @phpstan-type Pause array{until: int, error: string}
 */
final class Pacing
{
    private const PAUSES = 'tallystick_pauses';
    private const FIRST_SECONDS = 5;
    private const MOST_SECONDS = 300;

    /** @var array<string, array{until: int, error: string, seconds: int}> */
    private static array $backoffs = [];

    /**
     * @template T
     * @param Closure(): T $send
     * @return T
     * @throws Undelivered With the earlier cause, where it is too early to try.
     */
    public static function attempt(Recipient|Destination $address, Closure $send): mixed
    {
        SiteCopy::refuse();
        $id = self::id($address);
        foreach ([self::pauses()[$id] ?? null, self::$backoffs[$id] ?? null] as $pause) {
            if ($pause !== null && $pause['until'] > time()) {
                throw new Undelivered($pause['error']);
            }
        }
        try {
            $outcome = $send();
        } catch (Undelivered $failure) {
            self::note($id, $failure);

            throw $failure;
        }
        unset(self::$backoffs[$id]);

        return $outcome;
    }

    public static function isAnyPaused(): bool
    {
        return self::pauses() !== [];
    }

    /** Ends one pause, or all, because a person says so. */
    public static function resume(Recipient|Destination|null $only = null): void
    {
        $ended = $only === null ? self::pauses() + self::$backoffs : [self::id($only) => true];
        self::$backoffs = array_diff_key(self::$backoffs, $ended);
        self::store(array_diff_key(self::pauses(), $ended));
    }

    /** @param list<Recipient|Destination> $addresses Any other starts afresh if it is set again. */
    public static function keepOnly(array $addresses): void
    {
        self::store(array_intersect_key(self::pauses(), array_flip(array_map(self::id(...), $addresses))));
    }

    private static function note(string $id, Undelivered $failure): void
    {
        $before = self::$backoffs[$id]['seconds'] ?? null;
        $seconds = $before === null ? self::FIRST_SECONDS : min(2 * $before, self::MOST_SECONDS);
        $error = $failure->getMessage();
        // The jitter keeps the sites of one server from coming back together.
        $until = time() + $seconds + random_int(0, intdiv($seconds, 5));
        self::$backoffs[$id] = ['until' => $until, 'error' => $error, 'seconds' => $seconds];
        if ($failure->pausedUntil !== null) {
            self::store([$id => ['until' => $failure->pausedUntil, 'error' => $error]] + self::pauses());
        }
    }

    /** The same for an address that is both a recipient and a destination. */
    private static function id(Recipient|Destination $address): string
    {
        return 'a' . substr($address->id(), 0, 16);
    }

    /** @return array<string, Pause> Those that are in force. */
    private static function pauses(): array
    {
        ProcessLock::forgetCached(self::PAUSES);
        /** @var array<string, Pause> $pauses */
        $pauses = Signed::option(self::PAUSES) ?? [];

        return array_filter($pauses, static fn(array $pause): bool => $pause['until'] > time());
    }

    /** @param array<string, Pause> $pauses */
    private static function store(array $pauses): void
    {
        if ($pauses !== self::pauses()) {
            Signed::keep(self::PAUSES, $pauses);
        }
    }
}

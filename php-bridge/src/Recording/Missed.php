<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Options;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Signed;

/** The tally of changes that could not be recorded. It stands until the log has been told. */
final class Missed
{
    /** @return array{changes: int, since: string, cause: string}|null */
    public static function stored(): ?array
    {
        /** @var array{changes?: int, since?: string, cause?: string}|null $tally */
        $tally = self::believed(Options::peek(Options::MISSED));

        return (
            is_array($tally)
                ? [
                    'changes' => $tally['changes'] ?? 0,
                    'since' => $tally['since'] ?? '',
                    'cause' => $tally['cause'] ?? '',
                ] : null
        );
    }

    public static function store(int $changes, string $cause): void
    {
        $earlier = self::stored() ?? ['changes' => 0, 'since' => gmdate('Y-m-d H:i:s')];
        update_option(
            Options::MISSED,
            Signed::pack([
                'changes' => $earlier['changes'] + $changes,
                'since' => $earlier['since'],
                'cause' => $cause,
            ]),
            autoload: true,
        );
    }

    public static function forget(): void
    {
        delete_option(Options::MISSED);
    }

    /** @return array<array-key, mixed>|null Release 1 did not sign it. */
    private static function believed(mixed $stored): ?array
    {
        return match (true) {
            is_string($stored) => Signed::unpack($stored),
            is_array($stored) && !SealedSettings::areInLog() => $stored,
            default => null,
        };
    }
}

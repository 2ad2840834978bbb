<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Options;

/** The tally of changes that could not be recorded. It stands until the log has been told. */
final class Missed
{
    /** @return array{changes: int, since: string, cause: string}|null */
    public static function stored(): ?array
    {
        /** @var array{changes?: int, since?: string, cause?: string}|null $tally */
        $tally = Options::peek(Options::MISSED);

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
            ['changes' => $earlier['changes'] + $changes, 'since' => $earlier['since'], 'cause' => $cause],
            autoload: true,
        );
    }

    public static function forget(): void
    {
        delete_option(Options::MISSED);
    }
}

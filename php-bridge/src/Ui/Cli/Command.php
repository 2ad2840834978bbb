<?php

declare(strict_types=1);

namespace Tallystick\Ui\Cli;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\Plain;
use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Fix;
use WP_CLI;
use WP_CLI\Dispatcher\CommandNamespace;

/** Reads, verifies and looks after the audit log and the vault. */
final class Command extends CommandNamespace
{
    /**
     * Ends the command with the cause, and a non-zero exit, where the core fails.
     *
     * @template T
     * @param Closure(): T $work
     * @return T
     */
    public static function orExit(Closure $work): mixed
    {
        try {
            return $work();
        } catch (Failure $failure) {
            $fix = $failure->getCode() === Failure::KEY ? Fix::of($failure) : null;
            WP_CLI::error(ucfirst(Plain::line(
                $fix === null ? $failure->getMessage() : "{$failure->sentence()} {$fix->text()}",
            )));
            exit(1);
        }
    }

    /** @param array<string, mixed> $args */
    public static function call(Client $client, string $name, #[\SensitiveParameter] array $args = []): mixed
    {
        return self::orExit(static fn(): mixed => $client->call($name, $args));
    }

    /** For what someone must answer for. */
    public static function needUser(): void
    {
        if (!current_user_can(Roles::MANAGE_SETTINGS)) {
            WP_CLI::error(__(
                'The log must record who did this. Add --user=<an administrator> to the command.',
                'tallystick',
            ));
        }
    }
}

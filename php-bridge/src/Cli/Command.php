<?php

declare(strict_types=1);

namespace Tallystick\Cli;

use Tallystick\Wording\Sentences;
use WP_CLI;
use WP_CLI\Dispatcher\CommandNamespace;

/** Reads, verifies and looks after the audit log. */
final class Command extends CommandNamespace
{
    public static function registerAll(Core $core, Sentences $sentences): void
    {
        WP_CLI::add_command('tallystick', self::class);
        $commands = [
            'list' => new ListCommand($core, $sentences),
            'show' => new ShowCommand($core, $sentences),
            'verify' => new VerifyCommand($core),
            'status' => new StatusCommand($core),
            'flush' => new FlushCommand($core),
            'adopt' => new AdoptCommand($core),
        ];
        foreach ($commands as $name => $command) {
            WP_CLI::add_command(
                "tallystick {$name}",
                $command,
                $name === 'list' ? ['synopsis' => ListCommand::synopsis()] : [],
            );
        }
    }
}

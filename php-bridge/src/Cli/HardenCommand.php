<?php

declare(strict_types=1);

namespace Tallystick\Cli;

use Tallystick\Custody\Hardening;
use WP_CLI;

final class HardenCommand
{
    public function __construct(
        private readonly Hardening $hardening,
    ) {}

    /**
     * Adds triggers with which the database refuses UPDATE and DELETE on the log from outside the plugin.
     *
     * ## OPTIONS
     *
     * [--remove]
     * : Take the triggers away.
     *
     * [--status]
     * : Only say whether they are there.
     *
     * [--grants[=<user>]]
     * : Only print the SQL that gives the core a database user of its own, by default "tallystick".
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        if (count(array_filter($options)) > 1) {
            WP_CLI::error(__('Choose one of --remove, --status and --grants.', 'tallystick'));
        }
        $user = $options['grants'] ?? false;
        if ($user !== false) {
            WP_CLI::line(Command::orExit(fn(): string => $this->hardening->grants(
                $user === true || $user === '' ? 'tallystick' : $user,
            )));

            return;
        }
        $what =
            ['remove' => 'remove', 'status' => 'ask'][(string) array_key_first(array_filter($options))] ?? 'install';
        WP_CLI::success(Hardening::describe(Command::orExit(fn(): array => $this->hardening->apply($what))));
    }
}

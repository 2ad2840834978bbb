<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Ui\Cli\Command;
use WP_CLI;

final class HardenCommand
{
    public function __construct(
        private readonly Hardening $hardening,
    ) {}

    /**
     * Turns on database protection, so that the database refuses changes to the log that do not come from Tallystick.
     *
     * ## OPTIONS
     *
     * [--remove]
     * : Turn the protection off, by removing its triggers.
     *
     * [--status]
     * : Only say whether the protection is on.
     *
     * [--grants[=<user>]]
     * : Only print the SQL that gives Tallystick its own database user. The default name is "tallystick".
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

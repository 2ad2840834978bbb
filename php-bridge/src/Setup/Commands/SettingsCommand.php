<?php

declare(strict_types=1);

namespace Tallystick\Setup\Commands;

use Tallystick\Recording\Overrides;
use Tallystick\Recording\SettingsSeal;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

/**
 * Finds the settings that were changed straight in the database, which Tallystick does not obey, and settles them.
 */
final class SettingsCommand
{
    public function __construct(
        private readonly SettingsSeal $seal,
        private readonly Overrides $overrides,
    ) {}

    /**
     * Lists the settings that code replaces through a filter, and those whose value in the database is not the sealed one.
     * Exits with 1 if there are any of the second kind.
     */
    public function check(): void
    {
        $rows = [];
        foreach (Command::orExit($this->seal->check(...)) as $name => $dispute) {
            $rows[] = ['option' => $name, 'sealed' => $dispute['sealed'], 'in_database' => $dispute['stored']];
        }
        $overridden = [];
        foreach (Command::orExit($this->overrides->review(...)) as $name => $values) {
            $overridden[] = ['option' => $name] + $values;
        }
        if ($overridden !== []) {
            Output::rows('table', $overridden);
            WP_CLI::warning(__(
                'Code on this site replaces these settings through a filter. Tallystick obeys the values in force.',
                'tallystick',
            ));
        }
        if ($rows === []) {
            if ($overridden === []) {
                WP_CLI::success(__('Every setting is as it was last sealed.', 'tallystick'));
            }

            return;
        }
        Output::rows('table', $rows);
        WP_CLI::error(__(
            'These settings were changed outside WordPress. Run `wp tallystick settings restore` or `wp tallystick settings accept` with their names.',
            'tallystick',
        ));
    }

    /**
     * Seals the values that the database has, so that Tallystick obeys them. It needs --user.
     *
     * ## OPTIONS
     *
     * <option>...
     * : The names of the options.
     *
     * @param list<string> $arguments
     */
    public function accept(array $arguments): void
    {
        $this->settle($arguments, 'accepted');
        WP_CLI::success(__('The value in the database is now sealed, and Tallystick uses it.', 'tallystick'));
    }

    /**
     * Writes the sealed values back to the database. It needs --user.
     *
     * ## OPTIONS
     *
     * <option>...
     * : The names of the options.
     *
     * @param list<string> $arguments
     */
    public function restore(array $arguments): void
    {
        $this->settle($arguments, 'restored');
        WP_CLI::success(__('The sealed value is back in the database.', 'tallystick'));
    }

    /**
     * @param list<string> $names
     * @param 'accepted'|'restored' $way
     */
    private function settle(array $names, string $way): void
    {
        Command::needUser();
        foreach ($names as $name) {
            Command::orExit(fn(): mixed => $this->seal->settle($name, $way));
        }
    }
}

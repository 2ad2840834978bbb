<?php

declare(strict_types=1);

namespace Tallystick\Recording\Migration;

use Tallystick\Base\Failure;
use Tallystick\Bridge\Client;
use Tallystick\Recording\AdoptCommand;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Progress;
use WP_CLI;

final class MigrateCommand
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Imports the history that another activity log has kept on this site.
     *
     * The entries keep their times and users, are marked as imported, and raise no alerts. The other log is not changed.
     * A run that is interrupted or repeated goes on where the last one ended.
     *
     * ## OPTIONS
     *
     * --from=<source>
     * : The other log. "portal" is a table named wp_audit_logs behind the site's table prefix.
     * ---
     * options:
     *   - simple-history
     *   - stream
     *   - wp-activity-log
     *   - portal
     * ---
     *
     * [--skip-overlap]
     * : Leave out what the other log has from the time when Tallystick was logging too. Later runs do the same, unless
     * you give --no-skip-overlap.
     *
     * [--timezone=<zone>]
     * : For a portal, the time zone of its times: a name such as Europe/Berlin or UTC, or "site".
     *
     * [--dry-run]
     * : Count what would be imported, and write nothing.
     *
     * ## EXAMPLES
     *
     *     wp tallystick migrate --from=simple-history --dry-run
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        Command::orExit(function () use ($options): void {
            $migration = $this->migration($options);
            [$tally, $total, $isDryRun] = [
                $migration->start(),
                $migration->waiting(),
                (bool) ($options['dry-run'] ?? false),
            ];
            while (!$tally['done']) {
                $tally = $isDryRun ? $migration->rehearse($tally) : $migration->advance($tally);
                Progress::show(__('Reading', 'tallystick'), $tally['read'], $total);
            }
            Progress::clear();
            WP_CLI::success(
                $isDryRun
                    ? sprintf(
                        /* translators: 1 and 2: numbers. */
                        __(
                            'This was a dry run. Events to import: %1$s. Entries that they would make: %2$s.',
                            'tallystick',
                        ),
                        number_format_i18n($tally['rows']),
                        number_format_i18n($tally['entries']),
                    )
                    : $migration->outcome($tally),
            );
        });
    }

    /**
     * @param array<string, bool|string> $options
     * @throws Failure
     */
    private function migration(array $options): Migration
    {
        [$source, $zone] = [new Source((string) Flags::value($options, 'from')), Flags::value($options, 'timezone')];
        if ($source->name === 'portal' && $zone === null && $source->exists()) {
            throw new Failure(AdoptCommand::askForZone());
        }

        return new Migration(
            $this->client,
            $source,
            $zone === 'site' ? wp_timezone_string() : $zone ?? 'UTC',
            (bool) ($options['skip-overlap'] ?? Migration::skipsOverlap($source))
                ? Migration::ownBeginning($this->client)
                : null,
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Bridge\Client;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Progress;
use WP_CLI;

final class PruneCommand
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Permanently removes expired entries, and logs what was removed. An interrupted run can be repeated.
     *
     * ## OPTIONS
     *
     * [--days=<days>]
     * : Remove entries older than this many days (at least 7). The default is the option tallystick_retention_days.
     *
     * [--archive[=<folder>]]
     * : First write them to archive files, in the site's data folder or the one given. By default as the
     * option tallystick_retention_archive says; --no-archive overrides it.
     *
     * [--trust-clock]
     * : Go ahead although the server's clock seems to have jumped ahead. Check the date first.
     *
     * [--dry-run]
     * : Only count the expired entries.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        $vouches = (bool) ($options['trust-clock'] ?? false);
        $retention = new Retention($this->client, $vouches ? Retention::PERSON_WHO_VOUCHES : Retention::PERSON);
        $days = Flags::number($options, 'days') ?? Options::retentionDays();
        if ($days === 0 && !array_key_exists('days', $options)) {
            WP_CLI::success(__(
                'Entries are kept forever, so nothing was removed. To change that, set the option tallystick_retention_days, or use --days.',
                'tallystick',
            ));

            return;
        }
        if ((bool) ($options['dry-run'] ?? false)) {
            $expired = Command::orExit(static fn(): array => $retention->survey($days))['expired'];
            WP_CLI::success(sprintf(
                /* translators: %s: a number of entries. */
                _n('%s entry has expired.', '%s entries have expired.', $expired, 'tallystick'),
                number_format_i18n($expired),
            ));

            return;
        }
        $folder = match ($options['archive'] ?? null) {
            null => Archives::wantedFolder(),
            true => Archives::folder(),
            false => null,
            default => path_join((string) Host::call('getcwd'), (string) Flags::value($options, 'archive')),
        };
        $progress = Command::orExit(static fn(): array => $retention->prune(
            $days,
            $folder,
            static function (array $progress): bool {
                Progress::show(
                    __('Removing expired entries', 'tallystick'),
                    $progress['removed'],
                    $progress['expired'],
                );

                return true;
            },
        ));
        Progress::clear();
        if ($progress['archives'] > 0) {
            /* translators: %s: a folder. */
            WP_CLI::log(sprintf(__('Archived in %s', 'tallystick'), (string) $folder));
        }
        $progress['damaged'] > 0
            ? WP_CLI::error(Retention::summary($progress))
            : WP_CLI::success(Retention::summary($progress));
    }
}

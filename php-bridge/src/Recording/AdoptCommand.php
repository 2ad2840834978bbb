<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Bridge\Client;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Progress;
use WP_CLI;

final class AdoptCommand
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Seals rows that other code wrote into the log tables, and marks them as adopted.
     *
     * The rows are not changed. Sealing shows that they stay as they are from now on, not that they
     * were true. An interrupted run can be repeated.
     *
     * ## OPTIONS
     *
     * [--timezone=<zone>]
     * : The time zone that the rows' times are in: a name such as Europe/Berlin or UTC, an offset such as
     * +02:00, or "site" for this site's zone. Needed unless there is nothing to adopt.
     *
     * [--dry-run]
     * : Only count the rows.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        /** @var array{unsealed_rows: array<string, int>} $installed */
        $installed = Command::call($this->client, 'install');
        $total = array_sum($installed['unsealed_rows']);
        if ($total === 0 || (bool) ($options['dry-run'] ?? false)) {
            WP_CLI::success(sprintf(
                /* translators: %s: a number of rows. */
                _n('%s row to adopt.', '%s rows to adopt.', $total, 'tallystick'),
                number_format_i18n($total),
            ));

            return;
        }
        $zone = Flags::value($options, 'timezone');
        if ($zone === null) {
            WP_CLI::error(self::askForZone());
        }
        $progress = null;
        do {
            /** @var array{done: bool, adopted: int} $progress */
            $progress = Command::call($this->client, 'adopt', [
                'zone' => $zone === 'site' ? wp_timezone_string() : $zone,
                'progress' => $progress,
            ]);
            Progress::show(__('Adopting', 'tallystick'), $progress['adopted'], $total);
        } while (!$progress['done']);
        Progress::clear();
        WP_CLI::success(sprintf(
            /* translators: %s: a number of rows. */
            _n('Adopted %s row.', 'Adopted %s rows.', $progress['adopted'], 'tallystick'),
            number_format_i18n($progress['adopted']),
        ));
    }

    public static function askForZone(): string
    {
        return sprintf(
            /* translators: %s: a time zone. */
            __(
                'Say which time zone the rows’ times are in, because it is sealed with them. Use --timezone=UTC, or --timezone=site for %s.',
                'tallystick',
            ),
            wp_timezone_string(),
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Plain;
use Tallystick\Ui\Cli\Command;
use WP_CLI;

final class RepairCommand
{
    /**
     * Makes records of the rows that an import of version 0.2.0 stored wrongly. It can be stopped and run again.
     *
     * ## OPTIONS
     *
     * [--dry-run]
     * : List the rows, and change nothing.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        WP_CLI::success(Plain::line(Command::orExit(static function () use ($options): string {
            if (!(bool) ($options['dry-run'] ?? false)) {
                return RepairOffer::summary(Repair::run(PHP_INT_MAX));
            }
            $count = 0;
            foreach (Repair::rows() as $row) {
                WP_CLI::log(Plain::line(
                    "#{$row->post->ID} {$row->columns['post_type']}: {$row->columns['post_title']}",
                ));
                $count++;
            }

            /* translators: %d: a number of rows. */
            return sprintf(__('Rows to repair: %d. This was a dry run, so nothing was changed.', 'tallystick'), $count);
        })));
    }
}

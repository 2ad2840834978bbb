<?php

declare(strict_types=1);

namespace Tallystick\Portal\Files;

use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Progress;
use WP_CLI;

final class ProtectFilesCommand
{
    /**
     * Moves the files of assets, locations and clients that still have a public address. It can be stopped and run again.
     *
     * Their old addresses stop working.
     */
    public function __invoke(): void
    {
        WP_CLI::success(Command::orExit(static function (): string {
            $total = OlderFiles::count();
            $tally = OlderFiles::move(static function (int $passed) use ($total): bool {
                Progress::show(__('Moving', 'tallystick'), $passed, $total);

                return true;
            });
            Progress::clear();

            return OlderFiles::summary($tally);
        }));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Plain;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

/**
 * Shows the checkpoint series (the name under which checkpoints are signed), or starts a new one.
 */
final class OriginCommand
{
    public function __construct(
        private readonly Checkpoints $checkpoints,
    ) {}

    /** Shows the checkpoint series. Exits with 1 if the site was restored or copied, and needs a new series. */
    public function show(): void
    {
        $standing = Command::orExit($this->checkpoints->standing(...));
        if ($standing['origin'] === null && $standing['obstacle'] === null) {
            WP_CLI::log(__('The log has no checkpoint series yet. Its first checkpoint starts one.', 'tallystick'));

            return;
        }
        if ($standing['origin'] !== null) {
            Output::record(
                'table',
                $standing['origin'] + ['since_entry' => $standing['since'], 'vkey' => $standing['vkeys'][0] ?? null],
            );
        }
        if ($standing['obstacle'] !== null) {
            WP_CLI::error(ucfirst(Plain::line($standing['obstacle'])));
        }
    }

    /**
     * Starts a new checkpoint series after the site was restored, moved or copied. Earlier damage stays on record.
     *
     * ## OPTIONS
     *
     * --reason=<text>
     * : Why you are starting a new series. It is sealed into the log, with the user given by --user.
     *
     * @subcommand new
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function start(array $_arguments, array $options): void
    {
        $reason = (string) Flags::value($options, 'reason');
        Command::needUser();
        WP_CLI::success(Checkpoints::announceSeries($this->checkpoints->makeInCommand($reason)['vkey']));
    }
}

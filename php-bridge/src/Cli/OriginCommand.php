<?php

declare(strict_types=1);

namespace Tallystick\Cli;

use Tallystick\Evidence\Checkpoints;
use Tallystick\Wording\Plain;
use WP_CLI;

/**
 * Shows or changes the name under which checkpoints are signed.
 */
final class OriginCommand
{
    public function __construct(
        private readonly Checkpoints $checkpoints,
    ) {}

    /** Shows the origin. Exits with 1 where the site is a copy or was restored, and needs a new one. */
    public function show(): void
    {
        $standing = Command::orExit($this->checkpoints->standing(...));
        if ($standing['origin'] === null) {
            WP_CLI::log(__('The log has no origin yet. Its first checkpoint starts one.', 'tallystick'));

            return;
        }
        Output::record(
            'table',
            $standing['origin'] + ['since_entry' => $standing['since'], 'vkey' => $standing['vkeys'][0] ?? null],
        );
        if ($standing['obstacle'] !== null) {
            WP_CLI::error(ucfirst(Plain::line($standing['obstacle'])));
        }
    }

    /**
     * Goes on under a new origin, after a restore, a move or a copy. An earlier break stays on record.
     *
     * ## OPTIONS
     *
     * --reason=<text>
     * : Why. It is sealed into the log, with the user given by --user.
     *
     * @subcommand new
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function start(array $_arguments, array $options): void
    {
        $reason = (string) Filters::value($options, 'reason');
        Command::needUser();
        $key = CheckpointCommand::make($this->checkpoints, $reason)['vkey'];
        Checkpoints::sendSoon();
        WP_CLI::success(sprintf(
            /* translators: %s: a key. */
            __('Checkpoints have a new origin. Give your auditors its verifier key: %s', 'tallystick'),
            $key,
        ));
    }
}

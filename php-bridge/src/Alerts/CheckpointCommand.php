<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Base\Plain;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

final class CheckpointCommand
{
    public function __construct(
        private readonly Client $client,
        private readonly Checkpoints $checkpoints,
        private readonly CheckpointDelivery $delivery,
    ) {}

    /**
     * Prints a checkpoint, which is a signed fingerprint of the log. Keep it away from this server.
     *
     * The next run of WordPress's scheduled tasks (cron) also sends one out.
     *
     * ## OPTIONS
     *
     * [--send]
     * : Send it to its recipients now, and seal it into the log so that it is forwarded too.
     *
     * [--since=<file>]
     * : A file with an earlier checkpoint. Prints the new one as JSON, with proof that the log has only grown since.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        $checkpoint = $this->checkpoints->makeInCommand();
        $since = Flags::text($options, 'since');
        if ($since !== null) {
            /** @var array<string, mixed> $proven */
            $proven = Command::call($this->client, 'checkpoint_consistency', ['since' => Wire::value($since)]);
            WP_CLI::line(Output::json(array_diff_key($proven, ['done' => true, 'last_seq' => true])));

            return;
        }
        $causes = [];
        if ((bool) ($options['send'] ?? false)) {
            [$checkpoint, $causes] = Command::orExit($this->delivery->send(...));
        } else {
            Checkpoints::sendSoon();
        }
        fwrite(STDOUT, $checkpoint['note']);
        if ($causes !== []) {
            WP_CLI::error(Plain::line(implode(' ', $causes)));
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Cli;

use Tallystick\Core\Client;
use Tallystick\Outbound\Alerts;
use Tallystick\Outbound\Pacing;
use Tallystick\Wording\Plain;
use WP_CLI;

/**
 * Checks and tries the alerts.
 */
final class AlertCommand
{
    public function __construct(
        private readonly Client $client,
        private readonly Alerts $alerts,
    ) {}

    /** Checks the rules now, and sends what is due. Exits with 1 where a rule is wrong or a recipient cannot be reached. */
    public function check(): void
    {
        $errors = $this->alerts->check()
            ? Alerts::kept()['errors']
            : [__('Another process is checking the rules.', 'tallystick')];
        $errors === []
            ? WP_CLI::success(__('The rules were checked.', 'tallystick'))
            : WP_CLI::error(implode("\n", array_map(Plain::line(...), $errors)));
    }

    /** Sends a test alert to every recipient. Exits with 1 where one cannot be reached. */
    public function test(): void
    {
        $outcomes = $this->alerts->test();
        foreach ($outcomes as $recipient => $error) {
            WP_CLI::log(Plain::line("{$recipient}: " . ($error ?? __('Sent.', 'tallystick'))));
        }
        if (array_filter($outcomes) !== []) {
            WP_CLI::error(__('Not every recipient was reached.', 'tallystick'));
        }
    }

    /** Goes on sending to the recipients and destinations that asked for a pause, or answered 410 Gone. */
    public function resume(): void
    {
        Pacing::resume();
        WP_CLI::success(__('What is waiting will be sent with the next run of cron.', 'tallystick'));
    }

    /** Prints the secret with which this site signs webhooks and forwarded batches. */
    public function secret(): void
    {
        WP_CLI::line((string) Command::call($this->client, 'key_webhook_secret'));
    }
}

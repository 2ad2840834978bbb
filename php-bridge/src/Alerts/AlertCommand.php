<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Pacing;
use Tallystick\Alerts\Delivery\SiteCopy;
use Tallystick\Base\Plain;
use Tallystick\Bridge\Client;
use Tallystick\Ui\Cli\Command;
use WP_CLI;

/**
 * Checks the alert rules, and tests that alerts arrive.
 */
final class AlertCommand
{
    public function __construct(
        private readonly Client $client,
        private readonly Alerts $alerts,
    ) {}

    /** Checks the rules now, and sends what is due. Exits with 1 if a rule is wrong or a recipient cannot be reached. */
    public function check(): void
    {
        $errors = $this->alerts->check()
            ? Alerts::kept()['errors']
            : [__('Another process is checking the rules.', 'tallystick')];
        $errors === []
            ? WP_CLI::success(__('The rules were checked.', 'tallystick'))
            : WP_CLI::error(implode("\n", array_map(Plain::line(...), $errors)));
    }

    /** Sends a test alert to every recipient. Exits with 1 if one cannot be reached. */
    public function test(): void
    {
        $outcomes = $this->alerts->test();
        foreach ($outcomes as $recipient => $error) {
            WP_CLI::log(Plain::line("{$recipient}: " . ($error ?? __('Sent.', 'tallystick'))));
        }
        if (array_filter($outcomes) !== []) {
            WP_CLI::error(__('Some recipients could not be reached.', 'tallystick'));
        }
    }

    /** Resumes sending to the recipients and destinations that asked for a pause or answered 410 Gone, and on a site that was taken for a copy. */
    public function resume(): void
    {
        Pacing::resume();
        SiteCopy::resume();
        WP_CLI::success(__(
            'The waiting messages will be sent the next time WordPress’s scheduled tasks (cron) run.',
            'tallystick',
        ));
    }

    /** Prints the secret with which this site signs webhooks and forwarded batches. */
    public function secret(): void
    {
        WP_CLI::line((string) Command::call($this->client, 'key_webhook_secret'));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Base\Host;
use Tallystick\Base\Plain;
use Tallystick\Base\Scalars;
use WP_CLI;

final class ForwardCommand
{
    /** Short, so that a long backlog of one destination does not keep the others waiting. */
    private const FOLLOW_SECONDS = 5;

    public function __construct(
        private readonly Forwarder $forwarder,
        private readonly Alerts $alerts,
    ) {}

    /**
     * Sends new entries to the destinations that are set under Audit Log → Alerts. Exits with 1 if one could not be reached.
     *
     * ## OPTIONS
     *
     * [--follow]
     * : Keep running, and forward entries and check the alert rules every second. An address that fails is tried less and less often.
     *
     * [--from=<seq>]
     * : Start from the entry with this number, whatever was sent before.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        $from = array_key_exists('from', $options) ? Scalars::whole($options['from'], least: 1) ?? false : null;
        if ($from === false) {
            WP_CLI::error(__('--from must be the number of an entry.', 'tallystick'));
        }
        $isFollowing = (bool) ($options['follow'] ?? false);
        if (Destination::all() === [] && !$isFollowing) {
            WP_CLI::error(__(
                'There is no destination to forward to. Set one under Audit Log → Alerts, or in the option tallystick_forwarding.',
                'tallystick',
            ));
        }
        if (
            !$this->forwarder->run($isFollowing ? 0 : INF, is_int($from) ? $from - 1 : null)
            && (!$isFollowing || $from !== null)
        ) {
            WP_CLI::error(__('Another process is forwarding. Try again in a moment.', 'tallystick'));
        }
        $isFollowing ? $this->follow() : $this->report();
    }

    private function report(): void
    {
        foreach (Destination::all() as $destination) {
            WP_CLI::log(Plain::line(Forwarder::standing($destination)));
        }
        if (self::errors() !== []) {
            WP_CLI::error(implode("\n", self::errors()));
        }
    }

    private function follow(): never
    {
        $known = [];
        while (true) {
            // The settings may have changed.
            if (wp_cache_supports('flush_runtime')) {
                wp_cache_flush_runtime();
            }
            $this->forwarder->run(self::FOLLOW_SECONDS);
            $this->alerts->check();
            $errors = [...self::errors(), ...array_map(Plain::line(...), Alerts::kept()['errors'])];
            array_map(WP_CLI::warning(...), array_diff($errors, $known));
            $known = $errors;
            if (Host::call('sleep', 1) === false && Host::call('usleep', 1_000_000) === false) {
                WP_CLI::error(Undelivered::lacking('sleep'));
            }
        }
    }

    /** @return list<string> */
    private static function errors(): array
    {
        $errors = [];
        foreach (Destination::all() as $destination) {
            $error = Forwarder::cursor($destination)['error'];
            if ($error !== null) {
                $errors[] = Plain::line("{$destination->label()}: {$error}");
            }
        }

        return $errors;
    }
}

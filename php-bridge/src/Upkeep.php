<?php

declare(strict_types=1);

namespace Tallystick;

use Closure;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\Library;
use Tallystick\Recording\Missed;
use Tallystick\Recording\Recorder;

/** Activation, deactivation, and the scheduling of the cron job. */
final class Upkeep
{
    private const JOB = 'tallystick_replay';
    private const SCHEDULE = 'tallystick_five_minutes';

    public function __construct(
        private readonly Library $library,
        private readonly Client $client,
        private readonly Recorder $recorder,
    ) {}

    public function listen(string $file, Closure $rounds): void
    {
        register_activation_hook($file, $this->activate(...));
        register_deactivation_hook($file, $this->deactivate(...));
        add_filter('cron_schedules', self::addSchedule(...));
        // `wp cron event run` drops an event that it runs in the second in which it was scheduled.
        add_action(self::JOB, self::schedule(...));
        add_action(self::JOB, $rounds);
        $this->recorder->end->afterSealing = $this->settle(...);
    }

    /** Puts on record the changes that were missed while the core could not be used. */
    public function reportMissed(): void
    {
        $missed = Missed::stored();
        if ($missed === null) {
            return;
        }
        try {
            $this->client->call('record', ['facts' => [['notice' => ['missed' => $missed]]]]);
            Missed::forget();
        } catch (Failure $failure) {
            Missed::store(0, $failure->getMessage());
        }
    }

    private function activate(): void
    {
        Options::addDefaults();
        Access\Roles::grant();
        self::schedule();
        $obstacle = $this->library->check();
        if ($obstacle !== null) {
            Problems::tell($obstacle);

            return;
        }
        try {
            /** @var array{unsealed_rows: array<string, int>} $installed */
            $installed = $this->client->call('install');
            if (array_sum($installed['unsealed_rows']) > 0) {
                Problems::tell(Wording\Findings::adoptionHint());
            }
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());
        }
        $this->recorder->record(['notice' => 'activated']);
    }

    private function deactivate(): void
    {
        $this->recorder->record(['notice' => 'deactivated']);
        $this->recorder->end->afterSealing = null;
        wp_clear_scheduled_hook(self::JOB);
    }

    /** Also sets up a site that was never activated: a must-use install, or a new site of a network. */
    private function settle(): void
    {
        if (Options::peek(Options::HAS_HISTORY) === null) {
            Options::addDefaults();
            update_option(Options::HAS_HISTORY, '1', autoload: true);
        }
        self::schedule();
        $this->reportMissed();
    }

    private static function schedule(): void
    {
        if (wp_next_scheduled(self::JOB) === false) {
            wp_schedule_event(time() + (5 * MINUTE_IN_SECONDS), self::SCHEDULE, self::JOB);
        }
    }

    /** @return array<array-key, mixed> */
    private static function addSchedule(mixed $schedules): array
    {
        // Other plugins ask for the schedules before translations may be loaded.
        $display = did_action('init') > 0 ? __('Every five minutes', 'tallystick') : 'Every five minutes';

        return (
            [self::SCHEDULE => ['interval' => 5 * MINUTE_IN_SECONDS, 'display' => $display]]
            + (is_array($schedules) ? $schedules : [])
        );
    }
}

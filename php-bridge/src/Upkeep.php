<?php

declare(strict_types=1);

namespace Tallystick;

use Closure;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\Library;
use Tallystick\Health\WebWay;
use Tallystick\Recording\Held;
use Tallystick\Recording\Missed;
use Tallystick\Recording\Recorder;

/** Activation, deactivation, and the scheduling of the cron job. */
final class Upkeep
{
    public const JOB = 'tallystick_replay';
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

    /** Seals what was held, if that can be done now. Returns why not. */
    public function releaseHeld(): ?string
    {
        try {
            $this->client->call('flush', ['effort' => 'routine']);

            return null;
        } catch (Failure $failure) {
            return $failure->getMessage();
        }
    }

    /** Makes what is missing, and returns what kept it from that. */
    public function install(): ?Failure
    {
        try {
            /** @var array{unsealed_rows: array<string, int>} $installed */
            $installed = $this->client->call('install');
            Held::learnKey($this->client);
        } catch (Failure $failure) {
            return $failure;
        }
        if (array_sum($installed['unsealed_rows']) > 0) {
            Problems::tell(Wording\Findings::adoptionHint());
        }
        Options::addDefaults();
        self::schedule();

        return null;
    }

    /** A database that is away only delays the log. Without the core or the key there would be none. */
    private function activate(): void
    {
        $failure = $this->install();
        $mend = match ($failure?->getCode()) {
            Failure::UNAVAILABLE => Core\Ffi::iniLines(),
            Failure::KEY => __(
                'To activate the plugin without a lost key, define TALLYSTICK_KEY as a new one, and then run `wp tallystick key replace`.',
                'tallystick',
            ),
            default => null,
        };
        if ($failure !== null && $mend !== null) {
            $refusal = __('Tallystick was not activated.', 'tallystick') . " {$failure->sentence()}";
            wp_die(
                sprintf(
                    "<p>%s</p>\n<pre style=\"white-space: pre-wrap\">%s</pre>",
                    esc_html($refusal),
                    esc_html($mend),
                ),
                '',
                ['back_link' => true],
            );
        }
        if ($failure !== null) {
            Problems::tell($failure->getMessage());
            Options::addDefaults();
            self::schedule();
        }
        Access\Roles::grant();
        $this->library->check();
        $this->recorder->record(['notice' => 'activated']);
        do_action('tallystick_activated');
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
        Held::learnKey($this->client);
        WebWay::note($this->library->way());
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

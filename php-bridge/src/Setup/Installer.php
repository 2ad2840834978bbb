<?php

declare(strict_types=1);

namespace Tallystick\Setup;

use Closure;
use Tallystick\Base\Constants;
use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Problems;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Library;
use Tallystick\Bridge\LockOut;
use Tallystick\Bridge\SiteConfig;
use Tallystick\Evidence\Findings;
use Tallystick\Hooks;
use Tallystick\Recording\Held;
use Tallystick\Recording\Missed;
use Tallystick\Recording\OwnSettings;
use Tallystick\Recording\Recorder;
use Tallystick\Recording\SettingsSeal;
use Tallystick\Retention\Archives;
use Tallystick\Setup\Health\Exposure;
use Tallystick\Setup\Health\WebSide;

/** Installing, deactivation, and the scheduling of the cron job. */
final class Installer
{
    private const SCHEDULE = 'tallystick_five_minutes';

    public function __construct(
        private readonly Library $library,
        private readonly Client $client,
        private readonly Recorder $recorder,
        private readonly SettingsSeal $settings,
    ) {}

    /** Puts on record the changes that were missed while the core could not be used. */
    public function reportMissed(): void
    {
        if (Missed::stored() === null) {
            return;
        }
        try {
            Missed::report(fn(array $missed): mixed => $this->client->call('record', [
                'facts' => [['notice' => ['missed' => $missed]]],
            ]));
        } catch (Failure $failure) {
            Missed::store(0, $failure->getMessage());
        }
    }

    /** Seals what was held, if that can be done now. Returns why not. */
    public function releaseHeld(): ?Failure
    {
        try {
            // Without a journal to replay, a flush would not notice that the key is missing.
            $this->withKey(fn(): mixed => LockOut::letOthersIn($this->client));
            $this->client->call('flush', ['effort' => 'routine']);

            return null;
        } catch (Failure $failure) {
            return $failure;
        }
    }

    /**
     * Makes what is missing, and returns what kept it from that.
     *
     * @param 'rehearse'|'activate' $proof The call that shows that an entry can be sealed.
     */
    public function install(string $proof = 'rehearse'): ?Failure
    {
        try {
            /** @var array{unsealed_rows: array<string, int>} $installed */
            $installed = $this->withKey(fn(): mixed => $this->client->call('install', self::keyConsent()));
            // Without a key, the sealed settings could not be read until now.
            SealedSettings::forget();
            $this->withKey(fn(): mixed => $this->client->call($proof));
            Held::learnKey($this->client);
        } catch (Failure $failure) {
            return $failure;
        }
        if (array_sum($installed['unsealed_rows']) > 0) {
            Problems::tell(Findings::adoptionHint());
        }
        $this->tendFiles();
        Options::addDefaults();
        self::schedule();

        return null;
    }

    /** Opens the data folder to the site's users, and guards what release 1 left where a web server might hand it out. */
    public function tendFiles(): void
    {
        do_action('tallystick_tend_files');
        try {
            LockOut::letOthersIn($this->client);
            Archives::guard($this->client);
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());
        }
    }

    /** @return array{key_is_safe?: bool} */
    public static function keyConsent(): array
    {
        return SiteConfig::givenKey() === null ? ['key_is_safe' => (new Exposure())->isKeyPlaceSafe()] : [];
    }

    /**
     * Goes on under a new key where wp-config.php says that the log's key, by its id, is lost for good.
     *
     * @param Closure(): mixed $work
     * @throws Failure
     */
    private function withKey(Closure $work): mixed
    {
        try {
            return $work();
        } catch (Failure $failure) {
            if (($failure->remedy['key_id'] ?? false) !== Constants::text('TALLYSTICK_LOST_KEY') || LockOut::isHere()) {
                throw $failure;
            }
        }
        $this->client->call('key_replace', self::keyConsent());
        Held::renewKey($this->client);

        return $work();
    }

    public function deactivate(): void
    {
        $this->recorder->record(['notice' => 'deactivated']);
        remove_all_actions('tallystick_sealed');
        wp_clear_scheduled_hook(Hooks::JOB);
    }

    /** Also sets up a site that was never activated: a must-use install, or a new site of a network. */
    public function settle(): void
    {
        if (Options::peek(Options::HAS_HISTORY) === null) {
            Options::addDefaults();
            update_option(Options::HAS_HISTORY, '1', autoload: true);
        }
        self::schedule();
        Held::learnKey($this->client);
        WebSide::noteWay($this->library->way());
        LockOut::note();
        $this->reportMissed();
        $this->settings->checkIfInDoubt();
        if (Services::has(OwnSettings::class) && Services::get(OwnSettings::class)->hasChanged) {
            do_action('tallystick_settings_changed');
        }
    }

    public static function schedule(): void
    {
        // Someone with the database may have put it off, to keep alerts from being sent.
        $next = wp_next_scheduled(Hooks::JOB);
        if ($next === false || $next > (time() + Hooks::LONGEST_WAIT_SECONDS)) {
            wp_clear_scheduled_hook(Hooks::JOB);
            wp_schedule_event(time() + (5 * MINUTE_IN_SECONDS), self::SCHEDULE, Hooks::JOB);
        }
    }

    /** @return array<array-key, mixed> */
    public static function addSchedule(mixed $schedules): array
    {
        // Other plugins ask for the schedules before translations may be loaded.
        $display = did_action('init') > 0 ? __('Every five minutes', 'tallystick') : 'Every five minutes';

        return (
            [self::SCHEDULE => ['interval' => 5 * MINUTE_IN_SECONDS, 'display' => $display]]
            + (is_array($schedules) ? $schedules : [])
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Setup;

use Tallystick\Alerts\Alerts;
use Tallystick\Alerts\CheckpointDelivery;
use Tallystick\Alerts\Forwarder;
use Tallystick\Alerts\TroubleAlerts;
use Tallystick\Alerts\WeakeningAlerts;
use Tallystick\Base\Failure;
use Tallystick\Base\Problems;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\DailyVerification;
use Tallystick\Evidence\DriftWatch;
use Tallystick\Recording\HeldRows;
use Tallystick\Recording\SettingsSeal;
use Tallystick\Recording\Site\Inventory;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Recording\Troubles;
use Tallystick\Retention\Retention;

/** What cron does every five minutes, off any user's request. */
final class Cron
{
    private const SLICE_SECONDS = 15;

    public function __construct(
        private readonly Client $client,
        private readonly Installer $installer,
        private readonly Inventory $inventory,
        private readonly DailyVerification $verification,
        private readonly Alerts $alerts,
        private readonly DriftWatch $drift,
    ) {}

    /** What is urgent and quick comes first, in case PHP's time runs out. */
    public function run(): void
    {
        $troubles = new TroubleAlerts($this->client);
        $obstacle = $this->seal();
        $setAside = TroubleFiles::read()['set_aside'] ?? null;
        $troubles->update(
            'journal',
            array_values(array_filter([
                $obstacle,
                $setAside === null ? null : Troubles::explain('set_aside', $setAside),
            ])),
        );
        if ($obstacle !== null) {
            Problems::tell($obstacle);
        }
        Services::get(SettingsSeal::class)->checkQuietly();
        Services::get(WeakeningAlerts::class)->check();
        if (is_main_site()) {
            $this->inventory->surveyUnlessChanging();
        }
        $this->alerts->check();
        $findings = $this->verification->advance();
        $unchecked = __('The log could not be checked', 'tallystick');
        $troubles->update('verification', $findings, $this->verification->couldNotCheck ? $unchecked : null);
        // Baselines are renewed before retention takes the old ones.
        $troubles->update('drift', $this->drift->daily(self::SLICE_SECONDS));
        $unsent = Services::get(CheckpointDelivery::class)->daily();
        (new Forwarder($this->client))->run(self::SLICE_SECONDS);
        // What keeps entries from being sealed stops these too, and has been told.
        if ($obstacle === null) {
            $troubles->update(
                'evidence',
                array_values(array_unique([
                    ...$unsent,
                    ...(new Retention($this->client, Retention::SCHEDULE))->daily(),
                ])),
            );
        }
        $this->installer->tendFiles();
    }

    private function seal(): ?string
    {
        HeldRows::release($this->client);
        $this->installer->reportMissed();
        try {
            $this->client->call('flush');

            return null;
        } catch (Failure $failure) {
            return $failure->getMessage();
        }
    }
}

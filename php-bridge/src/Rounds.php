<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Admin\TroubleFiles;
use Tallystick\Collectors\Site\Inventory;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Custody\Retention;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\DriftWatch;
use Tallystick\Outbound\Alerts;
use Tallystick\Outbound\Forwarder;
use Tallystick\Outbound\TroubleAlerts;
use Tallystick\Reading\DailyVerification;
use Tallystick\Recording\HeldRows;
use Tallystick\Wording\Troubles;

/** What cron does every five minutes, off any user's request. */
final class Rounds
{
    private const SLICE_SECONDS = 15;

    public function __construct(
        private readonly Client $client,
        private readonly Upkeep $upkeep,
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
        if (is_main_site()) {
            $this->inventory->survey();
        }
        $this->alerts->check();
        $troubles->update('verification', $this->verification->advance());
        // Baselines are renewed before retention takes the old ones.
        $troubles->update('drift', $this->drift->daily(self::SLICE_SECONDS));
        $unsent = (new Checkpoints($this->client))->daily();
        (new Forwarder($this->client))->run(self::SLICE_SECONDS);
        // What keeps entries from being sealed stops these too, and has been told.
        if ($obstacle === null) {
            $troubles->update(
                'evidence',
                array_values(array_unique([...$unsent, ...(new Retention($this->client))->daily()])),
            );
        }
        $this->upkeep->tendFiles();
    }

    private function seal(): ?string
    {
        HeldRows::release($this->client);
        $this->upkeep->reportMissed();
        try {
            $this->client->call('flush');

            return null;
        } catch (Failure $failure) {
            return $failure->getMessage();
        }
    }
}

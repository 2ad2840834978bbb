<?php

declare(strict_types=1);

namespace Tallystick\Setup;

use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Roles;
use Tallystick\Base\Signed;
use Tallystick\Recording\Missed;
use Tallystick\Recording\Posts\Autosaves;
use Tallystick\Recording\Site\Inventory;

/** What a site of release 1 needs just before its settings are sealed. From then on, only signed state is believed. */
final class Upgrade
{
    private const STORED = [
        'tallystick_alerted',
        'tallystick_forwarded',
        'tallystick_daily_verification',
        'tallystick_last_checkpoint',
        'tallystick_last_pruning',
    ];

    private const KEPT = [
        'tallystick_baselines',
        'tallystick_drift',
        'tallystick_last_verification',
        'tallystick_troubles_told',
        Inventory::OPTION,
    ];

    /** @throws Failure */
    public static function run(): void
    {
        $ofNetwork = is_multisite() && is_main_site()
            ? [Inventory::OPTION => get_site_option(Inventory::OPTION, null)]
            : [];
        foreach ([...self::STORED, ...self::KEPT] as $name) {
            $state = Signed::option($name) ?? Items::of($ofNetwork[$name] ?? null);
            if ($state !== []) {
                in_array($name, self::KEPT, strict: true) ? Signed::keep($name, $state) : Signed::store($name, $state);
            }
        }
        $missed = Missed::stored();
        if ($missed !== null) {
            Missed::store(0, $missed['cause']);
        }
        Autosaves::signAll();
        // Before the first snapshot of the roles.
        if (Roles::areDue()) {
            Roles::grant();
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation\Laws;

use Tallystick\Tests\Simulation\Entries;
use Tallystick\Tests\Simulation\Law;
use Tallystick\Tests\Simulation\Run;

/** There is an alarm if the simulation has tampered, and only then. */
final class Quiet extends Law
{
    protected const NAME = 'Quiet';

    private const ALARMS = [
        'setting_tampered',
        'drift_found',
        'chain_break',
        'verification_failed',
        'journal_damaged',
        'event_set_aside',
        'purge_refused',
        'tables_recreated',
    ];

    private int $checkedUpTo = 0;

    /** A write that was excused from having an entry is rightly found, so the owner accepts it at once. */
    public function afterStep(Run $run): void
    {
        if ($run->stage->notes['has_gap'] ?? $run->step->trouble === 'kill') {
            $this->demandNoAlarmEntry($run);
            $run->stage->tallystick('drift', '--acknowledge', '--reason=A request was cut short', '--user=admin');
            unset($run->stage->notes['has_gap']);
            $this->checkedUpTo = Entries::newest($run->stage);
        }
    }

    public function atRest(Run $run): void
    {
        $checks = array_map($run->stage->tallystick(...), ['verify', 'drift']);
        $checks[] = $run->stage->tallystick('settings', 'check');
        $complaints = implode("\n", array_map(static fn($check) => $check->exitCode === 0
            ? ''
            : $check->output . $check->errors, $checks));
        $tampering = $run->stage->notes['tampered'] ?? null;
        if ($tampering === null) {
            self::demand(trim($complaints) === '', "Nobody has tampered, and yet: {$complaints}");
            $this->demandNoAlarmEntry($run);
        } else {
            self::demand(trim($complaints) !== '', "No check has noticed this: {$tampering}");
        }
    }

    private function demandNoAlarmEntry(Run $run): void
    {
        $alarms = array_filter(Entries::after($run->stage, $this->checkedUpTo), static fn($entry) => in_array(
            $entry['action'],
            self::ALARMS,
            true,
        ));
        self::demand($alarms === [], 'Nobody has tampered, and the log has: ' . json_encode(array_values($alarms)));
    }
}

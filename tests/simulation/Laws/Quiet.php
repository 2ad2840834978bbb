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
        if ($run->step->name === 'restore-dump') {
            $this->demandNoAlarmEntry($run, before: (int) $run->entries[0]['seq']);
            $this->checkedUpTo = Entries::newest($run->stage);
        }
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

    /** Once the owner has acknowledged what a check found in the log, that check is quiet again, and auditors get their pack. */
    public function atEnd(Run $run): void
    {
        $stage = $run->stage;
        if (!array_key_exists('tampered', $stage->notes) || $stage->tallystick('verify')->exitCode === 0) {
            return;
        }
        $stage->tallystick('verify', '--acknowledge', '--reason=A demo forgery', '--user=admin');
        $again = $stage->tallystick('verify', '--format=json');
        // A row that has lost its entry cannot be acknowledged, and has to be adopted.
        $findings = array_filter(
            json_decode($again->output, true)['findings'],
            static fn($finding) => !array_key_exists('rows', $finding),
        );
        self::demand($findings === [], "Acknowledged damage is still reported: {$again->output}");
        $checkpoint = $stage->tallystick('checkpoint');
        self::demand($checkpoint->exitCode === 0, "No checkpoint is signed after that: {$checkpoint->errors}");
    }

    private function demandNoAlarmEntry(Run $run, int $before = PHP_INT_MAX): void
    {
        $isAlarm = static fn($entry) => $entry['seq'] < $before && in_array($entry['action'], self::ALARMS, true);
        $alarms = array_filter(Entries::after($run->stage, $this->checkedUpTo), $isAlarm);
        self::demand($alarms === [], 'Nobody has tampered, and the log has: ' . json_encode(array_values($alarms)));
    }
}

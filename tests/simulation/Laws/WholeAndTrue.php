<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation\Laws;

use Tallystick\Tests\Simulation\Change;
use Tallystick\Tests\Simulation\Entries;
use Tallystick\Tests\Simulation\Law;
use Tallystick\Tests\Simulation\Run;

/** Each real write has one entry with its actor and values, or is counted as missed. No entry lacks a write. */
final class WholeAndTrue extends Law
{
    protected const NAME = 'Whole and true';

    public function afterStep(Run $run): void
    {
        if ($run->step->name === 'tamper') {
            return;
        }
        // The entry of a thing's creation or deletion has all of its fields.
        $whole = array_column(array_filter($run->writes, static fn($write) => $write->field === 'exists'), 'thing');
        $standsAlone = static fn(Change $change): bool => (
            $change->field === 'exists'
            || !in_array($change->thing, $whole, true)
        );
        $untold = [];
        foreach (array_filter($run->writes, $standsAlone) as $write) {
            $untold["{$write->thing} {$write->field}"][$write->request][] = $write;
        }
        foreach (array_filter(array_merge(...array_map(Entries::claims(...), $run->entries)), $standsAlone) as $claim) {
            $key = "{$claim->thing} {$claim->field}";
            $real = array_merge(...$untold[$key] ?? []);
            $rest = self::without($claim, $untold[$key] ?? []);
            self::demand(
                $rest !== null,
                "An entry says that {$claim}. The writes of that field were: "
                . ($real === [] ? 'none' : implode('; ', $real)),
            );
            $untold[$key] = $rest;
        }
        $told = json_encode(array_map(static fn($entry) => [
            $entry['action'],
            $entry['field'],
            $entry['old'],
            $entry['new'],
        ], $run->entries), JSON_UNESCAPED_UNICODE);
        foreach (array_filter(array_merge(...array_map(array_values(...), array_values($untold)))) as $writes) {
            if (Change::text($writes[0]->old) !== Change::text(end($writes)->new)) {
                self::demand(
                    self::isExcused($run, $writes[0]),
                    "No entry says that {$writes[0]}. The entries: {$told}",
                );
                $run->stage->notes['has_gap'] = true;
            }
        }
    }

    /**
     * One entry may tell of a request's writes in a row, as their net effect.
     *
     * @param array<int, list<Change>> $requests
     * @return array<int, list<Change>>|null Null where it tells of none of them.
     */
    private static function without(Change $claim, array $requests): ?array
    {
        foreach ($requests as $request => $writes) {
            foreach ($writes as $from => $first) {
                foreach (array_slice($writes, $from) as $more => $last) {
                    if ($claim->tellsOf($first, $last)) {
                        array_splice($requests[$request], $from, $more + 1);

                        return $requests;
                    }
                }
            }
        }

        return null;
    }

    /** The manual allows for the one change that a process was killed in the middle of. */
    private static function isExcused(Run $run, Change $write): bool
    {
        $isCounted = $run->stage->db->column(
            "SELECT 1 FROM {$run->stage->prefix}options WHERE option_name = 'tallystick_missed'",
        ) !== [];

        return (
            $isCounted
            || in_array('changes_missed', array_column($run->entries, 'action'), true)
            || $run->step->trouble === 'kill'
            && $write->thing === end($run->writes)->thing
        );
    }
}

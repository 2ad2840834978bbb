<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

use Closure;

/** Leaves steps out for as long as the same law still breaks. */
final class Shortener
{
    /**
     * @param list<Step> $steps
     * @param Closure(list<Step>): bool $stillBreaks
     * @return list<Step>
     */
    public static function shorten(array $steps, Closure $stillBreaks, int $seconds): array
    {
        $deadline = time() + $seconds;
        // Most faults need only the last step and the few that made its subject, so the longest cuts are tried first.
        for ($length = count($steps) - 1; $length >= 1; $length = $length === 1 ? 0 : intdiv($length + 1, 2)) {
            for ($start = 0; $start < count($steps) && time() < $deadline;) {
                $fewer = $steps;
                array_splice($fewer, $start, $length);
                if ($fewer !== [] && $stillBreaks($fewer)) {
                    $steps = $fewer;
                } else {
                    $start += $length;
                }
            }
        }

        return $steps;
    }
}

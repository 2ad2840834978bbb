<?php

declare(strict_types=1);

namespace Tallystick\Benches;

/** Figures, printed as Markdown. */
final class Report
{
    /** How often to repeat a pass. RUNS asks for fewer. */
    public static function runs(int $usual): int
    {
        return min($usual, max(1, in_array(getenv('RUNS'), [false, ''], true) ? $usual : (int) getenv('RUNS')));
    }

    /** @param list<float|int> $samples */
    public static function quantile(array $samples, float $share): float
    {
        sort($samples);

        return $samples[(int) round($share * (count($samples) - 1))];
    }

    /** @param list<float|int> $samples */
    public static function median(array $samples): float
    {
        return self::quantile($samples, 0.5);
    }

    /** The median, and the first and third quartile; of a few samples, the least and the most. @param list<float|int> $samples */
    public static function spread(array $samples, int $decimals = 1): string
    {
        return vsprintf('%s (%s–%s)', array_map(
            static fn(float $share): string => number_format(self::quantile($samples, $share), $decimals),
            count($samples) < 8 ? [0.5, 0.0, 1.0] : [0.5, 0.25, 0.75],
        ));
    }

    public static function ratio(float $value, float $base): string
    {
        return sprintf('%.2f×', $value / $base);
    }

    public static function seconds(callable $work): float
    {
        $start = hrtime(true);
        $work();

        return (hrtime(true) - $start) / 1e9;
    }

    /**
     * @param list<string> $headings
     * @param list<list<string|int>> $rows
     */
    public static function table(string $title, array $headings, array $rows): void
    {
        $line = static fn(array $cells): string => '| ' . implode(' | ', $cells) . ' |';
        self::line(implode("\n", [
            "\n{$title}\n",
            $line($headings),
            str_repeat('|---', count($headings)) . '|',
            ...array_map($line, $rows),
        ]));
    }

    /** @return array{int, int} What this machine has wanted of its processors, and how much of that its hypervisor withheld. */
    public static function processorTicks(): array
    {
        [$user, $nice, $system, , , $interrupts, $softInterrupts, $stolen] = sscanf(
            file_get_contents('/proc/stat'),
            'cpu %d %d %d %d %d %d %d %d',
        );

        return [$user + $nice + $system + $interrupts + $softInterrupts + $stolen, $stolen];
    }

    /** @param array{int, int} $before */
    public static function stolenSince(array $before): void
    {
        [$wanted, $stolen] = self::processorTicks();
        self::line(sprintf("\nStolen processor time: %.0f%%", (100 * ($stolen - $before[1])) / ($wanted - $before[0])));
    }

    public static function line(string $text): void
    {
        fwrite(STDOUT, "{$text}\n");
    }
}

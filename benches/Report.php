<?php

declare(strict_types=1);

namespace Tallystick\Benches;

/** Figures, printed as Markdown. */
final class Report
{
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

    public static function line(string $text): void
    {
        fwrite(STDOUT, "{$text}\n");
    }
}

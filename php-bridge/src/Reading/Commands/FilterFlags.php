<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Reading\Filter;
use Tallystick\Ui\Cli\Flags;

/** The filter options, which are the same for every command that reads entries. */
final class FilterFlags
{
    private const NOT = 'not-';

    /** @return list<array<string, bool|string>> */
    public static function synopsis(): array
    {
        $filters = Filter::describe(self::NOT);

        return array_map(Flags::option(...), array_keys($filters), $filters);
    }

    /**
     * @param array<string, bool|string> $options
     * @return array<string, mixed>
     */
    public static function from(array $options): array
    {
        $names = array_keys(Filter::describe(self::NOT));

        return Filter::from(
            array_combine($names, array_map(static fn(string $name): ?string => Flags::value($options, $name), $names)),
            self::NOT,
        );
    }
}

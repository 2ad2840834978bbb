<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Reading\Filter;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;

/** The filter options, which are the same for every command that reads entries. */
final class FilterFlags
{
    /** @return list<array<string, bool|string>> */
    public static function synopsis(): array
    {
        $filters = Filter::describe();

        return array_map(Flags::option(...), array_map(self::flag(...), array_keys($filters)), $filters);
    }

    /**
     * @param array<string, bool|string> $options
     * @return array<string, mixed>
     */
    public static function from(array $options): array
    {
        $names = array_keys(Filter::describe());
        $values = array_map(static fn(string $name): ?string => Flags::value($options, self::flag($name)), $names);

        return Command::orExit(static fn(): array => Filter::from(array_combine($names, $values)));
    }

    private static function flag(string $name): string
    {
        return strtr($name, '_', '-');
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Cli;

use Tallystick\Reading\Filter;
use WP_CLI;

/** The filter options, which are the same for every command that reads entries. */
final class Filters
{
    private const NOT = 'not-';

    /** @return list<array<string, bool|string>> */
    public static function synopsis(): array
    {
        $filters = Filter::describe(self::NOT);

        return array_map(self::option(...), array_keys($filters), $filters);
    }

    /** @return array<string, bool|string> */
    public static function option(string $name, string $description): array
    {
        return ['type' => 'assoc', 'name' => $name, 'description' => $description, 'optional' => true];
    }

    /**
     * @param array<string, bool|string> $options
     * @return array<string, mixed>
     */
    public static function from(array $options): array
    {
        $names = array_keys(Filter::describe(self::NOT));

        return Filter::from(
            array_combine($names, array_map(static fn(string $name): ?string => self::value($options, $name), $names)),
            self::NOT,
        );
    }

    /**
     * An empty filter, as from an unset shell variable, must not pass for no filter.
     *
     * @param array<string, bool|string> $options
     */
    public static function value(array $options, string $name): ?string
    {
        $value = $options[$name] ?? null;
        if (is_bool($value) || $value === '') {
            /* translators: %s: the name of an option. */
            WP_CLI::error(sprintf(__('--%s needs a value.', 'tallystick'), $name));
        }

        return is_string($value) ? $value : null;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Cli;

use WP_CLI;
use WP_User;

/** The filter options, which are the same for every command that reads entries. */
final class Filters
{
    private const NEGATABLE = [
        'log' => 'asset, location or site.',
        'type' => 'An object type, such as asset or support_ticket.',
        'object' => "An object's id.",
        'actor' => 'A user id, login or e-mail address; 0 for no user.',
        'action' => 'An action, such as field_change.',
        'family' => 'field, file, lifecycle, vault, log or custom.',
        'outcome' => 'success or failure.',
        'scope' => 'A scope given to tallystick_log().',
        'search' => 'Text to find, in any case, in names, values, actors, routes and metadata.',
    ];

    /** @return list<array<string, bool|string>> */
    public static function synopsis(): array
    {
        $options = [];
        foreach (self::NEGATABLE as $name => $description) {
            $options[] = self::option(
                $name,
                $description . ($name === 'search' ? '' : ' Separate several with commas.'),
            );
        }
        $options[] = self::option('since', "First day, as YYYY-MM-DD in the site's time zone.");
        $options[] = self::option('until', 'Last day, included.');
        foreach (array_keys(self::NEGATABLE) as $name) {
            $options[] = self::option("not-{$name}", "Leaves out what --{$name} would match.");
        }

        return $options;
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
        return [
            'is' => (object) self::criteria($options, ''),
            'not' => (object) self::criteria($options, 'not-'),
            'since' => self::value($options, 'since'),
            'until' => self::value($options, 'until'),
            'zone' => wp_timezone_string(),
        ];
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

    /**
     * @param array<string, bool|string> $options
     * @return array<string, list<string>>
     */
    private static function criteria(array $options, string $prefix): array
    {
        $criteria = [];
        foreach (array_keys(self::NEGATABLE) as $name) {
            $value = self::value($options, $prefix . $name);
            if ($value !== null) {
                $values = $name === 'search' ? [$value] : array_map(trim(...), explode(',', $value));
                $criteria[$name] = $name === 'actor' ? array_map(self::actor(...), $values) : $values;
            }
        }

        return $criteria;
    }

    /** A present user is matched by id, which also finds rows that name no login. */
    private static function actor(string $actor): string
    {
        $user = ctype_digit($actor) ? false : get_user_by(is_email($actor) === false ? 'login' : 'email', $actor);

        return $user instanceof WP_User ? (string) $user->ID : $actor;
    }
}

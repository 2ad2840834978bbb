<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use WP_User;

/** The filters that commands and routes share, as the core takes them. */
final class Filter
{
    /** What a negation's name starts with, in a URL. */
    public const NOT = 'not_';

    public const NEGATABLE = [
        'log' => 'Which log to read: asset, location or site.',
        'type' => 'An object type, such as asset or support_ticket.',
        'object' => "An object's id.",
        'actor' => 'A user id, login or e-mail address; 0 for no user.',
        'action' => 'An action, such as field_change.',
        'family' => 'A category of events, such as field, vault, login, user or plugin.',
        'outcome' => 'The outcome: success or failure.',
        'scope' => 'A scope given to tallystick_log().',
        'search' => 'Text to find, in upper or lower case, in names, values, users, routes and metadata.',
    ];

    /**
     * @param string $not What a negation's name starts with.
     * @return array<string, string> Each filter's name and description.
     */
    public static function describe(string $not): array
    {
        $filters = [
            'since' => "The first day to include, as YYYY-MM-DD in the site's time zone.",
            'until' => 'The last day to include.',
        ];
        $negations = [];
        foreach (self::NEGATABLE as $name => $description) {
            $filters[$name] = $description . ($name === 'search' ? '' : ' Separate several with commas.');
            $negations[$not . $name] = "Leaves out what {$name} would match.";
        }

        return $filters + $negations;
    }

    /**
     * @param array<string, string|null> $values
     * @return array{is: object, not: object, since: string|null, until: string|null, zone: string}
     */
    public static function from(array $values, string $not): array
    {
        return [
            'is' => (object) self::criteria($values, ''),
            'not' => (object) self::criteria($values, $not),
            'since' => $values['since'] ?? null,
            'until' => $values['until'] ?? null,
            'zone' => wp_timezone_string(),
        ];
    }

    /**
     * @param array<string, string|null> $values
     * @return array<string, list<string>>
     */
    private static function criteria(array $values, string $prefix): array
    {
        $criteria = [];
        foreach (array_keys(self::NEGATABLE) as $name) {
            $value = $values[$prefix . $name] ?? null;
            if ($value !== null) {
                $items = $name === 'search' ? [$value] : array_map(trim(...), explode(',', $value));
                $criteria[$name] = $name === 'actor' ? array_map(self::actor(...), $items) : $items;
            }
        }

        return $criteria;
    }

    /** A present user is matched by id, which also finds rows that name no login. */
    private static function actor(string $actor): string
    {
        $user = preg_match('/^\d+$/D', $actor) === 1
            ? false
            : get_user_by(is_email($actor) === false ? 'login' : 'email', $actor);

        return $user instanceof WP_User ? (string) $user->ID : $actor;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Names;
use Tallystick\Base\Options;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Erased;
use Tallystick\Recording\Posts\TrackedTypes;
use WP_User;

/** The filters that commands and routes share, as the core takes them. */
final class Filter
{
    /** What a negation's name starts with. */
    public const NOT = 'not_';

    /** These take one value, which may have commas in it. */
    private const WHOLE = ['search', 'record', 'client'];

    public const NEGATABLE = [
        'log' => 'Which log to read: asset, location or site.',
        'type' => 'An object type, such as asset or support_ticket.',
        'object' => "An object's id.",
        'actor' => 'A user id, login, e-mail address or display name; 0 for no user.',
        'action' => 'An action, such as field_change.',
        'family' => 'A category of events, such as field, vault, login, user or plugin.',
        'outcome' => 'The outcome: success or failure.',
        'scope' => 'A scope given to tallystick_log().',
        'field_name' => "A field's key or label, such as ip_address.",
        'record' => "A record's title, or its type and id, as in asset:42.",
        'client' => "A client's name or id. It finds the entries of the assets and locations that the client has now.",
        'address' => 'An IP address, a network such as 192.0.2.0/24, or the hash of an address.',
        'request' => 'A request ID.',
        'search' => 'Text to find, in upper or lower case, in names, labels, values, users, reasons, routes and metadata.',
    ];

    /**
     * @return array<string, string> Each filter's name and description.
     */
    public static function describe(): array
    {
        $filters = [
            'since' => "The first day to include, as YYYY-MM-DD in the site's time zone.",
            'until' => 'The last day to include.',
        ];
        $negations = [];
        foreach (self::NEGATABLE as $name => $description) {
            $filters[$name] =
                $description . (in_array($name, self::WHOLE, strict: true) ? '' : ' Separate several with commas.');
            $negations[self::NOT . $name] = "Leaves out what {$name} would match.";
        }

        return $filters + $negations;
    }

    /**
     * @param array<string, string|null> $values
     * @return array{is: object, not: object, since: string|null, until: string|null, zone: string}
     * @throws Failure
     */
    public static function from(array $values): array
    {
        return [
            'is' => (object) self::criteria($values, ''),
            'not' => (object) self::criteria($values, self::NOT),
            'since' => $values['since'] ?? null,
            'until' => $values['until'] ?? null,
            'zone' => wp_timezone_string(),
        ];
    }

    /**
     * @param array<string, string|null> $values
     * @return array<string, mixed>
     * @throws Failure
     */
    private static function criteria(array $values, string $prefix): array
    {
        $criteria = [];
        foreach (array_keys(self::NEGATABLE) as $name) {
            $value = $values[$prefix . $name] ?? null;
            $criteria += $value === null ? [] : self::criterion($name, $value);
        }

        return $criteria;
    }

    /**
     * @return array<string, mixed>
     * @throws Failure
     */
    private static function criterion(string $name, string $value): array
    {
        $items = array_map(trim(...), explode(',', $value));

        return match ($name) {
            'search' => ['search' => [$value], 'meant' => (object) (strlen($value) > 200 ? [] : Meanings::of($value))],
            'actor' => [$name => array_map(self::actor(...), $items)],
            'field_name' => [$name => array_merge(...array_map(Meanings::keysOf(...), $items))],
            'record' => [$name => self::records($value)],
            'client' => self::clients($value),
            'address' => [$name => [
                ...$items,
                ...Options::asList(Services::get(Client::class)->call('address_hashes', ['addresses' => $items])),
            ]],
            default => [$name => $items],
        };
    }

    /** @return list<string> A title stands for the records that have it now, and for those that had it then. */
    private static function records(string $value): array
    {
        return [
            $value,
            ...array_map(
                static fn(int $id): string => (string) get_post_type($id) . ":{$id}",
                Meanings::titled($value, ...TrackedTypes::all()),
            ),
        ];
    }

    /**
     * @return array{client: list<int>, of_clients: list<int>}
     * @throws Failure
     */
    private static function clients(string $value): array
    {
        $ids = preg_match('/^[1-9]\d{0,17}(,[1-9]\d{0,17})*$/D', $value) === 1
            ? Fields::ids(explode(',', $value))
            : Meanings::titled($value, 'client');
        if ($ids === []) {
            /* translators: %s: a name. */
            throw new Failure(sprintf(__('There is no client named “%s”.', 'tallystick'), mb_substr($value, 0, 60)));
        }

        return [
            'client' => $ids,
            'of_clients' => Fields::ids(apply_filters('tallystick_records_of_clients', [], $ids)),
        ];
    }

    /** A present user is matched by id, which also finds rows that name no login. */
    private static function actor(string $actor): string
    {
        $user = preg_match('/^\d+$/D', $actor) === 1
            ? false
            : get_user_by(is_email($actor) === false ? 'login' : 'email', $actor);

        $named = $user === false && !is_numeric($actor)
            ? array_keys(array_intersect(Erased::omit(Names::of('user', Meanings::of($actor)['users'])), [$actor]))
            : [];

        return match (true) {
            $user instanceof WP_User => (string) $user->ID,
            count($named) === 1 => substr($named[0], strlen('user:')),
            default => $actor,
        };
    }
}

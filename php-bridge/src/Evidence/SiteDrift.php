<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Erased;
use Tallystick\Recording\Site\Gate;
use Tallystick\Recording\Site\Reporter;

/**
 * Holds the users, the roles and the active plugins against the log. A category that is left out of the log is not compared.
 *
 * @phpstan-import-type Compared from Drift
 * @phpstan-import-type Drifted from Drift
 */
final class SiteDrift
{
    /** Stands in the place of a post type, which cannot have this name. The ids are then `user:5`, `role:editor` and the like. */
    public const TYPE = ':site';

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @return list<string>
     * @throws Failure
     */
    public function parts(): array
    {
        $parts = Gate::isCompared('plugin') ? ['plugins'] : [];
        if (!Gate::isCompared('user')) {
            return $parts;
        }
        /** @var list<int> $logged */
        $logged = $this->client->call('user_parts');
        $ids = array_unique([...PresentSite::userParts(), ...array_filter($logged, is_int(...))]);

        return [
            'roles',
            ...$parts,
            ...array_values(array_map(static fn(int $first): string => "users:{$first}", $ids)),
        ];
    }

    public static function partOf(string $subject): string
    {
        [$kind, $id] = explode(':', $subject, limit: 2) + ['', ''];

        return $kind === 'user' ? 'users:' . ((int) $id - ((int) $id % PresentSite::USERS_PER_PART)) : "{$kind}s";
    }

    /**
     * @param array<string, mixed> $args
     * @return list<Drifted>
     * @throws Failure
     */
    public function compare(string $part, array $args): array
    {
        $present = PresentSite::of($part);
        /** @var array{drifted: list<array{subject: string, kind: string, fields: list<Compared>}>} $reply */
        $reply = $this->client->call('drift_of_site', ['part' => $part, 'present' => (object) $present] + $args);
        $named = static fn(array $found): array => [
            'id' => $found['subject'],
            'kind' => $found['kind'],
            'title' => self::nameOf((string) $found['subject'], $present[(string) $found['subject']] ?? []),
            'fields' => $found['fields'],
        ];

        /** @var list<Drifted> */
        return array_map($named, $reply['drifted']);
    }

    /** @param array<string, string> $fields */
    private static function nameOf(string $subject, array $fields): ?string
    {
        [$kind, $id] = explode(':', $subject, limit: 2) + ['', ''];

        return match ($kind) {
            'user' => Erased::isUser((int) $id) ? null : $fields['login'] ?? Reporter::user((int) $id)[2],
            'role' => $fields['name'] ?? $id,
            default => $id,
        };
    }
}

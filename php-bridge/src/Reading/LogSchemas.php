<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Ui\Schemas;

/** JSON Schemas of what the log's routes return. */
final class LogSchemas
{
    /** @return array<string, mixed> */
    public static function entry(): array
    {
        $numbers = ['seq', 'user_id', 'status', 'row_id', 'blanked_by', 'reverts'];
        $texts = [
            ...[
                'log',
                'object_type',
                'object_name',
                'user_login',
                'user_email',
                'action',
                'family',
                'field_name',
                'old_value',
                'new_value',
            ],
            ...[
                'file_name',
                'timestamp',
                'outcome',
                'scope',
                'origin',
                'channel',
                'method',
                'route',
                'ip_address',
                'ip_hash',
                'user_agent',
            ],
            ...['request_id', 'event_id', 'hash', 'prev_hash', 'time', 'record', 'actor', 'event'],
            ...['occurred_at', 'imported', 'reason'],
        ];
        $others = [
            'object_id' => ['type' => ['integer', 'string', 'null']],
            'metadata' => ['type' => ['object', 'array', 'string', 'number', 'boolean', 'null']],
            'details' => ['type' => 'object'],
            'via' => [
                'description' => 'Who or what was behind the user, or acted without one.',
                'type' => ['object', 'null'],
            ],
            'impersonator_login' => Schemas::TEXT,
            'adopted' => ['type' => 'boolean'],
            'integrity' => ['type' => 'string', 'enum' => ['intact', 'altered', 'late']],
            'damage' => ['description' => 'What is wrong with an altered entry.'] + Schemas::TEXT,
            'actor_erased' => ['type' => 'boolean'],
        ];

        return Schemas::object(
            'entry',
            array_fill_keys($numbers, Schemas::NUMBER) + array_fill_keys($texts, Schemas::TEXT) + $others,
        );
    }

    /** @return array<string, mixed> */
    public static function stats(): array
    {
        $list = static fn(array $names): array => [
            'type' => 'array',
            'items' => Schemas::object('count', $names + ['count' => Schemas::NUMBER]),
        ];
        $counts = array_fill_keys(['by_action', 'by_type', 'by_day'], $list(['name' => Schemas::TEXT]));

        return Schemas::object('stats', [
            'since' => Schemas::TEXT,
            'until' => Schemas::TEXT,
            'total' => Schemas::NUMBER,
            'top_users' => $list(['user_id' => Schemas::NUMBER, 'login' => Schemas::TEXT]),
        ] + $counts);
    }
}

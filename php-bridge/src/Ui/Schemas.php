<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Tallystick\Base\Fields;

/**
 * JSON Schemas of what the routes take and return.
 *
 * @phpstan-import-type Field from Fields
 */
final class Schemas
{
    public const PAGING = [
        'page' => [
            'description' => 'The page, from 1.',
            'type' => 'integer',
            'default' => 1,
            'minimum' => 1,
            'maximum' => 10_000_000,
        ],
        'per_page' => [
            'description' => 'Items on a page.',
            'type' => 'integer',
            'default' => 20,
            'minimum' => 1,
            'maximum' => 100,
        ],
    ];

    public const CREDENTIALS = ['label', 'username', 'password', 'api_key', 'url', 'notes'];

    private const TEXT = ['type' => ['string', 'null']];
    private const REFERENCE = ['type' => ['integer', 'array', 'null']];
    private const NUMBER = ['type' => ['integer', 'null']];

    /**
     * @param array<string, Field> $fields
     * @return array<string, array<string, mixed>> The properties.
     */
    public static function recordProperties(array $fields): array
    {
        $properties = [
            'title' => ['type' => 'string'],
            'content' => ['type' => 'string'],
            'categories' => ['description' => 'Set with a list of ids.', 'type' => 'array'],
        ];
        $readOnly =
            ['id' => ['type' => 'integer'], 'archived' => ['type' => 'boolean'], 'rights' => ['type' => 'array']]
            + array_fill_keys(['type', 'post_status', 'modified', 'link'], self::TEXT);
        foreach ($fields as $name => $field) {
            $shape = match ($field['kind']) {
                'secret' => null,
                'user', 'post' => self::REFERENCE,
                'list', 'urls' => ['type' => ['array', 'null']],
                'map' => ['type' => ['object', 'null']],
                default => self::TEXT,
            };
            if ($shape !== null) {
                $properties[$name] = ['description' => $field['label']] + $shape;
                $readOnly += $shape === self::REFERENCE ? ["{$name}_name" => self::TEXT] : [];
            }
        }

        /** @var array<string, array<string, mixed>> */
        return $properties + array_map(static fn(array $shape): array => $shape + ['readonly' => true], $readOnly);
    }

    /**
     * Described, but not checked by WordPress: the core judges values, and refuses unknown names too.
     *
     * @param array<string, array<string, mixed>> $properties
     * @return array<string, array<string, mixed>>
     */
    public static function writable(array $properties): array
    {
        $writable = array_filter($properties, static fn(array $shape): bool => !array_key_exists('readonly', $shape));

        return array_map(static fn(array $shape): array => $shape + ['sanitize_callback' => null], $writable);
    }

    /** @return array<string, mixed> */
    public static function entry(): array
    {
        $numbers = ['seq', 'user_id', 'status', 'row_id', 'blanked_by'];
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
        ];
        $others = [
            'object_id' => ['type' => ['integer', 'string', 'null']],
            'metadata' => ['type' => ['object', 'array', 'string', 'number', 'boolean', 'null']],
            'details' => ['type' => 'object'],
            'adopted' => ['type' => 'boolean'],
        ];

        return self::object(
            'entry',
            array_fill_keys($numbers, self::NUMBER) + array_fill_keys($texts, self::TEXT) + $others,
        );
    }

    /** @return array<string, mixed> */
    public static function stats(): array
    {
        $list = static fn(array $names): array => [
            'type' => 'array',
            'items' => self::object('count', $names + ['count' => self::NUMBER]),
        ];
        $counts = array_fill_keys(['by_action', 'by_type', 'by_day'], $list(['name' => self::TEXT]));

        return self::object('stats', [
            'since' => self::TEXT,
            'until' => self::TEXT,
            'total' => self::NUMBER,
            'top_users' => $list(['user_id' => self::NUMBER, 'login' => self::TEXT]),
        ] + $counts);
    }

    /** @return array<string, mixed> */
    public static function verification(): array
    {
        return self::object('verification', array_fill_keys([
            'entries',
            'last_seq',
            'adopted',
            'blanked',
            'pruned',
            'noted_seq',
            'findings_left_out',
        ], self::NUMBER)
        + [
            'intact' => ['description' => 'Null until the verification is done.', 'type' => ['boolean', 'null']],
            'cursor' => ['description' => 'Send it back to go on. Null when done.'] + self::TEXT,
            'head' => ['type' => ['object', 'null']],
            'checkpoint' => ['type' => ['object', 'null']],
            'acknowledged' => [
                'description' => 'Breaks from before the present origin.',
                'type' => 'array',
                'items' => ['type' => 'object'],
            ],
            'findings' => ['type' => 'array', 'items' => ['type' => 'object']],
        ]);
    }

    /**
     * @param array<array-key, mixed> $properties
     * @return array<string, mixed>
     */
    public static function object(string $title, array $properties): array
    {
        return ['title' => $title, 'type' => 'object', 'properties' => $properties];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Ui;

/** What the JSON Schemas of all routes share. */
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

    public const TEXT = ['type' => ['string', 'null']];
    public const NUMBER = ['type' => ['integer', 'null']];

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

    /**
     * @param array<array-key, mixed> $properties
     * @return array<string, mixed>
     */
    public static function object(string $title, array $properties): array
    {
        return ['title' => $title, 'type' => 'object', 'properties' => $properties];
    }
}

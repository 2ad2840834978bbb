<?php

declare(strict_types=1);

namespace Tallystick\Recording\Acf;

use Tallystick\Base\Fields;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Recording\Posts\AcfPasswords;

/**
 * One of ACF's fields as a field of our table.
 *
 * @phpstan-import-type Field from Fields
 */
final class Definition
{
    public const WITHHELD = 'secret';

    public const KINDS = [
        'text' => 'text',
        'number' => 'text',
        'range' => 'text',
        'url' => 'text',
        'oembed' => 'text',
        'color_picker' => 'text',
        'time_picker' => 'text',
        'date_time_picker' => 'text',
        'textarea' => 'notes',
        'wysiwyg' => 'notes',
        'email' => 'email',
        'date_picker' => 'date',
        'select' => 'choice',
        'radio' => 'choice',
        'button_group' => 'choice',
        'checkbox' => 'choice',
        'true_false' => 'boolean',
        'user' => 'user',
        'post_object' => 'post',
        'relationship' => 'post',
        'file' => 'post',
        'image' => 'post',
        'gallery' => 'post',
        'taxonomy' => 'term',
        'repeater' => 'list',
        'link' => 'map',
        'google_map' => 'map',
    ];

    /** The types whose text ACF reads only in one form. */
    private const SHAPES = [
        'number' => 'number',
        'range' => 'number',
        'date_time_picker' => 'date_time',
        'time_picker' => 'time',
    ];

    /**
     * @param array<array-key, mixed> $definition
     * @return Field
     */
    public static function field(array $definition, string $key): array
    {
        $text = static fn(string $name): string => Scalars::text($definition[$name] ?? null);
        $kind = self::isSecret($definition) ? self::WITHHELD : self::KINDS[$text('type')] ?? 'text';
        // Choices may stand in groups.
        $choices = [];

        /** @var array<array-key, scalar|array<array-key, scalar>> $given */
        $given = $kind === 'choice' ? Items::of($definition['choices'] ?? null) : [];
        foreach ($given as $value => $label) {
            $choices += is_array($label) ? $label : [$value => $label];
        }
        $types = Options::asList($definition['post_type'] ?? null);

        return [
            'key' => $key,
            'label' => $text('label') === '' ? $key : $text('label'),
            'kind' => $kind,
            'client' => false,
            'technician' => false,
            'choices' => array_map(strval(...), array_keys($choices)),
            'choice_labels' => array_values(array_map(Scalars::text(...), $choices)),
            'post_type' => match (true) {
                $kind === 'term' => $text('taxonomy'),
                in_array($text('type'), ['file', 'image', 'gallery'], strict: true) => 'attachment',
                default => count($types) === 1 ? $types[0] : null,
            },
            'multiple' => self::takesSeveral($definition),
            'twin' => $text('key'),
            'shape' => self::SHAPES[$text('type')] ?? null,
            'columns' => array_map(
                self::column(...),
                $kind === 'list'
                    ? array_values(array_map(Items::of(...), Items::of($definition['sub_fields'] ?? null)))
                    : [],
            ),
        ];
    }

    /**
     * @param array<array-key, mixed> $definition
     * @return array{key: string, label: string, kind: string, ...}
     */
    private static function column(array $definition): array
    {
        $name = Scalars::text($definition['name'] ?? null);

        return (
            (self::hasPassword($definition) ? ['kind' => self::WITHHELD] : [])
            + (($definition['type'] ?? null) === 'url' ? ['kind' => 'urls'] : [])
            + ['name' => $name]
            + self::field($definition, $name)
        );
    }

    /** @param array<array-key, mixed> $definition */
    private static function takesSeveral(array $definition): bool
    {
        return (
            in_array($definition['type'] ?? null, ['checkbox', 'relationship', 'gallery'], strict: true)
            || in_array($definition['field_type'] ?? null, ['checkbox', 'multi_select'], strict: true)
            || Scalars::isOn($definition['multiple'] ?? false)
        );
    }

    /** At any depth of groups, repeaters and layouts. */
    private static function hasPassword(mixed $definition): bool
    {
        $parts = Items::of($definition);
        $inner = [
            ...array_values(Items::of($parts['sub_fields'] ?? null)),
            ...array_values(Items::of($parts['layouts'] ?? null)),
        ];

        return self::isSecret($parts) || array_filter($inner, self::hasPassword(...)) !== [];
    }

    /** @param array<array-key, mixed> $definition */
    private static function isSecret(array $definition): bool
    {
        return Services::get(AcfPasswords::class)->isSecret($definition);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** The labels that another plugin gives to the values of a field. */
final class Choices
{
    /**
     * @param array{choices?: list<string>, choice_labels?: list<string>, ...} $field
     * @return array<array-key, string> By value, where another plugin gives them.
     */
    public static function labels(array $field): array
    {
        $labels = $field['choice_labels'] ?? [];

        return $labels === [] ? [] : array_combine($field['choices'] ?? [], $labels);
    }

    /**
     * The names of what the values refer to, and the labels of their choices.
     *
     * @param array{kind: string, choices?: list<string>, choice_labels?: list<string>, ...} $field
     * @return array<string, string>
     */
    public static function wordsFor(array $field, mixed ...$values): array
    {
        $labels = $field['kind'] === 'boolean'
            ? [__('No', 'tallystick'), __('Yes', 'tallystick')]
            : self::labels($field);
        $items = array_merge(...array_map(static fn(mixed $value): array => (
            is_array($value) ? array_values($value) : [$value]
        ), array_values($values)));
        $words = Names::of($field['kind'], ...$values);
        foreach (array_intersect_key($labels, array_flip(array_map(Scalars::text(...), $items))) as $choice => $label) {
            $words["choice:{$choice}"] = $label;
        }

        return $words;
    }
}

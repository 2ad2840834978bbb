<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Choices;
use Tallystick\Base\Fields;
use Tallystick\Recording\Erased;
use Tallystick\Ui\Labels;

/**
 * Words for a record as it was, beside what it is now.
 *
 * @phpstan-import-type Compared from Drift
 * @phpstan-import-type Past from State
 * @phpstan-type Row array{field: string, then: string, now: string, differs: bool|null}
 */
final class PastRecord
{
    /** @param Past $past */
    public static function headline(array $past): string
    {
        $headline = match (true) {
            $past['life'] === 'unborn' => __('The record had not been created yet.', 'tallystick'),
            $past['life'] === 'deleted' => __('The record had been deleted.', 'tallystick'),
            $past['rest'] === 'no_baseline' => __(
                'The log has no snapshot of the record from that time or before, so only fields that had changed by then are known.',
                'tallystick',
            ),
            $past['rest'] !== null => __(
                'Part of the record’s history cannot be read, so some fields are unknown.',
                'tallystick',
            ),
            default => __('The log has the whole record as it was at that time.', 'tallystick'),
        };
        $pruned = sprintf(
            /* translators: %s: a date and time. */
            __('Entries from before %s have expired and were removed.', 'tallystick'),
            (string) $past['pruned_before'],
        );

        return (
            "{$past['at']}: {$headline}"
            . ($past['rest'] === 'no_baseline' && $past['pruned_before'] !== null ? " {$pruned}" : '')
        );
    }

    /**
     * With labels, and names for ids. What is 0 on both sides, or only says what the record is, is left out.
     *
     * @param array{type: string, fields: list<Compared>, names: array<string, string>, ...} $past
     * @return list<Row>
     */
    public static function rows(array $past): array
    {
        [$rows, $table] = [[], array_column(Fields::of($past['type']), null, 'key')];
        // Two fields may have other labels for the same choice.
        $names = array_filter(
            $past['names'],
            static fn(string $id): bool => !str_starts_with($id, 'choice:'),
            ARRAY_FILTER_USE_KEY,
        );
        foreach ($past['fields'] as $field) {
            $name = $field['field_name'];
            $isPlain =
                $field['source'] === 'post'
                && in_array($field['actual']['value'] ?? null, ['0', $past['type']], strict: true);
            $defined = match ($field['source']) {
                null => $table[$name] ?? null,
                'post' => ['kind' => ['author' => 'user', 'parent' => 'post'][$name] ?? ''],
                default => null,
            };
            if (!$isPlain || $field['differs'] === true) {
                $rows[] = self::row($field, $defined ?? ['kind' => ''], $names);
            }
        }

        return $rows;
    }

    /**
     * @param Compared $field
     * @param array{kind: string, label?: string, choices?: list<string>, choice_labels?: list<string>, ...} $defined
     * @param array<string, string> $names As they were then.
     * @return Row
     */
    private static function row(array $field, array $defined, array $names): array
    {
        $isNamedInLog =
            in_array($defined['kind'], ['user', 'post'], strict: true)
            && $field['field_name'] !== 'author'
            && !array_key_exists('twin', $defined);
        $then =
            $names
            + ($isNamedInLog ? [] : Erased::omit(Choices::wordsFor($defined, $field['logged']['value'] ?? null)));

        return [
            'field' => $defined['label'] ?? Labels::titled($field['field_name']),
            'then' => FactWords::of($field['logged'], $defined['kind'], $then),
            'now' => FactWords::of(
                $field['actual'],
                $defined['kind'],
                Choices::wordsFor($defined, $field['actual']['value'] ?? null),
            ),
            'differs' => $field['differs'],
        ];
    }
}

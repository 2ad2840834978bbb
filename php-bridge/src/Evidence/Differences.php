<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Fields;
use Tallystick\Base\Wire;
use Tallystick\Recording\Erased;
use Tallystick\Ui\Labels;

/**
 * Words for how a record differs from what the log has.
 *
 * @phpstan-import-type Fact from Drift
 * @phpstan-import-type Finding from Drift
 * @phpstan-import-type Past from State
 * @phpstan-type Row array{field: string, then: string, now: string, differs: bool|null}
 */
final class Differences
{
    private const LONGEST = 200;

    /**
     * @param Finding $finding
     * @return list<string>
     */
    public static function of(array $finding): array
    {
        if ($finding['type'] === SiteDrift::TYPE) {
            return SiteDifferences::of($finding);
        }
        $record = self::shorten((string) $finding['title']) . " ({$finding['type']} #{$finding['id']})";

        return match ($finding['kind']) {
            /* translators: %s: a record. */
            'vanished' => [sprintf(__('%s has vanished, and no deletion was logged.', 'tallystick'), $record)],
            /* translators: %s: a record. */
            'appeared' => [sprintf(__('%s has appeared, and no creation was logged.', 'tallystick'), $record)],
            'damaged' => [sprintf(
                /* translators: %s: a record. */
                __('%s cannot be compared, because an entry about it fails verification.', 'tallystick'),
                $record,
            )],
            default => array_map(
                static fn(array $field): string => $field['actual'] === $field['logged']
                    ? sprintf(
                        /* translators: 1: a record, 2: a field. */
                        __('%1$s: a secret in %2$s is not the one that was last logged.', 'tallystick'),
                        $record,
                        $field['field_name'],
                    )
                    : sprintf(
                        /* translators: 1: a record, 2: a field, 3 and 4: values. */
                        __('%1$s: %2$s is “%3$s”, and the log has “%4$s”.', 'tallystick'),
                        $record,
                        $field['field_name'],
                        self::fact($field['actual']),
                        self::fact($field['logged']),
                    ),
                $finding['fields'],
            ),
        };
    }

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
     * @param Past $past
     * @return list<Row>
     */
    public static function rows(array $past): array
    {
        $rows = [];
        foreach ($past['fields'] as $field) {
            $name = $field['field_name'];
            $defined = $field['source'] === null ? Fields::find($past['type'], $name) : null;
            $isPlain =
                $field['source'] === 'post'
                && in_array($field['actual']['value'] ?? null, ['0', $past['type']], strict: true);
            $kind = $field['source'] === 'post'
                ? ['author' => 'user', 'parent' => 'post'][$name] ?? ''
                : $defined['kind'] ?? '';
            $now = Fields::names($kind, $field['actual']['value'] ?? null);
            if (!$isPlain || $field['differs'] === true) {
                $rows[] = [
                    'field' => $defined['label'] ?? Labels::titled($name),
                    'then' => self::fact(
                        $field['logged'],
                        $kind,
                        $past['names']
                        + (
                            $name === 'author'
                                ? Erased::omit(Fields::names($kind, $field['logged']['value'] ?? null))
                                : []
                        ),
                    ),
                    'now' => self::fact($field['actual'], $kind, $now),
                    'differs' => $field['differs'],
                ];
            }
        }

        return $rows;
    }

    /**
     * @param Fact $fact
     * @param array<string, string> $names
     */
    private static function fact(array $fact, string $kind = '', array $names = []): string
    {
        /** @var string|array<array-key, mixed> $value */
        $value = $fact['value'] ?? '';
        if ($fact['state'] !== 'unknown') {
            $isWords = is_array($value) && array_is_list($value) && array_filter($value, is_string(...)) === $value;

            return self::shorten(match (true) {
                is_string($value) => $names["{$kind}:{$value}"] ?? $value,
                $isWords => implode(', ', array_map(strval(...), $value)),
                default => Wire::json($value),
            });
        }

        return match ($value) {
            'redacted' => __('(unknown: a secret)', 'tallystick'),
            'cut' => __('(unknown: too long to log whole)', 'tallystick'),
            'erased' => __('(unknown: erased from the log)', 'tallystick'),
            'damaged' => __('(unknown: the log is damaged)', 'tallystick'),
            'automatic' => __('(unknown: set by WordPress)', 'tallystick'),
            default => __('(unknown)', 'tallystick'),
        };
    }

    private static function shorten(string $text): string
    {
        return mb_strlen($text) > self::LONGEST ? mb_substr($text, 0, self::LONGEST) . '…' : $text;
    }
}

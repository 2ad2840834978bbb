<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use Tallystick\Reading\Entries;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Page;

/**
 * What stands under a sentence: why the change was made, and the entry's scope, origin and metadata.
 *
 * @phpstan-import-type Shown from Entries
 */
final class Remarks
{
    private const MOST_DETAILS = 6;

    /** @param Shown $entry */
    public static function why(array $entry): ?Html
    {
        $restored = Scalars::text(get_object_vars($entry['details'])['restores'] ?? null);
        $parts = array_filter([
            $entry['reverts'] === null
                ? null
                : Lines::linked(
                    Page::ofEntry($entry['reverts']),
                    sprintf(
                        /* translators: %d: an entry's number. */
                        __('This undoes entry %d.', 'tallystick'),
                        $entry['reverts'],
                    ),
                ),
            $restored === ''
                ? null
                : sprintf(
                    /* translators: %s: a date and time. */
                    __('This puts the record back as it was at %s.', 'tallystick'),
                    $restored,
                ),
            /* translators: %s: what a user typed. */
            $entry['reason'] === null ? null : sprintf(__('Reason: %s', 'tallystick'), $entry['reason']),
        ]);

        return $parts === [] ? null : Html::tag('p', ['class' => 'tallystick-why'], ...array_map(
                static fn(Html|string $part): Html => Html::join($part, ' '),
                $parts,
            ));
    }

    /** @param Shown $entry */
    public static function details(array $entry): ?Html
    {
        $details = array_filter(
            [
                __('Scope', 'tallystick') => $entry['scope'] ?? null,
                __('Origin', 'tallystick') => $entry['origin'] ?? null,
            ] + self::metadata($entry),
            static fn(mixed $value): bool => !in_array($value, [null, '', []], strict: true),
        );
        $texts = array_map(
            static fn(int|string $key, mixed $value): string => (
                (is_int($key) ? '' : Labels::action($key) . ': ')
                . (string) preg_replace('/^(.{80}).+/su', '$1…', is_string($value) ? $value : Wire::json($value))
            ),
            array_keys($details),
            $details,
        );
        $shown = count($texts) > self::MOST_DETAILS ? [...array_slice($texts, 0, self::MOST_DETAILS), '…'] : $texts;

        return $shown === [] ? null : Html::tag('p', ['class' => 'tallystick-aside'], implode(' · ', $shown));
    }

    /**
     * @param Shown $entry
     * @return array<array-key, mixed> Unless the entry's sentence says what it has.
     */
    private static function metadata(array $entry): array
    {
        $metadata = is_array($entry['metadata'] ?? null) ? $entry['metadata'] : [$entry['metadata'] ?? null];

        return match (true) {
            $entry['family'] === 'custom' || $entry['adopted'] => $metadata,
            $entry['outcome'] === 'success' => [],
            // The causes of our own failures are stored as keys.
            default => [__('Cause', 'tallystick') => strtr(Scalars::text($metadata['reason'] ?? null), '_', ' ')],
        };
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Choices;
use Tallystick\Base\Fields;
use Tallystick\Recording\Erased;

/**
 * Words for how a record differs from what the log has.
 *
 * @phpstan-import-type Finding from Drift
 */
final class Differences
{
    /**
     * @param Finding $finding
     * @return list<string>
     */
    public static function of(array $finding): array
    {
        if ($finding['type'] === SiteDrift::TYPE) {
            return SiteDifferences::of($finding);
        }
        $record = FactWords::shorten((string) $finding['title']) . " ({$finding['type']} #{$finding['id']})";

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
            default => self::ofFields($record, $finding),
        };
    }

    /**
     * @param Finding $finding
     * @return list<string>
     */
    private static function ofFields(string $record, array $finding): array
    {
        [$lines, $table] = [[], array_column(Fields::of($finding['type']), null, 'key')];
        foreach ($finding['fields'] as $field) {
            $defined = $field['source'] === null ? $table[$field['field_name']] ?? null : null;
            $isAcfs = array_key_exists('twin', $defined ?? []);
            $words = $defined !== null && $isAcfs
                ? Erased::omit(Choices::wordsFor(
                    $defined,
                    $field['actual']['value'] ?? null,
                    $field['logged']['value'] ?? null,
                ))
                : [];
            $format = $field['actual'] === $field['logged']
                /* translators: 1: a record, 2: a field. */
                ? __('%1$s: a secret in %2$s is not the one that was last logged.', 'tallystick')
                /* translators: 1: a record, 2: a field, 3 and 4: values. */
                : __('%1$s: %2$s is “%3$s”, and the log has “%4$s”.', 'tallystick');
            $name = $isAcfs ? ($defined['label'] ?? '') . " ({$field['field_name']})" : $field['field_name'];
            $lines[] = sprintf(
                $format,
                $record,
                $name,
                FactWords::of($field['actual'], $defined['kind'] ?? '', $words),
                FactWords::of($field['logged'], $defined['kind'] ?? '', $words),
            );
        }

        return $lines;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Base\Fields;
use Tallystick\Base\OwnFields;
use Tallystick\Ui\Labels;

/**
 * The change of a field or a setting, under its label.
 *
 * @phpstan-import-type Change from Changes
 * @phpstan-import-type Entry from Sentences
 */
final class FieldSentences
{
    /** @param Entry $entry */
    public static function of(array $entry, string $who, string $mark): ?string
    {
        [$change, $field] = [$entry['change'], (string) $entry['field_name']];
        $label = $entry['details']['label'] ?? null;

        return match (true) {
            $change === null => null,
            in_array($entry['action'], ['field_change', 'status_change'], strict: true) => Changes::sentence(
                $who,
                self::label($entry),
                $change,
                $mark,
            ),
            in_array(
                $entry['action'],
                ['setting_changed', 'setting_tampered', 'setting_restored', 'setting_overridden'],
                strict: true,
            )
                => self::ofSetting($entry, $change, $who, $mark),
            !array_key_exists((string) $entry['family'], Labels::siteFamilies()) => null,
            /* translators: %s: the name of a setting. */
            $entry['object_type'] === 'option' => Changes::sentence(
                $who,
                sprintf(__('the setting “%s”', 'tallystick'), $label ?? Labels::setting($field)),
                $change,
                $mark,
            ),
            default => Changes::sentence($who, $label ?? Labels::titled($field), $change, $mark),
        };
    }

    /** @param Entry $entry */
    public static function label(array $entry): string
    {
        $type = (string) $entry['object_type'];
        $key = (string) $entry['field_name'];
        $label =
            $entry['details']['label']
            ?? (
                array_key_exists('source', $entry['details'])
                    ? null
                    : Fields::find($type, $key)['label'] ?? OwnFields::of($type)[$key]['label'] ?? null
            );
        // ACF stores a repeater's cells as urls_0_label, urls_1_label and so on.
        $cell = [];
        if (preg_match('/^(.+?)_(\d+)_(.+)$/s', $key, $cell) !== 1 || Fields::find($type, $key) !== null) {
            return $label ?? Labels::titled($key);
        }
        $list = array_column(Fields::of($type), 'label', 'key')[$cell[1]] ?? null;

        return $list === null && $label === null
            ? Labels::titled($key)
            : sprintf(
                /* translators: 1: a column of a list, 2: a row number, 3: the list's name. */
                __('%1$s in row %2$d of %3$s', 'tallystick'),
                $label ?? Labels::titled($cell[3]),
                (int) $cell[2] + 1,
                $list ?? Labels::titled($cell[1]),
            );
    }

    /**
     * @param Entry $entry
     * @param Change $change
     */
    private static function ofSetting(array $entry, array $change, string $who, string $mark): string
    {
        /* translators: %s: the name of a setting. */
        $setting = sprintf(__('the setting “%s”', 'tallystick'), Labels::setting((string) $entry['field_name']));
        $isTampered = $entry['action'] === 'setting_tampered';
        $isOverridden = $entry['action'] === 'setting_overridden';
        $maker = match (true) {
            $isTampered => __('Someone outside WordPress', 'tallystick'),
            $isOverridden => __('Code on the site', 'tallystick'),
            default => $who,
        };
        $sentence = Changes::sentence($maker, $setting, $change, $mark);

        return sprintf(
            match (true) {
                /* translators: %s: a sentence about a change. */
                $isTampered => __('%s. Tallystick does not obey this', 'tallystick'),
                /* translators: %s: a sentence about a change. */
                $isOverridden && ($entry['metadata']['ended'] ?? null) === true => __(
                    '%s. That is the sealed value, which no filter replaced when Tallystick looked again',
                    'tallystick',
                ),
                /* translators: %s: a sentence about a change. */
                $isOverridden => __('%s. A filter gives this value in place of the sealed one', 'tallystick'),
                /* translators: %s: a sentence about a change. */
                $entry['action'] === 'setting_restored' => __(
                    '%s, which undid a change made outside WordPress',
                    'tallystick',
                ),
                /* translators: %s: a sentence about a change. */
                $entry['metadata'] !== null => __('%s, which accepted a change made outside WordPress', 'tallystick'),
                default => '%s',
            },
            $sentence,
        );
    }
}

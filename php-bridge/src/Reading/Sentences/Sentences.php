<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Base\Fields;
use Tallystick\Ui\Labels;
use WP_User;

/**
 * An entry as a sentence. The result is plain text: escape it for wherever it goes.
 *
 * @phpstan-import-type Change from Changes
 * @phpstan-type Entry array{
 *     seq: int, object_type: string|null, object_id: int|string|null, object_name: string|null, user_id: int|null,
 *     user_login: string|null, family: string|null, action: string|null, field_name: string|null, old_value: string|null, new_value: string|null,
 *     file_name: string|null, timestamp: string, outcome: string, channel: string|null, blanked_by: int|null, actor_erased: bool,
 *     integrity: string, metadata: mixed, details: array{source?: string}, change: Change|null
 * }
 */
final class Sentences
{
    /**
     * A sentence may travel without its entry, so it says by itself that it is not to be relied on.
     *
     * @param Entry $entry
     */
    public function of(array $entry): string
    {
        $warning = Labels::integrity($entry['integrity']);

        return ($warning === null ? '' : "[{$warning}] ") . $this->marked($entry, '');
    }

    /**
     * For a screen, which shows that warning in its own way.
     *
     * @param Entry $entry
     * @param string $mark Put on both sides of each value.
     */
    public function marked(array $entry, string $mark): string
    {
        $who = self::actor($entry);
        if ($entry['blanked_by'] !== null) {
            return sprintf(
                /* translators: 1: a user, 2: an entry's number. */
                __('%1$s did something whose details were removed by entry %2$d', 'tallystick'),
                $who,
                $entry['blanked_by'],
            );
        }
        $change = $entry['change'];
        if ($change !== null && in_array($entry['action'], ['field_change', 'status_change'], strict: true)) {
            return Changes::sentence($who, $this->label($entry), $change, $mark);
        }

        if (
            $change !== null
            && in_array($entry['action'], ['setting_changed', 'setting_tampered', 'setting_restored'], strict: true)
        ) {
            return self::ofSetting($entry, $change, $mark);
        }

        if ($change !== null && array_key_exists((string) $entry['family'], Labels::siteFamilies())) {
            $field = (string) $entry['field_name'];
            $label = $entry['object_type'] === 'option'
                /* translators: %s: the name of a setting. */
                ? sprintf(__('the setting “%s”', 'tallystick'), Labels::setting($field))
                : Labels::titled($field);

            return Changes::sentence($who, $label, $change, $mark);
        }

        return (
            LogSentences::of($entry, $who) ?? SiteSentences::of($entry, $who) ?? VaultSentences::of(
                $entry,
                $who,
            ) ?? self::aboutARecord($entry, $who)
        );
    }

    /** @param Entry $entry */
    public static function record(array $entry): string
    {
        $id = $entry['object_id'];
        $reference = trim((string) $entry['object_type'] . (is_int($id) ? " #{$id}" : ' ' . (string) $id));

        return (string) $entry['object_name'] === ''
            ? $reference
            : sprintf('%s (%s)', (string) $entry['object_name'], $reference);
    }

    /** @param Entry $entry */
    public static function actor(array $entry): string
    {
        $id = (int) $entry['user_id'];
        if ((string) $entry['user_login'] !== '') {
            return (string) $entry['user_login'];
        }
        if ($id > 0) {
            $user = $entry['actor_erased'] ? false : get_userdata($id);

            /* translators: %d: a user's id. */
            return $user instanceof WP_User ? $user->user_login : sprintf(__('User #%d', 'tallystick'), $id);
        }

        return match ($entry['channel']) {
            'cli' => __('WP-CLI', 'tallystick'),
            'cron' => __('Cron', 'tallystick'),
            null => __('The system', 'tallystick'),
            default => __('A visitor', 'tallystick'),
        };
    }

    /** @param Entry $entry */
    private function label(array $entry): string
    {
        $type = (string) $entry['object_type'];
        $key = (string) $entry['field_name'];
        $label = array_key_exists('source', $entry['details']) ? null : Fields::find($type, $key)['label'] ?? null;
        // ACF stores a repeater's cells as urls_0_label, urls_1_label and so on.
        $cell = [];
        if (
            $label === null
            && preg_match('/^(.+?)_(\d+)_(.+)$/s', $key, $cell) === 1
            && Fields::find($type, $cell[1]) !== null
        ) {
            $label = sprintf(
                /* translators: 1: a column of a list, 2: a row number, 3: the list's name. */
                __('%1$s in row %2$d of %3$s', 'tallystick'),
                Labels::titled($cell[3]),
                (int) $cell[2] + 1,
                Fields::find($type, $cell[1])['label'] ?? '',
            );
        }

        return $label ?? Labels::titled($key);
    }

    /** @param Entry $entry */
    private static function aboutARecord(array $entry, string $who): string
    {
        $name = $entry['object_name'] ?? self::record($entry);
        $file = (string) $entry['file_name'];

        return match ($entry['action']) {
            /* translators: 1: a user, 2: a record's name. */
            'created' => sprintf(__('%1$s created %2$s', 'tallystick'), $who, $name),
            /* translators: 1: a user, 2: a record's name. */
            'archived' => sprintf(__('%1$s archived %2$s', 'tallystick'), $who, $name),
            /* translators: 1: a user, 2: a record's name. */
            'restored' => sprintf(__('%1$s restored %2$s', 'tallystick'), $who, $name),
            /* translators: 1: a user, 2: a record's name. */
            'deleted' => sprintf(__('%1$s permanently deleted %2$s', 'tallystick'), $who, $name),
            /* translators: 1: a user, 2: a file's name. */
            'file_uploaded' => sprintf(__('%1$s uploaded %2$s', 'tallystick'), $who, $file),
            /* translators: 1: a user, 2: a file's name. */
            'file_deleted' => sprintf(__('%1$s removed the file %2$s', 'tallystick'), $who, $file),
            'file_renamed' => sprintf(
                /* translators: 1: a user, 2: the old name, 3: the new name. */
                __('%1$s renamed the file %2$s to %3$s', 'tallystick'),
                $who,
                $entry['old_value'] ?? $file,
                $entry['new_value'] ?? $file,
            ),
            default => sprintf(
                $entry['outcome'] === 'failure'
                    /* translators: 1: a user, 2: the name of an action. */
                    ? __('%1$s tried %2$s, which failed', 'tallystick')
                    : /* translators: 1: a user, 2: the name of an action. */
                    __('%1$s performed %2$s', 'tallystick'),
                $who,
                (string) $entry['action'] . ($entry['field_name'] === null ? '' : " ({$entry['field_name']})"),
            ),
        };
    }

    /**
     * @param Entry $entry
     * @param Change $change
     */
    private static function ofSetting(array $entry, array $change, string $mark): string
    {
        /* translators: %s: the name of a setting. */
        $setting = sprintf(__('the setting “%s”', 'tallystick'), Labels::setting((string) $entry['field_name']));
        $isTampered = $entry['action'] === 'setting_tampered';
        $sentence = Changes::sentence(
            $isTampered ? __('Someone outside WordPress', 'tallystick') : self::actor($entry),
            $setting,
            $change,
            $mark,
        );

        return sprintf(
            match (true) {
                /* translators: %s: a sentence about a change. */
                $isTampered => __('%s. Tallystick does not obey this', 'tallystick'),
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

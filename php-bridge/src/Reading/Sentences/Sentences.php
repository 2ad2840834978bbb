<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Base\Scalars;
use Tallystick\Ui\Labels;

/**
 * An entry as a sentence. The result is plain text: escape it for wherever it goes.
 *
 * @phpstan-import-type Change from Changes
 * @phpstan-import-type Row from Changes
 * @phpstan-type Entry array{
 *     seq: int, object_type: string|null, object_id: int|string|null, object_name: string|null, user_id: int|null,
 *     user_login: string|null, family: string|null, action: string|null, field_name: string|null, old_value: string|null, new_value: string|null,
 *     file_name: string|null, timestamp: string, outcome: string, channel: string|null, blanked_by: int|null, actor_erased: bool,
 *     integrity: string, metadata: mixed, details: array{source?: string, label?: string, message?: string, names?: array<string, string>}, change: Change|null,
 *     imported: string|null,
 *     via: array{impersonator?: int, application?: string, job?: string, wordpress?: string}|null, impersonator_login: string|null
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

        $remarks = array_filter([Actors::means($entry), self::provenance($entry['imported'])]);

        return (
            ($warning === null ? '' : "[{$warning}] ")
            . Actors::withReason($entry, $this->about($entry, Actors::name($entry), ''))
            . ($remarks === [] ? '' : ' (' . implode(', ', $remarks) . ')')
        );
    }

    /**
     * For a screen, which has the name above the sentence, and shows those warnings in its own way.
     *
     * @param Entry $entry
     * @param string $mark Put on both sides of each value.
     */
    public function underName(array $entry, string $name, string $mark): string
    {
        $sentence = Actors::withReason($entry, $this->about($entry, $name, $mark));

        return ucfirst((string) preg_replace('/^' . preg_quote($name, '/') . ':? /', '', $sentence));
    }

    /**
     * @param Entry $entry
     * @return Row|null For an entry that says no more than that a field has changed.
     */
    public static function row(array $entry, string $who): ?array
    {
        $isPlain =
            $entry['imported'] !== null
            || $entry['action'] === 'field_change'
            && $entry['outcome'] === 'success'
            && (ContentSentences::of($entry, $who, '') ?? PluginSentences::of($entry, $who, '')) === null;

        return $isPlain && $entry['change'] !== null && $entry['blanked_by'] === null
            ? Changes::row(FieldSentences::label($entry), $entry['change'])
            : null;
    }

    public static function provenance(?string $source): ?string
    {
        /* translators: %s: the name of a plugin. */
        return $source === null ? null : sprintf(__('imported from %s', 'tallystick'), Labels::source($source));
    }

    /** @param Entry $entry */
    private static function imported(array $entry, string $who, string $mark): string
    {
        $told = "{$who}: " . ucfirst($entry['details']['message'] ?? (string) $entry['action']);

        // A screen has the change in a table.
        return $entry['change'] === null || $mark !== ''
            ? $told
            : rtrim($told, '.')
            . '; '
            . trim(Changes::sentence('', FieldSentences::label($entry), $entry['change'], ''));
    }

    /** @param Entry $entry */
    private function about(array $entry, string $who, string $mark): string
    {
        if ($entry['blanked_by'] !== null) {
            return sprintf(
                /* translators: 1: a user, 2: an entry's number. */
                __('%1$s did something whose details were removed by entry %2$d', 'tallystick'),
                $who,
                $entry['blanked_by'],
            );
        }

        if ($entry['imported'] !== null) {
            return self::imported($entry, $who, $mark);
        }
        $sentence =
            ContentSentences::of($entry, $who, $mark) ?? PluginSentences::of($entry, $who, $mark) ?? FieldSentences::of(
                $entry,
                $who,
                $mark,
            ) ?? LogSentences::of($entry, $who) ?? SiteSentences::of($entry, $who) ?? VaultSentences::of(
                $entry,
                $who,
            ) ?? self::aboutARecord($entry, $who);

        return $entry['family'] === 'custom'
            ? Scalars::text(apply_filters('tallystick_sentence', $sentence, $entry, $who))
            : $sentence;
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
}

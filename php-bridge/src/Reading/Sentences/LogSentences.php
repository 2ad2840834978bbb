<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Base\Items;
use Tallystick\Recording\Troubles;
use Tallystick\Ui\Labels;

/**
 * Sentences for what is done to the log itself, and for what it is told of a record afterwards.
 *
 * @phpstan-import-type Entry from Sentences
 */
final class LogSentences
{
    /** @param Entry $entry */
    public static function of(array $entry, string $who): ?string
    {
        /** @var array<string, scalar> $about */
        $about = array_filter(is_array($entry['metadata']) ? $entry['metadata'] : [], is_scalar(...));
        if ($entry['object_type'] === 'tallystick' && $entry['action'] === 'changes_missed') {
            return Troubles::missed((int) ($about['changes'] ?? 0), (string) ($about['since'] ?? ''));
        }
        $first = static fn(string ...$keys): mixed => (
            array_values(array_intersect_key($about, array_flip($keys)))[0] ?? null
        );
        $count = (int) $first('count', 'size', 'rows');
        $format = $entry['object_type'] === 'tallystick'
            ? self::upkeep((string) $entry['action'], $count) ?? self::custody(
                (string) $entry['action'],
                $count,
            ) ?? self::safeguard((string) $entry['action'], $entry)
            : self::ofRecord((string) $entry['family'] . ' ' . (string) $entry['action']) ?? self::safeguard(
                (string) $entry['action'],
                $entry,
            );
        $name = $first('origin', 'file', 'format') ?? $entry['object_name'] ?? Sentences::record($entry);

        $name = str_starts_with((string) $entry['action'], 'history_import') ? Labels::source((string) $name) : $name;

        return $format === null
            ? null
            : sprintf($format, $who, number_format_i18n($count), (string) $name, (string) $entry['field_name']);
    }

    private static function upkeep(string $action, int $count): ?string
    {
        return match ($action) {
            /* translators: %1$s: a user. */
            'plugin_activated' => __('%1$s switched Tallystick on', 'tallystick'),
            /* translators: %1$s: a user. */
            'plugin_deactivated' => __('%1$s switched Tallystick off', 'tallystick'),
            /* translators: 1: a user, 2: a number of rows. */
            'rows_adopted' => _n(
                '%1$s adopted %2$s row that had no seal',
                '%1$s adopted %2$s rows that had no seal',
                $count,
                'tallystick',
            ),
            /* translators: 1: a user, 3: the name of a plugin. */
            'history_import_started' => __('%1$s began to import the history of %3$s', 'tallystick'),
            /* translators: 1: a user, 2: a number of events, 3: the name of a plugin. */
            'history_imported' => _n(
                '%1$s imported %2$s event from %3$s',
                '%1$s imported %2$s events from %3$s',
                $count,
                'tallystick',
            ),
            /* translators: %1$s: a user. */
            'destination_tested' => __('%1$s tested the forwarding of entries', 'tallystick'),
            /* translators: %1$s: a user. */
            'key_backed_up' => __('%1$s made a backup of the key', 'tallystick'),
            /* translators: %1$s: a user. */
            'key_backup_refused' => __('%1$s tried to download the key, with a wrong password', 'tallystick'),
            /* translators: %1$s: a user. */
            'key_rotated' => __('%1$s changed to a new key', 'tallystick'),
            /* translators: %1$s: a user. */
            'key_replaced' => __('%1$s replaced a lost key', 'tallystick'),
            /* translators: %1$s: a user. */
            'vaults_rekeyed' => __('%1$s encrypted the vaults with the current key', 'tallystick'),
            /* translators: %1$s: a user. */
            'vaults_reclaimed' => __('%1$s took over credentials that were sealed for another log', 'tallystick'),
            'verification_failed' => __('The daily verification found the log damaged', 'tallystick'),
            'chain_break' => __('Tallystick found a break in the log, and continued from here', 'tallystick'),
            'tables_recreated' => __(
                'Tallystick found that some of its tables were missing, and created them again',
                'tallystick',
            ),
            'data_folder_new' => __(
                'Tallystick started with a new data folder. Any changes that were still waiting in the old one are not in the log',
                'tallystick',
            ),
            'journal_damaged' => __(
                'Tallystick found damage among the entries waiting to be sealed, and sealed those that were intact',
                'tallystick',
            ),
            'event_set_aside' => __('Tallystick could not store an event, and set it aside', 'tallystick'),
            default => null,
        };
    }

    private static function custody(string $action, int $count): ?string
    {
        return match ($action) {
            /* translators: 1: a user, 3: a file format. */
            'log_exported' => __('%1$s exported the log as %3$s', 'tallystick'),
            /* translators: 1: a user, 3: a file format. */
            'records_exported' => __('%1$s exported a directory as %3$s', 'tallystick'),
            /* translators: %1$s: a user. */
            'bundle_exported' => __('%1$s exported a bundle of entries with their proofs', 'tallystick'),
            /* translators: 1: a user, 3: a file's name. */
            'archive_downloaded' => __('%1$s downloaded the archive %3$s', 'tallystick'),
            /* translators: 1: a user, 3: a file's name. */
            'records_import_started' => __('%1$s began to import %3$s', 'tallystick'),
            /* translators: 1: a user, 2: a number of rows, 3: a file's name. */
            'records_imported' => _n(
                '%1$s imported %3$s, with %2$s row',
                '%1$s imported %3$s, with %2$s rows',
                $count,
                'tallystick',
            ),
            /* translators: 1: a user, 2: a number of entries. */
            'log_pruned' => _n(
                '%1$s removed %2$s expired entry',
                '%1$s removed %2$s expired entries',
                $count,
                'tallystick',
            ),
            /* translators: 1: a user, 2: a number of entries. */
            'entries_erased' => _n(
                '%1$s erased a person’s data from %2$s entry',
                '%1$s erased a person’s data from %2$s entries',
                $count,
                'tallystick',
            ),
            /* translators: 1: a user, 2: a number. */
            'entries_redacted' => _n('%1$s redacted %2$s entry', '%1$s redacted %2$s entries', $count, 'tallystick'),
            /* translators: %1$s: a user. */
            'entries_disclosed' => __('%1$s exported what the log holds about a person', 'tallystick'),
            /* translators: %1$s: a user. */
            'log_hardened' => __('%1$s turned on database protection', 'tallystick'),
            /* translators: %1$s: a user. */
            'log_unhardened' => __('%1$s turned off database protection', 'tallystick'),
            /* translators: 1: a user, 3: a name. */
            'origin_started' => __('%1$s started the checkpoint series %3$s', 'tallystick'),
            /* translators: 1: a user, 2: an entry's number. */
            'checkpoint_published' => __('%1$s sent out a checkpoint of the log up to entry %2$s', 'tallystick'),
            /* translators: %2$s: a number of records. */
            'drift_found' => _n(
                '%2$s item differs from its history',
                '%2$s items differ from their history',
                $count,
                'tallystick',
            ),
            default => null,
        };
    }

    private static function ofRecord(string $familyAndAction): ?string
    {
        return match ($familyAndAction) {
            /* translators: 1: a user, 3: a record's name. */
            'lifecycle baseline' => __('%1$s took a first snapshot of %3$s', 'tallystick'),
            /* translators: 1: a user, 3: a record's name. */
            'lifecycle vanished' => __('%1$s acknowledged that %3$s was deleted outside WordPress', 'tallystick'),
            /* translators: 1: a user, 3: a record's name. */
            'lifecycle drift_acknowledged' => __(
                '%1$s acknowledged that %3$s was added outside WordPress',
                'tallystick',
            ),
            /* translators: 1: a user, 3: a user, a role or a plugin. */
            'user drift_acknowledged', 'plugin drift_acknowledged' => __(
                '%1$s acknowledged that %3$s was changed outside WordPress',
                'tallystick',
            ),
            /* translators: 1: a user, 4: a field. */
            'field drift_acknowledged' => __('%1$s acknowledged that %4$s was changed outside WordPress', 'tallystick'),
            default => null,
        };
    }

    /** @param Entry $entry */
    private static function safeguard(string $action, array $entry): ?string
    {
        return match ($entry['family'] === 'log' ? $action : null) {
            'settings_sealed' => __('Tallystick sealed the settings as they were', 'tallystick'),
            'site_snapshot' => match ($entry['object_id']) {
                'roles' => __('Tallystick took a snapshot of the roles', 'tallystick'),
                'plugins' => __('Tallystick took a snapshot of the active plugins', 'tallystick'),
                default => __('Tallystick took a snapshot of the users', 'tallystick'),
            },
            /* translators: %3$s: a user, a role or a plugin. */
            'site_state_noted' => __('Tallystick brought its snapshot of %3$s up to date', 'tallystick'),
            /* translators: %1$s: a user. */
            'damage_acknowledged' => __('%1$s acknowledged damage to the log', 'tallystick'),
            /* translators: %1$s: a user. */
            'pack_exported' => __('%1$s exported the auditor’s pack', 'tallystick'),
            /* translators: %2$s: an entry's number. */
            'checkpoint_timestamped' => __(
                'A time-stamping authority dated the checkpoint of the log up to entry %2$s',
                'tallystick',
            ),
            'purge_refused' => self::refusedPurge(Items::of($entry['metadata'])),
            default => null,
        };
    }

    /** @param array<array-key, mixed> $about */
    private static function refusedPurge(array $about): string
    {
        $why = match ($about['reason'] ?? null) {
            'damaged' => __('Some of its entries were altered', 'tallystick'),
            'trashed_lately' => __('The log shows that it has not been in the trash long enough', 'tallystick'),
            default => __('The log does not show that anyone moved it to the trash', 'tallystick'),
        };
        $what = ($about['deleted'] ?? null) === true
            /* translators: %3$s: a record's name. */
            ? __('Tallystick kept the history and the vault of %3$s, which was deleted.', 'tallystick')
            /* translators: %3$s: a record's name. */
            : __('Tallystick did not let WordPress empty %3$s from the trash.', 'tallystick');

        return "{$what} {$why}";
    }
}

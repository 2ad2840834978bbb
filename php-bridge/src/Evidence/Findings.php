<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

/**
 * Words for what verification finds.
 *
 * @phpstan-import-type Progress from Verification
 * @phpstan-import-type Reason from Verdict
 * @phpstan-type Finding array{kind: string, seq?: int, through?: int, other?: int, recorded_in?: int, acknowledged_in?: int, rows?: array{table: string, first_id: string, count: int}}
 * @phpstan-type Folder array{path: string, files: int, events: int}
 * @phpstan-type Status array{
 *     version: string, key: array{id: string, public_key: string}|null, journal: Folder|null, set_aside: Folder|null,
 *     ledger: array{schema_version: int, last_seq: int, head: array{hash: string}|null, noted_seq: int|null, damage: Finding|null, unsealed_rows: array<string, int>}|null,
 *     troubles: list<array{concern: string, cause: string}>, errors: list<string>, is_fleeting: bool, connection_limit: int|null
 * }
 */
final class Findings
{
    /** @param Finding $finding */
    public static function describe(array $finding): string
    {
        return self::explain($finding) . " [{$finding['kind']}]";
    }

    /**
     * Without the name that programs know it by.
     *
     * @param Finding $finding
     */
    public static function explain(array $finding): string
    {
        $text = self::plain($finding);
        $recordedIn = $finding['recorded_in'] ?? null;

        return $recordedIn === null
            ? $text
            /* translators: 1: a finding, 2: an entry's number. */
            : sprintf(__('%1$s This was recorded in entry %2$d.', 'tallystick'), $text, $recordedIn);
    }

    /**
     * Only which entries it is about, and what is wrong with them.
     *
     * @param Finding $finding
     */
    public static function plain(array $finding): string
    {
        return sprintf('%s: %s', self::place($finding), self::damage($finding['kind'], $finding['other'] ?? 0));
    }

    /**
     * What a verification met that does not count against the log.
     *
     * @param Progress $report
     * @param list<Reason> $reasons
     * @return list<string>
     */
    public static function remarks(array $report, array $reasons): array
    {
        $reasonsByEntry = array_column($reasons, null, 'entry');
        /* translators: 1: a finding, 2: an entry's number. */
        $format = __('%1$s This was acknowledged in entry %2$d.', 'tallystick');
        $remarks = [];
        foreach ($report['acknowledged'] as $finding) {
            $entry = $finding['acknowledged_in'] ?? 0;
            $remark = sprintf($format, self::plain($finding), $entry);
            $reason = $reasonsByEntry[$entry] ?? null;
            $remarks[] = $reason === null ? $remark : $remark . ' ' . Verdict::quote($reason);
        }
        if ($report['pruned'] > 0) {
            /* translators: %s: a number of entries. */
            $format = _n(
                '%s expired entry has been removed, and the log has a record of that.',
                '%s expired entries have been removed, and the log has a record of that.',
                $report['pruned'],
                'tallystick',
            );
            $remarks[] = sprintf($format, number_format_i18n($report['pruned']));
        }

        return $remarks;
    }

    /**
     * The result of a comparison with a checkpoint, which is only for whoever asked for it.
     *
     * @param Progress $report
     */
    public static function ofCheckpoint(array $report): ?string
    {
        $isExtended = $report['checkpoint']['is_extended'] ?? null;
        if ($isExtended === null) {
            return null;
        }
        $size = $report['checkpoint']['size'] ?? 0;
        if ($isExtended) {
            /* translators: %s: an entry's number. */
            $format = __('The log matches the checkpoint that was made at entry %s.', 'tallystick');

            return sprintf($format, number_format_i18n($size));
        }
        /* translators: %s: an entry's number. */
        $format = __('The log does not match the checkpoint that was made at entry %s.', 'tallystick');
        $text = sprintf($format, number_format_i18n($size));
        foreach ($report['acknowledged'] as $finding) {
            if (($finding['seq'] ?? 0) <= $size) {
                /* translators: 1: a finding, 2: an entry's number. */
                $format = __('The cause may be damage that was acknowledged in entry %2$d. %1$s', 'tallystick');

                $cause = sprintf($format, self::plain($finding), $finding['acknowledged_in'] ?? 0);

                return "{$text} {$cause}";
            }
        }

        return $text;
    }

    public static function leftOut(int $count): string
    {
        /* translators: %d: a number of findings. */
        return sprintf(__('Number of further problems that are not shown: %d.', 'tallystick'), $count);
    }

    /**
     * @param Progress $report
     * @return list<string>
     */
    public static function late(array $report): array
    {
        $line = static fn(array $run): string => self::place(['kind' => 'late', 'seq' => (int) $run[0]]
        + (
            $run[0] === $run[1] ? [] : ['through' => (int) $run[1]]
        )) . ': ' . __('this was added late. Something other than Tallystick wrote it after sealing had begun, and it was then adopted.', 'tallystick');

        return array_map($line, $report['late_entries'] ?? []);
    }

    public static function adoptionHint(): string
    {
        return __(
            'The log tables hold rows that are not sealed. If they were written before Tallystick was installed, you can adopt them, which seals them as they are. Rows that were written later are then marked as late, for good. Go to Audit Log → Earlier History, or run `wp tallystick adopt`.',
            'tallystick',
        );
    }

    /** @param Finding $finding */
    private static function place(array $finding): string
    {
        $rows = $finding['rows'] ?? null;
        if ($rows !== null) {
            /* translators: 1: a number of rows, 2: a table's name, 3: a row's id. */
            $format = _n('%1$d row of %2$s, id %3$s', '%1$d rows of %2$s, from id %3$s', $rows['count'], 'tallystick');

            return sprintf($format, $rows['count'], $rows['table'], $rows['first_id']);
        }
        $through = $finding['through'] ?? null;
        /* translators: 1 and 2: entry numbers. */
        $format = $through === null ? __('Entry %1$d', 'tallystick') : __('Entries %1$d to %2$d', 'tallystick');

        return sprintf($format, $finding['seq'] ?? 0, $through);
    }

    public static function damage(string $kind, int $other = 0): string
    {
        return match ($kind) {
            'value_changed' => __('a value was changed.', 'tallystick'),
            'actor_changed' => __('the user who acted was changed.', 'tallystick'),
            'time_changed' => __('the time was changed.', 'tallystick'),
            'address_changed' => __('the address or user agent was changed.', 'tallystick'),
            'entry_changed' => __('the action, record, outcome, request or hash was changed.', 'tallystick'),
            'row_removed' => __('the log row was removed.', 'tallystick'),
            'row_inserted' => __(
                'this was inserted by something other than Tallystick, and no sealed entry accounts for it.',
                'tallystick',
            ),
            /* translators: %d: an entry's number. */
            'row_swapped' => sprintf(__('the log row was swapped with that of entry %d.', 'tallystick'), $other),
            'context_removed' => __('the row that names the user and the request was removed.', 'tallystick'),
            'entry_removed' => __('this was removed from the log.', 'tallystick'),
            'entry_inserted' => __('this was inserted into the log without the key.', 'tallystick'),
            'entry_moved' => sprintf(
                /* translators: %d: an entry's number. */
                __('this was swapped or moved here. It was sealed as entry %d.', 'tallystick'),
                $other,
            ),
            'rewritten' => __('this was rewritten, and the hashes were recalculated without the key.', 'tallystick'),
            'link_broken' => __('the link to the previous entry is broken.', 'tallystick'),
            'blank_unaccounted' => __('the details were erased, and no later entry accounts for that.', 'tallystick'),
            'unknown_key' => __('this was sealed with a key that this site does not have.', 'tallystick'),
            'unknown_format' => __('this is in a format that this release of Tallystick does not know.', 'tallystick'),
            'truncated' => __('this was cut off the end of the log.', 'tallystick'),
            'rolled_back' => __(
                'this is missing, because the database was rolled back to an earlier state.',
                'tallystick',
            ),
            'replaced' => __(
                'this is not the entry that this site sealed under that number, so the log was replaced.',
                'tallystick',
            ),
            'head_missing' => __('the signature that marks the newest entry was removed.', 'tallystick'),
            'head_forged' => __(
                'the signature that marks the newest entry is not valid, so it was changed without the key.',
                'tallystick',
            ),
            'diverged' => __(
                'these are not the entries that the checkpoint was signed for. Either the log has been rewritten or restored since then, or the checkpoint belongs to another log.',
                'tallystick',
            ),
            'log_lost' => __('this site had a log, and all of it is gone.', 'tallystick'),
            default => __('this is damaged.', 'tallystick'),
        };
    }
}

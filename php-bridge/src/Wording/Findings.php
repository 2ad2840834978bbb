<?php

declare(strict_types=1);

namespace Tallystick\Wording;

use Tallystick\Reading\Verification;

/**
 * Words for what verification finds.
 *
 * @phpstan-import-type Progress from Verification
 * @phpstan-type Finding array{kind: string, seq?: int, through?: int, other?: int, recorded_in?: int, rows?: array{table: string, first_id: string, count: int}}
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
        $text = sprintf('%s: %s', self::place($finding), self::damage($finding['kind'], $finding['other'] ?? 0));
        $recordedIn = $finding['recorded_in'] ?? null;

        return $recordedIn === null
            ? $text
            /* translators: 1: a finding, 2: an entry's number. */
            : sprintf(__('%1$s Put on record in entry %2$d.', 'tallystick'), $text, $recordedIn);
    }

    /**
     * What a verification met that does not count against the log.
     *
     * @param Progress $report
     * @return list<string>
     */
    public static function remarks(array $report): array
    {
        /* translators: %s: a finding. */
        $earlier = __('An earlier break, after which a new origin was started. %s', 'tallystick');
        $remarks = array_map(static fn(array $finding): string => sprintf(
            $earlier,
            self::describe($finding),
        ), $report['acknowledged']);
        if ($report['pruned'] > 0) {
            /* translators: %s: a number of entries. */
            $format = _n(
                'Retention has removed %s entry, on record.',
                'Retention has removed %s entries, on record.',
                $report['pruned'],
                'tallystick',
            );
            $remarks[] = sprintf($format, number_format_i18n($report['pruned']));
        }
        if (($report['checkpoint']['is_extended'] ?? null) === true) {
            $remarks[] = sprintf(
                /* translators: %s: an entry's number. */
                __('The log extends the checkpoint at entry %s.', 'tallystick'),
                number_format_i18n($report['checkpoint']['size']),
            );
        }

        return $remarks;
    }

    public static function adoptionHint(): string
    {
        return __(
            'The log tables hold rows that are not sealed. If they are from before Tallystick, seal them with `wp tallystick adopt --timezone=<zone>`.',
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

    private static function damage(string $kind, int $other): string
    {
        return match ($kind) {
            'value_changed' => __('a value was changed.', 'tallystick'),
            'actor_changed' => __('the actor was changed.', 'tallystick'),
            'time_changed' => __('the time was changed.', 'tallystick'),
            'address_changed' => __('the address or user agent was changed.', 'tallystick'),
            'entry_changed' => __('the action, record, outcome, request or hash was changed.', 'tallystick'),
            'row_removed' => __('the log row was removed.', 'tallystick'),
            'row_inserted' => __('inserted by something else; no sealed entry vouches for it.', 'tallystick'),
            /* translators: %d: an entry's number. */
            'row_swapped' => sprintf(__('the log row was swapped with that of entry %d.', 'tallystick'), $other),
            'context_removed' => __('the row that names the actor and request was removed.', 'tallystick'),
            'entry_removed' => __('removed from the ledger.', 'tallystick'),
            'entry_inserted' => __('inserted into the ledger without the key.', 'tallystick'),
            /* translators: %d: an entry's number. */
            'entry_moved' => sprintf(__('swapped or moved here; it was sealed as entry %d.', 'tallystick'), $other),
            'rewritten' => __('rewritten, and the chain recomputed without the key.', 'tallystick'),
            'link_broken' => __('does not follow from the entry before it.', 'tallystick'),
            'blank_unaccounted' => __('blanked, and no later entry accounts for that.', 'tallystick'),
            'unknown_key' => __('sealed with a key that is not here.', 'tallystick'),
            'unknown_format' => __('in a format that this release does not know.', 'tallystick'),
            'truncated' => __('cut off the end of the log.', 'tallystick'),
            'rolled_back' => __('cut off; the database was rolled back to an earlier state.', 'tallystick'),
            'replaced' => __(
                'not the entry that this site sealed under that number; the log was replaced.',
                'tallystick',
            ),
            'head_missing' => __('the signed head after it was removed.', 'tallystick'),
            'head_forged' => __('the head was changed without the key; its signature does not hold.', 'tallystick'),
            'diverged' => __(
                'not the entries that the checkpoint was signed for; the log was rewritten or restored since, or the checkpoint is another log’s.',
                'tallystick',
            ),
            'log_lost' => __('this site had a log, and all of it is gone.', 'tallystick'),
            default => __('damaged.', 'tallystick'),
        };
    }
}

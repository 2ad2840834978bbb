<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Plain;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use Tallystick\Ui\Cli\Progress;
use WP_CLI;

/** @phpstan-import-type Progress from Verification as Report */
final class VerifyCommand
{
    public function __construct(
        private readonly Verification $verification,
    ) {}

    /**
     * Checks that no entry was changed, added, moved or removed after it was sealed. Exits with 1 if it finds a problem.
     *
     * ## OPTIONS
     *
     * [--checkpoint=<file>]
     * : Also compare the log with the checkpoint in this file, which may be a saved e-mail.
     *
     * [--acknowledge]
     * : Accept the damage that is found, so that new damage stands out. It stays on record. It needs --reason and --user.
     *
     * [--reason=<text>]
     * : What you know of the damage. It is sealed into the log.
     *
     * [--format=<format>]
     * : How to print the result.
     * ---
     * default: text
     * options:
     *   - text
     *   - json
     * ---
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        $reason = (bool) ($options['acknowledge'] ?? false) ? (string) Flags::value($options, 'reason') : null;
        if ($reason !== null) {
            Command::needUser();
        }
        [$report, $checkpoint] = [null, Flags::text($options, 'checkpoint')];
        do {
            $report = Command::orExit(fn(): array => $this->verification->step($report, $checkpoint));
            Progress::show(__('Verifying', 'tallystick'), $report['entries'] + $report['pruned'], $report['last_seq']);
        } while (!$report['done']);
        Progress::clear();

        if ($reason !== null && $report['findings'] !== []) {
            $report = Command::orExit(fn(): array => $this->verification->acknowledge($report, $reason));
        }
        $isIntact = $report['findings'] === [];
        if ($options['format'] === 'json') {
            WP_CLI::line(Output::json(Verification::report($report)));
            WP_CLI::halt($isIntact ? 0 : 1);
        }
        array_map(static fn(string $remark): mixed => WP_CLI::log(Plain::line($remark)), [
            ...Findings::remarks($report),
            ...array_map(static fn(string $line): string => "{$line} [late]", Findings::late($report)),
        ]);
        $isIntact ? self::printIntact($report) : self::printDamage($report);
    }

    /** @param Report $report */
    private static function printIntact(array $report): void
    {
        if ($report['head'] === null) {
            WP_CLI::success(__('The log is empty.', 'tallystick'));

            return;
        }
        if ($report['noted_seq'] === null) {
            WP_CLI::warning(__(
                'The newest entry has not been noted outside the database yet, so a rollback of the whole database could not be detected.',
                'tallystick',
            ));
        }
        if (array_column($report['acknowledged'], 'acknowledged_in') !== []) {
            WP_CLI::success(__('The log has no damage other than what was acknowledged.', 'tallystick'));

            return;
        }
        /* translators: 1: a number of entries, 2: a key's id. */
        $format = _n(
            'The log is intact: %1$s entry verified, signed by key %2$s.',
            'The log is intact: %1$s entries verified, signed by key %2$s.',
            $report['entries'],
            'tallystick',
        );
        WP_CLI::success(sprintf($format, number_format_i18n($report['entries']), $report['head']['key_id']));
    }

    /** @param Report $report */
    private static function printDamage(array $report): void
    {
        foreach ($report['findings'] as $finding) {
            WP_CLI::line(Plain::line(Findings::describe($finding)));
        }
        if ($report['findings_left_out'] > 0) {
            WP_CLI::line(sprintf(
                /* translators: %d: a number of findings. */
                __('Number of further problems that are not shown: %d.', 'tallystick'),
                $report['findings_left_out'],
            ));
        }
        $first = $report['findings'][0] ?? [];
        if (!array_key_exists('seq', $first)) {
            WP_CLI::error(Findings::adoptionHint());
        }
        WP_CLI::error(sprintf(
            /* translators: 1: an entry's number, 2: a kind of damage. */
            __('The log is damaged. First bad entry: %1$d (%2$s).', 'tallystick'),
            $first['seq'] ?? 0,
            $first['kind'] ?? '',
        ));
    }
}

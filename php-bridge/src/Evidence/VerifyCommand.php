<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Plain;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use Tallystick\Ui\Cli\Progress;
use WP_CLI;

/**
 * @phpstan-import-type Progress from Verification as Report
 * @phpstan-import-type Standing from Verdict
 */
final class VerifyCommand
{
    public function __construct(
        private readonly Verification $verification,
        private readonly Settlement $settlement,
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
     * : Accept the damage that is found, so that new damage stands out. It stays on record. After a restore,
     * this also starts a new checkpoint series. It needs --reason and --user.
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
        $checkpoint = Flags::text($options, 'checkpoint');
        $report = $this->verify($checkpoint);
        $standing = Command::orExit($this->verification->standing(...));
        $said = [];
        if ($reason !== null && $standing['progress']['findings'] !== []) {
            $said = Command::orExit(fn(): array => $this->settlement->settle($reason));
            $standing = Command::orExit($this->verification->standing(...));
            $report = $checkpoint === null ? $standing['progress'] : $this->verify($checkpoint);
        }
        $isIntact = $report['verdict'] !== 'damaged';
        if ($options['format'] === 'json') {
            WP_CLI::line(Output::json(Verification::report($report)));
            WP_CLI::halt($isIntact ? 0 : 1);
        }
        $lines = [...$said, ...Findings::remarks($report, $standing['reasons']), Findings::ofCheckpoint($report)];
        foreach (Findings::late($report) as $line) {
            $lines[] = "{$line} [late]";
        }
        foreach (array_filter($lines) as $line) {
            WP_CLI::log(Plain::line($line));
        }
        if (!$isIntact) {
            self::printDamage($report, $standing);
        }
        self::printIntact($report, Verdict::of($standing));
    }

    /** @return Report */
    private function verify(?string $checkpoint): array
    {
        $report = null;
        do {
            $report = Command::orExit(fn(): array => $this->verification->step($report, $checkpoint));
            Progress::show(__('Verifying', 'tallystick'), $report['entries'] + $report['pruned'], $report['last_seq']);
        } while (!$report['done']);
        Progress::clear();

        return $report;
    }

    /** @param Report $report */
    private static function printIntact(array $report, Verdict $verdict): void
    {
        if ($report['verdict'] === 'acknowledged') {
            WP_CLI::success($verdict->headline());

            return;
        }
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
        /* translators: 1: a number of entries, 2: a key's id. */
        $format = _n(
            'The log is intact: %1$s entry verified, signed by key %2$s.',
            'The log is intact: %1$s entries verified, signed by key %2$s.',
            $report['entries'],
            'tallystick',
        );
        WP_CLI::success(sprintf($format, number_format_i18n($report['entries']), $report['head']['key_id']));
    }

    /**
     * @param Report $report
     * @param Standing $standing
     */
    private static function printDamage(array $report, array $standing): void
    {
        if ($standing['progress']['verdict'] !== 'damaged') {
            WP_CLI::error(__(
                'The log does not extend that checkpoint. Verifying has found nothing else.',
                'tallystick',
            ));
        }
        foreach ($report['findings'] as $finding) {
            WP_CLI::line(Plain::line(Findings::describe($finding)));
        }
        if ($report['findings_left_out'] > 0) {
            WP_CLI::line(Findings::leftOut($report['findings_left_out']));
            WP_CLI::line(__('Verify again once these are put back or acknowledged.', 'tallystick'));
        }
        if ($standing['next_step'] === 'finish_restore') {
            WP_CLI::line(__(
                'If you have restored a backup, finish the restore with: wp tallystick verify --acknowledge --reason=<text> --user=<login>',
                'tallystick',
            ));
        }
        $first = $report['findings'][0] ?? [];
        if (!array_key_exists('seq', $first)) {
            $hint = $first === [] ? '' : Findings::adoptionHint();
            WP_CLI::error(rtrim(Verdict::of($standing)->headline() . " {$hint}"));
        }
        WP_CLI::error(sprintf(
            /* translators: 1: an entry's number, 2: a kind of damage. */
            __('The log is damaged. First bad entry: %1$d (%2$s).', 'tallystick'),
            $first['seq'] ?? 0,
            $first['kind'] ?? '',
        ));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Undo;

use Tallystick\Base\Failure;
use Tallystick\Base\Plain;
use Tallystick\Base\Scalars;
use Tallystick\Base\Why;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

final class RevertCommand
{
    public function __construct(
        private readonly Reversals $reversals,
    ) {}

    /**
     * Puts a field back as it was before an entry, or a whole record as it stood at some time.
     *
     * This is logged as a new change. With --user, that user's rights apply.
     *
     * ## OPTIONS
     *
     * [<seq>]
     * : The number of the entry to undo.
     *
     * [--record=<id>]
     * : The record to put back, in place of an entry.
     *
     * [--at=<time>]
     * : The time to which the record goes back, such as "2026-01-31 09:00" in the site's time zone.
     *
     * [--reason=<text>]
     * : Why. It is sealed with the change.
     *
     * [--dry-run]
     * : Show what would be put back, and write nothing.
     *
     * [--yes]
     * : Do not ask. Otherwise the command asks before it restores a record, or replaces a value that was changed again.
     *
     * ## EXAMPLES
     *
     *     wp tallystick revert 1234 --reason="Wrong asset"
     *     wp tallystick revert --record=42 --at="2026-01-31 09:00" --dry-run
     *
     * @param list<string> $arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $arguments, array $options): void
    {
        Command::orExit(function () use ($arguments, $options): void {
            $reason = (string) Flags::value($options, 'reason');
            Why::check($reason);
            $reversal = $this->asked($arguments, $options);
            Output::rows('table', array_map(static fn(array $row): array => [
                'field' => $row['field'],
                'now' => $row['now'],
                'afterwards' => $row['then'],
            ], $reversal->rows));
            array_map(static fn(string $warning): mixed => WP_CLI::warning(Plain::line($warning)), [
                ...$reversal->left,
                ...$reversal->questions,
            ]);
            if ((bool) ($options['dry-run'] ?? false)) {
                WP_CLI::success(__('This was a dry run, so nothing was changed.', 'tallystick'));

                return;
            }
            if (($reversal->questions !== [] || $arguments === []) && !(bool) ($options['yes'] ?? false)) {
                self::ask();
                wp_cache_delete($reversal->post->ID, 'post_meta');
                if ($this->asked($arguments, $options)->digest() !== $reversal->digest()) {
                    throw new Failure(__(
                        'Nothing was put back, because the record has just been changed. Check the preview again.',
                        'tallystick',
                    ));
                }
            }
            WP_CLI::success(Plain::line($reversal->carryOut($reason)));
        });
    }

    /**
     * @param list<string> $arguments
     * @param array<string, bool|string> $options
     * @throws Failure
     */
    private function asked(array $arguments, array $options): Reversal
    {
        [$seq, $record, $at] = [
            Scalars::whole($arguments[0] ?? null),
            Flags::number($options, 'record'),
            Flags::value($options, 'at'),
        ];

        return match (true) {
            $seq !== null && $record === null && $at === null => $this->reversals->ofEntry($seq, Viewer::ofCommand()),
            $arguments === [] && $record !== null && $at !== null => $this->reversals->ofRecord(
                $record,
                $at,
                Viewer::ofCommand(),
            ),
            default => throw new Failure(__('Give either an entry’s number, or --record and --at.', 'tallystick')),
        };
    }

    /**
     * WP_CLI::confirm() would exit with 0, and a script would take that for done.
     *
     * @throws Failure
     */
    private static function ask(): void
    {
        fwrite(STDOUT, __('Go ahead?', 'tallystick') . ' [y/n] ');
        if (!in_array(strtolower(trim((string) fgets(STDIN))), ['y', 'yes'], strict: true)) {
            throw new Failure(__('Nothing was put back. Add --yes to go ahead without being asked.', 'tallystick'));
        }
    }
}

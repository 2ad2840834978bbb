<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Base\Host;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Reading\Export;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use WP_CLI;

final class BundleCommand
{
    public function __construct(
        private readonly Export $export,
        private readonly Checkpoints $checkpoints,
    ) {}

    /** @return list<array<string, mixed>> */
    public static function synopsis(): array
    {
        return [...FilterFlags::synopsis(), Flags::option('file', 'The file to write, instead of standard output.')];
    }

    /**
     * Writes a bundle: a file of entries and their proofs, which an auditor can check with `tallystick verify`.
     *
     * ## EXAMPLES
     *
     *     wp tallystick bundle --log=asset --object=42 --file=asset-42.jsonl
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        [$file, $filter] = [Flags::value($options, 'file'), FilterFlags::from($options)];
        $key = $this->checkpoints->makeInCommand()['vkey'];
        $rows = Command::orExit(fn(): int => (new Sink($file))->fill(fn(): iterable => $this->export->bundle($filter)));
        if ($file !== null) {
            /* translators: 1: a number of entries, 2: a file's path, 3: a command. */
            $format = _n(
                'Wrote %1$s entry to %2$s. Check it with: %3$s',
                'Wrote %1$s entries to %2$s. Check it with: %3$s',
                $rows,
                'tallystick',
            );
            WP_CLI::success(sprintf(
                $format,
                number_format_i18n($rows),
                $file,
                'tallystick verify ' . Host::shellWord($file) . ' --key=' . Host::shellWord($key),
            ));
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Evidence\Checkpoints;
use Tallystick\Reading\Pack;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use WP_CLI;

final class PackCommand
{
    public function __construct(
        private readonly Pack $pack,
        private readonly Checkpoints $checkpoints,
    ) {}

    /** @return list<array<string, mixed>> */
    public static function synopsis(): array
    {
        return [...FilterFlags::synopsis(), ['optional' => false] + Flags::option('file', 'The zip file to write.')];
    }

    /**
     * Writes the auditor's pack: a bundle, the same entries as a table, instructions, and a page that checks the bundle.
     *
     * ## EXAMPLES
     *
     *     wp tallystick pack --file=audit.zip
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        [$file, $filter] = [(string) Flags::value($options, 'file'), FilterFlags::from($options)];
        $this->checkpoints->makeInCommand();
        $rows = Command::orExit(fn(): int => (new Sink($file))->fill(fn(): iterable => $this->pack->open($filter)));
        /* translators: 1: a number of entries, 2: a file's path. */
        $format = _n('Wrote %1$s entry to %2$s.', 'Wrote %1$s entries to %2$s.', $rows, 'tallystick');
        WP_CLI::success(sprintf($format, number_format_i18n($rows), $file));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Services;
use Tallystick\Reading\Export;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use WP_CLI;

/**
 * The asset register extends this with --records.
 *
 * @phpstan-import-type Piece from Export
 * @phpstan-import-type Shape from Export
 */
class ExportCommand
{
    /** @return list<array<string, mixed>> */
    public static function synopsis(): array
    {
        return [
            ...FilterFlags::synopsis(),
            Flags::option('format', "By default the file's ending, or else csv.")
                + ['options' => array_keys(Export::TYPES)],
            Flags::option('file', 'The file to write, instead of standard output.'),
        ];
    }

    /**
     * Exports log entries, oldest first, or a list of records. Exits with 1 unless the export is complete.
     *
     * ## EXAMPLES
     *
     *     wp tallystick export --since=2026-01-01 --file=january.xlsx
     *     wp tallystick export --records=asset --format=csv > assets.csv
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        $file = Flags::value($options, 'file');
        $ending = strtolower(pathinfo((string) $file, PATHINFO_EXTENSION));
        $format = Flags::value($options, 'format') ?? (array_key_exists($ending, Export::TYPES) ? $ending : 'csv');
        if ($format === 'xlsx' && $file === null && Host::call('stream_isatty', STDOUT) === true) {
            WP_CLI::error(__(
                'An Excel workbook cannot be shown in a terminal. Name a file with --file.',
                'tallystick',
            ));
        }
        $shape = ['format' => $format, 'for_spreadsheet' => $file !== null];
        $rows = Command::orExit(fn(): int => (new Sink($file))->fill(fn(): iterable => $this->open($options, $shape)));
        if ($file !== null) {
            /* translators: 1: a number of rows, 2: a file's path. */
            $message = _n('Wrote %1$s row to %2$s.', 'Wrote %1$s rows to %2$s.', $rows, 'tallystick');
            WP_CLI::success(sprintf($message, number_format_i18n($rows), $file));
        }
    }

    /**
     * @param array<string, bool|string> $options
     * @param Shape $shape
     * @return iterable<Piece>
     * @throws Failure
     */
    protected function open(array $options, array $shape): iterable
    {
        return Services::get(Export::class)->entries(FilterFlags::from($options), $shape);
    }
}

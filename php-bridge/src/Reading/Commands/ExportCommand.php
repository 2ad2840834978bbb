<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Tallystick\Base\Fields;
use Tallystick\Base\Host;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Directory;
use Tallystick\Reading\Export;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use WP_CLI;

final class ExportCommand
{
    public function __construct(
        private readonly Export $export,
        private readonly Fields $fields,
    ) {}

    /** @return list<array<string, mixed>> */
    public static function synopsis(): array
    {
        return [
            ...Flags::synopsis(),
            Flags::option('format', "By default the file's ending, or else csv.")
                + ['options' => array_keys(Export::TYPES)],
            Flags::option('file', 'The file to write, instead of standard output.'),
            Flags::option('records', 'Export the records of this type instead of the log. Only --search filters them.')
                + ['options' => RecordTypes::NAMES],
            ['type' => 'flag'] + Flags::option('archived', 'With --records, export the archived records.'),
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
            WP_CLI::error(__('An Excel workbook cannot be shown in a terminal. Name a file with --file.', 'tallystick'));
        }
        $shape = ['format' => $format, 'for_spreadsheet' => $file !== null];
        $type = Flags::value($options, 'records');
        $stray = array_diff_key($options, array_flip(['format', 'file', 'records', 'archived', 'search']));
        if ($type === null ? array_key_exists('archived', $options) : $stray !== []) {
            WP_CLI::error(__('--archived works only with --records, and the only filter that works with --records is --search.', 'tallystick'));
        }
        $criteria =
            ['archived' => (bool) ($options['archived'] ?? false), 'search' => Flags::value($options, 'search') ?? '']
            + Directory::DEFAULTS;
        $rows = Command::orExit(fn(): int => (new Sink($file))->fill(fn(): iterable => $type === null
            ? $this->export->entries(Flags::from($options), $shape)
            : $this->export->records($type, $criteria, Viewer::ofCommand($this->fields), $shape)));
        if ($file !== null) {
            /* translators: 1: a number of rows, 2: a file's path. */
            $message = _n('Wrote %1$s row to %2$s.', 'Wrote %1$s rows to %2$s.', $rows, 'tallystick');
            WP_CLI::success(sprintf($message, number_format_i18n($rows), $file));
        }
    }
}

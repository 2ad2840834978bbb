<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Plain;
use Tallystick\Base\Why;
use Tallystick\Bridge\Client;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Progress;
use WP_CLI;

/**
 * @phpstan-import-type Tally from Import
 * @phpstan-import-type Verdict from Import
 */
final class ImportCommand
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Creates and updates assets, locations or clients from a CSV, TSV, xlsx, xls or ods file.
     *
     * The whole file is checked before anything is written. An interrupted import can be run again.
     *
     * ## OPTIONS
     *
     * <file>
     * : The file, or - for standard input.
     *
     * --type=<type>
     * : The type of record that the rows describe.
     * ---
     * options:
     *   - asset
     *   - location
     *   - client
     * ---
     *
     * [--key=<field>]
     * : The field that matches a row to a record: title, id, or a one-line text field such as mac_address. By default the asset tag, the serial number and the title are tried.
     *
     * [--map=<pairs>]
     * : Map columns to fields, by header or by number, as in "Device:title,4:ip_address,Cost:-". A - leaves the column out, and a + gives it a new field. Columns that go to one field are joined.
     *
     * [--join-with=<text>]
     * : What goes between joined columns. By default it is a space, or a line break in a long text.
     *
     * [--map-values=<triples>]
     * : Take other values in place of some, as in "Status:Deployed=Active,IP:DHCP=".
     *
     * [--create-missing]
     * : Create the clients, locations, statuses and other choices that the file names, and a field for each unknown column.
     *
     * [--split-categories]
     * : Let a comma separate categories, which is the default. Use --no-split-categories to keep such a name whole.
     *
     * [--read-all]
     * : Also read hidden rows and columns, and the rows that look like headings or totals.
     *
     * [--reason=<text>]
     * : Why the import is made. It is sealed with each change.
     *
     * [--dry-run]
     * : Show what would be done, and write nothing.
     *
     * [--clear-blanks]
     * : Let a blank cell empty its field. Otherwise it leaves the field as it is.
     *
     * [--date-order=<order>]
     * : The order of day, month and year in dates such as 03/04/2025.
     * ---
     * options:
     *   - dmy
     *   - mdy
     *   - ymd
     * ---
     *
     * [--encoding=<name>]
     * : The file's encoding, such as windows-1251. Needed only if it is neither Unicode nor Western European.
     *
     * [--delimiter=<character>]
     * : The character that separates cells, or the word tab. By default it is detected.
     *
     * [--header-row=<number>]
     * : The number of the header row. By default it is detected.
     *
     * [--sheet=<name>]
     * : The sheet to import, if the workbook has several.
     *
     * ## EXAMPLES
     *
     *     wp tallystick import assets.xlsx --type=asset --create-missing --dry-run
     *     wp tallystick import scan.csv --type=asset --key=mac_address --map="Host:title"
     *
     * @param array{string} $arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $arguments, array $options): void
    {
        Command::orExit(function () use ($arguments, $options): void {
            $import = new Import(
                $this->client,
                Viewer::ofCommand(),
                (string) $options['type'],
                Flags::input($arguments[0]),
                ImportFlags::options($options),
            );
            self::describe($import);
            $isDryRun = (bool) ($options['dry-run'] ?? false);
            $isDryRun
                ? WP_CLI::success(Imports::planned(self::check($import, self::preview(...))))
                : Why::during(
                    ['reason' => (string) Flags::value($options, 'reason')],
                    static fn(): mixed => ImportWriter::alone(static fn(): mixed => self::write(
                        $import,
                        basename($arguments[0]),
                    )),
                );
        });
    }

    /** @throws Failure */
    private static function describe(Import $import): void
    {
        $warnings = $import->outline()['notes'];
        foreach ($import->outline()['columns'] as $column) {
            if ($column['basis'] === 'guessed') {
                WP_CLI::log(Plain::line(sprintf(
                    /* translators: 1: a column's number, 2: its header, 3: a field. */
                    __('Column %1$d, “%2$s”, is taken for %3$s.', 'tallystick'),
                    $column['number'],
                    $column['header'],
                    (string) $column['field'],
                )));
            }
            /* translators: 1: a column's number, 2: its header. */
            $unknown = __(
                'Column %1$d, “%2$s”, does not match any field. It is left out unless you map it to one (--map=%1$d:<field>).',
                'tallystick',
            );
            $warnings[] = $column['is_unknown'] ? sprintf($unknown, $column['number'], $column['header']) : '';
        }
        foreach ($import->missing()->onOffer() as $sentence) {
            /* translators: %s: such as "2 clients: Demo Bakery; Demo Clinic." */
            $warnings[] = sprintf(__('With --create-missing, the import would create %s', 'tallystick'), $sentence);
        }
        foreach (array_filter($warnings) as $warning) {
            WP_CLI::warning(Plain::line($warning));
        }
        foreach ($import->missing()->toCreate() as $sentence) {
            /* translators: %s: such as "2 clients: Demo Bakery; Demo Clinic." */
            WP_CLI::log(Plain::line(sprintf(__('To create first, %s', 'tallystick'), $sentence)));
        }
    }

    /**
     * @param callable(Verdict): mixed $show Gets each row that would change something.
     * @return Tally
     * @throws Failure
     */
    private static function check(Import $import, callable $show): array
    {
        [$tally, $causes] = [Import::START, []];
        do {
            $verdicts = $import->check($tally);
            Progress::clear();
            foreach ($verdicts as $verdict) {
                $causes = Causes::add($causes, $verdict);
                array_map(static fn(string $warning): mixed => WP_CLI::warning(Plain::line(
                    $warning,
                )), Imports::warnings($verdict));
                if (in_array(Import::outcome($verdict), ['created', 'updated'], strict: true)) {
                    $show($verdict);
                }
            }
            Progress::show(__('Checking', 'tallystick'), $tally['passed'], $import->outline()['rows']);
        } while ($tally['passed'] < $import->outline()['rows']);
        Progress::clear();

        foreach ($causes as $cause) {
            fwrite(STDERR, Plain::line(Causes::line($cause)) . "\n");
        }

        return $tally['refused'] === 0 ? $tally : throw new Failure(Imports::refused($tally['refused']));
    }

    /** @param Verdict $verdict */
    private static function preview(array $verdict): void
    {
        $changes = Imports::changes($verdict);
        WP_CLI::log(Plain::line(Imports::action($verdict) . " “{$verdict['title']}”: " . implode('; ', $changes)));
    }

    /** @throws Failure */
    private static function write(Import $import, string $name): void
    {
        $planned = self::check($import, static fn(): mixed => null);
        $import->announce($name, $planned, 'started');
        $tally = $planned['unchanged'] === $planned['passed'] ? $planned : Import::START;
        if ($tally === Import::START) {
            $import->createMissing(PHP_INT_MAX);
        }
        while ($tally['passed'] < $import->outline()['rows']) {
            $import->write($tally);
            Progress::show(__('Importing', 'tallystick'), $tally['passed'], $import->outline()['rows']);
        }
        Progress::clear();
        $import->announce($name, $tally, 'finished');
        WP_CLI::success(Imports::done($tally));
    }
}

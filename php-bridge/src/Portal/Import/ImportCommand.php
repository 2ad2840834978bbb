<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Plain;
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
     * Creates and updates assets or locations from a CSV, TSV or xlsx file.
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
     * ---
     *
     * [--key=<field>]
     * : The field that matches a row to a record: title (the default), id, or a one-line text field such as mac_address.
     *
     * [--map=<pairs>]
     * : Map columns to fields, by header or by number, as in "Device:title,4:ip_address,Cost:-". A - leaves the column out.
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
     *     wp tallystick import assets.xlsx --type=asset --dry-run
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
                self::options($options),
            );
            array_map(static fn(string $note): mixed => WP_CLI::warning(Plain::line(
                $note,
            )), Imports::notes($import->outline));
            $isDryRun = (bool) ($options['dry-run'] ?? false);
            $isDryRun
                ? WP_CLI::success(Imports::planned(self::check($import, self::preview(...))))
                : ImportWriter::alone(static fn(): mixed => self::write($import, basename($arguments[0])));
        });
    }

    /**
     * @param array<string, bool|string> $options
     * @return array<string, mixed>
     */
    private static function options(array $options): array
    {
        $given = ['clear_blanks' => (bool) ($options['clear-blanks'] ?? false)];
        foreach (['key', 'date-order', 'encoding', 'delimiter', 'sheet'] as $name) {
            $given[strtr($name, '-', '_')] = Flags::value($options, $name);
        }
        $map = [];
        $pairs = Flags::value($options, 'map');
        foreach (array_map(strval(...), $pairs === null ? [] : str_getcsv($pairs, escape: '')) as $pair) {
            $parts = [];
            if (preg_match('/^(.+)[:=]([^:=]*)$/s', $pair, $parts) !== 1) {
                WP_CLI::error(__(
                    '--map takes pairs of column and field, such as "Device:title,4:ip_address".',
                    'tallystick',
                ));
            }
            $map[trim($parts[1])] = trim($parts[2]);
        }

        return $given + ['map' => $map, 'header_row' => Flags::number($options, 'header-row')];
    }

    /**
     * @param callable(Verdict): mixed $show Gets each row that would change something.
     * @return Tally
     * @throws Failure
     */
    private static function check(Import $import, callable $show): array
    {
        $tally = Import::START;
        do {
            $verdicts = $import->check($tally);
            Progress::clear();
            foreach ($verdicts as $verdict) {
                array_map(static fn(string $problem): mixed => fwrite(
                    STDERR,
                    Plain::line($problem) . "\n",
                ), Imports::problems($verdict));
                array_map(static fn(string $warning): mixed => WP_CLI::warning(Plain::line(
                    $warning,
                )), Imports::warnings($verdict));
                if (in_array(Import::outcome($verdict), ['created', 'updated'], strict: true)) {
                    $show($verdict);
                }
            }
            Progress::show(__('Checking', 'tallystick'), $tally['passed'], $import->outline['rows']);
        } while ($tally['passed'] < $import->outline['rows']);
        Progress::clear();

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
        while ($tally['passed'] < $import->outline['rows']) {
            $import->write($tally);
            Progress::show(__('Importing', 'tallystick'), $tally['passed'], $import->outline['rows']);
        }
        Progress::clear();
        $import->announce($name, $tally, 'finished');
        WP_CLI::success(Imports::done($tally));
    }
}

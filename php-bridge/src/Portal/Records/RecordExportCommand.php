<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Tallystick\Base\Failure;
use Tallystick\Base\Register;
use Tallystick\Base\Services;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Reading\Commands\ExportCommand;
use Tallystick\Reading\Export;
use Tallystick\Ui\Cli\Flags;

/**
 * `wp tallystick export`, with the options for records.
 *
 * @phpstan-import-type Piece from Export
 * @phpstan-import-type Shape from Export
 */
final class RecordExportCommand extends ExportCommand
{
    /** @return list<array<string, mixed>> */
    #[\Override]
    public static function synopsis(): array
    {
        return [
            ...parent::synopsis(),
            Flags::option('records', 'Export the records of this type instead of the log. Only --search filters them.')
                + ['options' => Register::TYPES],
            ['type' => 'flag'] + Flags::option('archived', 'With --records, export the archived records.'),
        ];
    }

    /**
     * @param array<string, bool|string> $options
     * @param Shape $shape
     * @return iterable<Piece>
     * @throws Failure
     */
    #[\Override]
    protected function open(array $options, array $shape): iterable
    {
        $type = Flags::value($options, 'records');
        $stray = array_diff_key($options, array_flip(['format', 'file', 'records', 'archived', 'search']));
        if ($type === null ? array_key_exists('archived', $options) : $stray !== []) {
            throw new Failure(__(
                '--archived works only with --records, and the only filter that works with --records is --search.',
                'tallystick',
            ));
        }
        $criteria =
            ['archived' => (bool) ($options['archived'] ?? false), 'search' => Flags::value($options, 'search') ?? '']
            + Directory::DEFAULTS;
        $viewer = Viewer::ofCommand();

        return $type === null
            ? parent::open($options, $shape)
            : Services::get(RecordExport::class)->open($type, $criteria, $viewer, $shape);
    }
}

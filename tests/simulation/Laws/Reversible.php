<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation\Laws;

use Tallystick\Tests\Simulation\Law;
use Tallystick\Tests\Simulation\Run;
use Tallystick\Tests\Simulation\Stage;

/** An export imports into an empty site as the same records. The act `undo` checks the other half of this law. */
final class Reversible extends Law
{
    protected const NAME = 'Reversible';

    public function atEnd(Run $run): void
    {
        $records = self::records($run->stage);
        if ($records === [] || array_key_exists('tampered', $run->stage->notes)) {
            return;
        }
        $file = $run->stage->site->file(
            'assets.csv',
            $run->stage->tallystick('export', '--records=asset', '--format=csv')->succeeded(),
        );
        $empty = $run->venue->freshStage();
        $import = $empty->tallystick('import', $file, '--type=asset', '--create-missing', '--user=admin');
        self::demand($import->exitCode === 0, "An export could not be imported: {$import->errors}");
        self::demandSame($records, self::records($empty), 'The records that were exported, and those that came of it');
    }

    private static function records(Stage $stage): array
    {
        $records = [];
        foreach ($stage->rest('administrator', 'GET tallystick/v1/assets?per_page=100&orderby=id')->json() as $record) {
            $kept = array_intersect_key($record, array_flip([
                'title',
                'content',
                'client_name',
                'status',
                'asset_tag',
                'model',
                'service_notes',
                'warranty_expiry',
            ]));
            $records[] = $kept + ['categories' => array_column($record['categories'], 'name')];
        }

        return $records;
    }
}

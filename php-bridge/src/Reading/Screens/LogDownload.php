<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Reading\Export;
use Tallystick\Reading\Filter;
use Tallystick\Reading\Pack;
use Tallystick\Ui\Action;
use Tallystick\Ui\Download;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/** The current view of the log, as a file. */
final class LogDownload
{
    private const BUNDLE = 'bundle';
    private const PACK = 'pack';

    public function __construct(
        private readonly Export $export,
        private readonly Pack $pack,
        private readonly Checkpoints $checkpoints,
    ) {}

    public static function form(LogFilters $filters): Html
    {
        $formats = [
            'csv' => __('CSV', 'tallystick'),
            'xlsx' => __('Excel', 'tallystick'),
            'json' => __('JSON', 'tallystick'),
            'jsonl' => __('JSON Lines', 'tallystick'),
            self::PACK => __('Auditor’s pack (table, proofs and checker)', 'tallystick'),
            self::BUNDLE => __('Bundle for an auditor (entries with proofs)', 'tallystick'),
        ];

        return Action::form(
            'export',
            $filters->query(),
            __('Download', 'tallystick'),
            Ui::labelled(
                __('Export these entries as', 'tallystick'),
                Html::tag('select', ['name' => 'format'], Ui::options($formats)),
            ),
        );
    }

    /** @throws Failure */
    public function send(): ?string
    {
        [$filter, $format] = [Filter::from((new LogFilters(Input::query()))->values()), Download::format()];
        if ($format === self::PACK) {
            $this->checkpoints->make();
            Download::send(Download::name('audit-pack', 'zip'), 'application/zip', $this->pack->open($filter));

            return null;
        }
        if ($format === self::BUNDLE) {
            $this->checkpoints->make();
            Download::send(
                Download::name('audit-bundle', 'jsonl'),
                Export::TYPES['jsonl'],
                $this->export->bundle($filter),
            );

            return null;
        }
        $pieces = $this->export->entries($filter, ['format' => $format, 'for_spreadsheet' => true]);
        Download::send(Download::name('audit-log', $format), Export::TYPES[$format], $pieces);

        return null;
    }
}

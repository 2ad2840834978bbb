<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Host;
use Tallystick\Base\Input;
use Tallystick\Base\Problems;
use Tallystick\Base\Roles;
use Tallystick\Definitions;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Screens\DirectoryScreen;
use Tallystick\Reading\Export;
use Tallystick\Reading\Filter;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/** The current view of the log or of a directory, as a file. */
final class LogDownload
{
    private const BUNDLE = 'bundle';

    public function __construct(
        private readonly Export $export,
        private readonly Checkpoints $checkpoints,
        private readonly Fields $fields,
    ) {}

    public function listen(): void
    {
        Action::listen('export', Roles::VIEW_LOG, $this->log(...));
        Action::listen('export_records', Definitions::MANAGE, $this->records(...));
    }

    public static function ofLog(LogFilters $filters): Html
    {
        $formats = [
            'csv' => __('CSV', 'tallystick'),
            'xlsx' => __('Excel', 'tallystick'),
            'json' => __('JSON', 'tallystick'),
            'jsonl' => __('JSON Lines', 'tallystick'),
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

    /**
     * Once the first byte is out, a failure can only be told in the file itself.
     *
     * @param iterable<array{bytes: string, ...<string, mixed>}> $pieces
     */
    public static function send(string $name, string $contentType, iterable $pieces): void
    {
        for ($buffers = ob_get_level(); $buffers > 0; $buffers--) {
            ob_end_clean();
        }
        nocache_headers();
        header("Content-Type: {$contentType}");
        header('Content-Disposition: attachment; filename="' . sanitize_file_name($name) . '"');
        header('X-Content-Type-Options: nosniff');
        // Or PHP would stop in mid-step when the browser goes, and leave the export's snapshot open.
        Host::call('ignore_user_abort', true);
        try {
            foreach ($pieces as $piece) {
                Html::trusted($piece['bytes'])->print();
                Host::call('flush');
                if (Host::call('connection_aborted') === 1) {
                    break;
                }
            }
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());
            Html::trusted("\n" . __('EXPORT FAILED: THIS FILE IS NOT COMPLETE.', 'tallystick') . "\n")->print();
        }
    }

    /** @throws Failure */
    private function log(): ?string
    {
        [$filter, $format] = [Filter::from((new LogFilters())->values(), Filter::NOT), self::format()];
        if ($format === self::BUNDLE) {
            $this->checkpoints->make();
            self::send(self::name('audit-bundle', 'jsonl'), Export::TYPES['jsonl'], $this->export->bundle($filter));

            return null;
        }
        $pieces = $this->export->entries($filter, ['format' => $format, 'for_spreadsheet' => true]);
        self::send(self::name('audit-log', $format), Export::TYPES[$format], $pieces);

        return null;
    }

    /** @throws Failure */
    private function records(): ?string
    {
        [$type, $format] = [Input::text('type'), self::format()];
        $pieces = $this->export->records(
            RecordTypes::includes($type) ? $type : '',
            DirectoryScreen::criteria(),
            Viewer::current($this->fields),
            ['format' => $format, 'for_spreadsheet' => true],
        );
        self::send(self::name("{$type}s", $format), Export::TYPES[$format], $pieces);

        return null;
    }

    private static function format(): string
    {
        return Action::posted('format') === '' ? Input::text('format') : Action::posted('format');
    }

    private static function name(string $subject, string $ending): string
    {
        return "{$subject}-" . (string) wp_date('Y-m-d-His') . ".{$ending}";
    }
}

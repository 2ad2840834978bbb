<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Services;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Action;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/** Upload, mapping and preview. The choices are sent back to the page; the script checks, and then writes. */
final class ImportScreen
{
    public function __construct(
        private readonly Client $client,
    ) {}

    public static function addPages(): void
    {
        foreach (RecordTypes::withClients() as $type) {
            $body = static fn(): Html => Input::text('upload') === ''
                ? self::chooser($type)
                : Services::get(self::class)->mapper(Upload::find(Input::text('upload')));
            Page::add(
                "tallystick-import-{$type}",
                __('Import', 'tallystick'),
                $body,
                Definitions::MANAGE,
                "edit.php?post_type={$type}",
            );
        }
    }

    public function receive(): ?string
    {
        $type = in_array(Input::text('type'), RecordTypes::withClients(), strict: true) ? Input::text('type') : 'asset';
        wp_safe_redirect(add_query_arg('upload', Upload::receive($this->client, $type)->token, self::url($type)));

        return null;
    }

    public static function url(string $type): string
    {
        return admin_url("edit.php?post_type={$type}&page=tallystick-import-{$type}");
    }

    private static function chooser(string $type): Html
    {
        return Ui::panel(
            __('Choose a file', 'tallystick'),
            Html::p(__(
                'Choose a CSV file, or a workbook from Excel or LibreOffice, that has a header row. You will see what it would change before anything is saved.',
                'tallystick',
            )),
            Action::form(
                'upload',
                ['type' => $type],
                __('Upload', 'tallystick'),
                Ui::labelled(
                    __('File', 'tallystick'),
                    Html::tag('input', [
                        'type' => 'file',
                        'name' => 'file',
                        'required' => true,
                        'accept' => '.csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods,.json,.jsonl',
                    ]),
                ),
            ),
            Html::p(Html::link(
                Action::url('export_records', ['type' => $type, 'format' => 'xlsx']),
                __('Download the current records as a starting point', 'tallystick'),
            )),
        );
    }

    private function mapper(Upload $upload): Html
    {
        Assets::script('import');
        $options = ImportForm::options($upload->type);
        $import = new Import($this->client, Viewer::current(), $upload->type, $upload->path(), $options);
        try {
            [$outline, $added] = [$import->outline(), $import->missing()->labels()];
            $obstacle = $outline['obstacle'] === null ? null : Ui::failure(new Failure($outline['obstacle']));
        } catch (Failure $failure) {
            [$outline, $added, $obstacle] = [['columns' => [], 'notes' => []], [], Ui::failure($failure)];
        }
        $form = new ImportForm($upload->type, $added);
        // The command's flags mean nothing here.
        $notes = array_map(static fn(string $note): Html => Html::p((string) preg_replace(
            '/ \(--[a-z=-]+\)/',
            '',
            $note,
        )), $outline['notes']);

        return Html::tag(
            'form',
            [
                'method' => 'post',
                'action' => add_query_arg('upload', $upload->token, self::url($upload->type)),
                'class' => 'tallystick-import',
                'data-upload' => $upload->token,
                'data-options' => $obstacle === null ? Wire::json((object) $options) : null,
            ],
            Ui::panel(
                $upload->name,
                $obstacle,
                $notes === [] ? null : Html::div('notice notice-info inline', ...$notes),
                Html::p(__(
                    'Check which field each column goes to. To join columns, choose the same field for each of them.',
                    'tallystick',
                )),
                Html::div('tallystick-fields', ...array_map($form->column(...), $outline['columns'])),
                $form->choices($options, $obstacle),
            ),
            $obstacle !== null
                ? null
                : Ui::panel(
                    __('Preview', 'tallystick'),
                    Html::tag('div', ['data-result' => true]),
                    Html::div('tallystick-filters', Controls::reasonForChange()),
                    Html::div('tallystick-verify', Ui::button(__('Import', 'tallystick'), [
                        'class' => 'button button-primary',
                        'data-write' => true,
                        'disabled' => true,
                    ]), Html::tag('progress', ['aria-label' => __('Progress', 'tallystick')]), Ui::message()),
                ),
        );
    }
}

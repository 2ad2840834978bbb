<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Action;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * Upload, mapping and preview. The choices are kept in the address; the script checks, and then writes.
 *
 * @phpstan-import-type Column from Import
 */
final class ImportScreen
{
    public function __construct(
        private readonly Client $client,
    ) {}

    public function addPages(): void
    {
        foreach (RecordTypes::managed() as $type) {
            $body = fn(): Html => Input::text('upload') === ''
                ? self::chooser($type)
                : $this->mapper(Upload::find(Input::text('upload')));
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
        $type = Input::text('type') === 'location' ? 'location' : 'asset';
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
                'Choose a CSV, TSV or Excel file that has a header row. You will see what it would change before anything is saved.',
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
                        'accept' => '.csv,.tsv,.txt,.xlsx,.json,.jsonl',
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
        $options = self::options();
        try {
            $outline = (new Import(
                $this->client,
                Viewer::current(),
                $upload->type,
                $upload->path(),
                $options,
            ))->outline;
            $obstacle = $outline['obstacle'] === null ? null : Ui::failure(new Failure($outline['obstacle']));
        } catch (Failure $failure) {
            [$outline, $obstacle] = [['columns' => [], 'notes' => []], Ui::failure($failure)];
        }
        $hidden = [
            'post_type' => $upload->type,
            'page' => "tallystick-import-{$upload->type}",
            'upload' => $upload->token,
        ];
        $labels = Imports::fields($upload->type);

        return Html::tag(
            'form',
            [
                'class' => 'tallystick-import',
                'data-upload' => $upload->token,
                'data-options' => $obstacle === null ? Wire::json((object) $options) : null,
            ],
            Html::join(...array_map(Html::hidden(...), array_keys($hidden), $hidden)),
            Ui::panel(
                $upload->name,
                $obstacle,
                Html::join(...array_map(static fn(string $note): Html => Ui::notice('info', $note), $outline['notes'])),
                Html::div('tallystick-fields', ...array_map(static fn(array $column): Html => self::column(
                    $column,
                    $labels,
                ), $outline['columns'])),
                $this->choices($upload->type, $labels),
            ),
            $obstacle !== null
                ? null
                : Ui::panel(
                    __('Preview', 'tallystick'),
                    Html::tag('div', ['data-result' => true]),
                    Html::div('tallystick-verify', Ui::button(__('Import', 'tallystick'), [
                        'class' => 'button button-primary',
                        'data-write' => true,
                        'disabled' => true,
                    ]), Html::tag('progress', ['aria-label' => __('Progress', 'tallystick')]), Ui::message()),
                ),
        );
    }

    /** @return array<string, mixed> */
    private static function options(): array
    {
        $texts = [];
        foreach (['key', 'date_order', 'encoding', 'delimiter', 'sheet'] as $name) {
            $texts[$name] = Input::text($name);
        }
        $map = Items::of(Input::query()['map'] ?? null);

        return array_filter(
            $texts
            + [
                'header_row' => Input::number('header_row'),
                'clear_blanks' => Input::text('clear_blanks') === '1',
                'map' => array_filter($map, is_string(...)),
            ],
        );
    }

    /**
     * @param Column $column
     * @param array<string, string> $labels
     */
    private static function column(array $column, array $labels): Html
    {
        return Html::tag(
            'div',
            [],
            Ui::labelled(
                "{$column['number']}. {$column['header']}",
                Html::tag('select', ['name' => "map[{$column['number']}]", 'data-column' => true], Ui::options(
                    ['-' => __('— Leave out —', 'tallystick')] + $labels,
                    $column['field'] ?? '-',
                )),
            ),
            Html::hint($column['sample']),
        );
    }

    /** @param array<string, string> $labels */
    private function choices(string $type, array $labels): Html
    {
        $lines = array_filter(Fields::of($type), static fn(array $field): bool => in_array(
            $field['kind'],
            ['text', 'ip', 'mac', 'email'],
            strict: true,
        ));
        $select = static fn(string $name, string $label, array $options): Html => Ui::labelled($label, Html::tag(
            'select',
            ['name' => $name],
            Ui::options(array_map(strval(...), $options), Input::text($name)),
        ));
        $found = __('Detect automatically', 'tallystick');
        $input = static fn(string $name, string $label): Html => Ui::labelled($label, Html::tag('input', [
            'type' => 'text',
            'name' => $name,
            'value' => Input::text($name),
            'size' => 18,
            'placeholder' => $found,
            'data-rereads' => true,
        ]));

        return Html::div('tallystick-filters', $select('key', __('Key', 'tallystick'), [
            'title' => $labels['title'],
        ]
        + array_intersect_key($labels, ['id' => true]
        + $lines)), $select('clear_blanks', __('A blank cell', 'tallystick'), [
            '' => __('Changes nothing', 'tallystick'),
            '1' => __('Empties the field', 'tallystick'),
        ]), $select('date_order', __('Date order', 'tallystick'), [
            '' => $found,
            'dmy' => __('Day first', 'tallystick'),
            'mdy' => __('Month first', 'tallystick'),
            'ymd' => __('Year first', 'tallystick'),
        ]), $input('encoding', __('Encoding', 'tallystick')), $input('delimiter', __('Delimiter', 'tallystick')), $input('header_row', __('Header row', 'tallystick')), $input('sheet', __('Sheet', 'tallystick')), Ui::button(__('Check again', 'tallystick'), [
            'type' => 'submit',
        ]));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Screens\FieldOptions;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/**
 * The choices of the import screen, as inputs and as the core's options.
 *
 * @phpstan-import-type Column from Import
 */
final class ImportForm
{
    private const SWITCHES = ['clear_blanks', 'create_missing', 'read_all', 'whole_categories'];

    /** PHP reads only so many inputs of a form. */
    private int $valuesLeft = 200;

    /** @param array<string, string> $added The labels of the fields that the import adds. */
    public function __construct(
        private readonly string $type,
        private readonly array $added,
    ) {}

    /** @return array<string, mixed> An empty register starts with all that the file names. */
    public static function options(string $type): array
    {
        $options = [
            'header_row' => max(0, (int) Input::postedText('header_row')),
            'join_with' => Input::postedText('join_with'),
        ];
        foreach (['key', 'date_order', 'encoding', 'delimiter', 'sheet'] as $name) {
            $options[$name] = Input::postedLine($name);
        }
        foreach (self::SWITCHES as $name) {
            $options[$name] = Input::postedText($name) === '1';
        }
        $options['map'] = array_filter(array_map(Scalars::text(...), Input::posted('map')));
        foreach (array_map(Items::of(...), Input::posted('values')) as $column => $given) {
            $pairs = array_map(static fn(mixed $pair): array => array_map(
                Scalars::text(...),
                array_values(Items::of($pair)),
            ), $given);
            $changed = array_values(array_filter(
                $pairs,
                static fn(array $pair): bool => count($pair) === 2 && $pair[0] !== $pair[1],
            ));
            $options['values'] = Items::of($options['values'] ?? null) + array_filter([$column => $changed]);
        }
        $isFirst = Input::form() === [] && (int) (wp_count_posts($type)->publish ?? 0) === 0;

        return array_filter(($isFirst ? ['create_missing' => true] : []) + $options);
    }

    /** @param Column $column */
    public function column(array $column): ?Html
    {
        if ($column['header'] === '' && $column['sample'] === '') {
            return null;
        }
        [$labels, $chosen] = [
            Imports::fields($this->type),
            Scalars::text(Input::posted('map')[$column['number']] ?? ''),
        ];
        $found = match (true) {
            $chosen !== '' => __('Detect automatically', 'tallystick'),
            $column['field'] === null => __('Left out', 'tallystick'),
            array_key_exists($column['field'], $this->added) => sprintf(
                /* translators: %s: a field's name. */
                __('New: %s', 'tallystick'),
                $this->added[$column['field']],
            ),
            default => $labels[$column['field']] ?? $column['field'],
        };
        $others = ['-' => __('— Leave out —', 'tallystick'), '+' => __('— A new field —', 'tallystick')];

        return Html::div(
            $column['is_unknown'] ? 'is-left-out' : null,
            Ui::labelled(
                "{$column['number']}. {$column['header']}",
                Html::tag('select', ['name' => "map[{$column['number']}]", 'data-column' => true], Ui::options([
                    '' => $found,
                ]
                + $others
                + $labels, $chosen)),
            ),
            Html::hint($column['sample']),
            $this->values($column),
        );
    }

    /** @param array<string, mixed> $options */
    public function choices(array $options, ?Html $obstacle): Html
    {
        [$labels, $found] = [Imports::fields($this->type), __('Detect automatically', 'tallystick')];
        $lines = array_filter(Fields::of($this->type), static fn(array $field): bool => in_array(
            $field['kind'],
            ['text', 'number', 'ip', 'mac', 'email'],
            strict: true,
        ));
        $select = static fn(string $name, string $label, array $items): Html => Ui::labelled($label, Html::tag(
            'select',
            ['name' => $name],
            Ui::options(array_map(strval(...), $items), Input::postedText($name)),
        ));
        $input = static fn(string $name, string $label): Html => Ui::labelled($label, Html::tag('input', [
            'type' => 'text',
            'name' => $name,
            'value' => Input::postedText($name),
            'placeholder' => $found,
            'data-rereads' => $name !== 'join_with',
        ]));
        $box = static fn(string $name, string $label): Html => Controls::choice([
            'type' => 'checkbox',
            'name' => $name,
            'value' => '1',
            'checked' => array_key_exists($name, $options),
        ], $label);
        $isOpen =
            $obstacle !== null || array_diff_key($options, array_flip(['map', 'values', 'create_missing'])) !== [];

        return Html::join(
            Html::p($box('create_missing', __(
                'Create the clients, locations, statuses and fields that the file names and the site does not have',
                'tallystick',
            ))),
            Html::tag(
                'details',
                ['open' => $isOpen],
                Html::tag('summary', [], __('More choices', 'tallystick')),
                Html::div('tallystick-fields', $select('key', __('Match rows to records by', 'tallystick'), [
                    '' => $found,
                ]
                + array_intersect_key($labels, ['id' => true, 'title' => true]
                + $lines)), $select('date_order', __('Date order', 'tallystick'), [
                    '' => $found,
                    'dmy' => __('Day first', 'tallystick'),
                    'mdy' => __('Month first', 'tallystick'),
                    'ymd' => __('Year first', 'tallystick'),
                ]), $input('sheet', __('Sheet', 'tallystick')), $input('header_row', __('Header row', 'tallystick')), $input('encoding', __('Encoding', 'tallystick')), $input('delimiter', __('Delimiter', 'tallystick')), $input('join_with', __('Between joined columns', 'tallystick'))),
                Html::p(
                    $box('clear_blanks', __('A blank cell empties its field', 'tallystick')),
                    $box('whole_categories', __('Keep a category’s name whole where it has a comma', 'tallystick')),
                    $box('read_all', __(
                        'Read every row and column, also hidden ones, headings and totals',
                        'tallystick',
                    )),
                ),
            ),
            Html::p(Ui::button(__('Check again', 'tallystick'), ['type' => 'submit'])),
        );
    }

    /** @param Column $column */
    private function values(array $column): ?Html
    {
        [$number, $name] = [$column['number'], (string) $column['field']];
        $field = Fields::of($this->type)[$name] ?? null;
        $options = $field === null ? null : FieldOptions::of($name, $field);
        $typed = array_column(array_map(Items::of(...), Items::of(Input::posted('values')[$number] ?? null)), 1, 0);
        $values = array_slice(array_values(array_unique($column['odd_values'])), 0, $this->valuesLeft);
        $this->valuesLeft -= count($values);
        $inputs = [];
        foreach ($values as $place => $value) {
            [$attributes, $text] = [
                ['name' => "values[{$number}][{$place}][1]", 'data-column' => true],
                Scalars::text($typed[$value] ?? $value),
            ];
            $inputs[] = Html::join(
                Html::tag('input', [
                    'type' => 'hidden',
                    'name' => "values[{$number}][{$place}][0]",
                    'value' => $value,
                    'data-column' => true,
                ]),
                Ui::labelled(
                    sprintf(/* translators: %s: what a cell says. */ __('In place of “%s”', 'tallystick'), $value),
                    $options === null
                        ? Html::tag('input', $attributes + ['type' => 'text', 'value' => $text])
                        : Html::tag('select', $attributes, Ui::options([
                            $value => $value,
                            '' => __('— None —', 'tallystick'),
                        ] + $options, $text)),
                ),
            );
        }

        return (
            $inputs === []
                ? null
                : Html::tag(
                    'details',
                    [],
                    Html::tag(
                        'summary',
                        [],
                        sprintf(
                            /* translators: %d: a number of values. */
                            _n('Change %d unknown value', 'Change %d unknown values', count($inputs), 'tallystick'),
                            count($inputs),
                        ),
                    ),
                    ...$inputs,
                )
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Closure;
use Tallystick\Base\Roles;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/** The row above the log: search, period and the Filters button, with a chip for each filter that is set. */
final class FilterBar
{
    private const IN_THE_ROW = ['search', 'since', 'until'];

    public function __construct(
        private readonly FilterControls $controls,
    ) {}

    public function render(LogFilters $filters): Html
    {
        $inputName = static fn(string $name): ?string => in_array($name, self::IN_THE_ROW, strict: true)
            ? null
            : LogFilters::parameter($name);
        $attributes = static fn(string $name): array => ['name' => $name, 'value' => $filters->chosen[$name] ?? ''];

        return Html::tag(
            'form',
            ['role' => 'search'],
            Html::hidden('page', 'tallystick'),
            $filters->order === 'asc' ? Html::hidden('order', 'asc') : null,
            self::row(
                $attributes,
                $filters->period,
                Html::join(
                    $this->controls->render($filters->chosen, $inputName),
                    Html::p(Ui::button(__('Apply filters', 'tallystick'), [
                        'type' => 'submit',
                        'class' => 'button button-primary',
                    ])),
                ),
            ),
            self::chips($filters),
        );
    }

    /** @param Closure(string): array<string, scalar> $attributes Of each input, by its filter's name. */
    public static function row(Closure $attributes, string $period, Html $panel): Html
    {
        Assets::script('filters');
        $search = __('Search', 'tallystick');
        $day = static fn(string $name, string $label): Html => Html::tag(
            'input',
            $attributes($name) + ['type' => 'date', 'aria-label' => $label],
        );

        return Html::div(
            'tallystick-filter-bar',
            Html::tag(
                'input',
                $attributes('search')
                + ['type' => 'search', 'maxlength' => 200, 'aria-label' => $search, 'placeholder' => $search],
            ),
            Periods::select(array_diff_key($attributes('period'), ['value' => '']), $period),
            Html::tag(
                'span',
                ['data-days' => true, 'hidden' => $period !== Periods::OTHER],
                $day('since', __('From', 'tallystick')),
                ' – ',
                $day('until', __('To', 'tallystick')),
            ),
            Ui::button(__('Filters', 'tallystick'), ['aria-expanded' => 'false', 'data-toggle' => true]),
            Html::tag('div', ['data-panel' => true, 'hidden' => true], $panel),
        );
    }

    private static function chips(LogFilters $filters): ?Html
    {
        $chips = [];
        foreach (array_diff_key($filters->chosen, array_flip(self::IN_THE_ROW)) as $name => $value) {
            $text = FilterControls::describe($name, $value);
            $chips[] = Html::tag(
                'a',
                [
                    'class' => 'tallystick-chip',
                    'href' => $filters->url([LogFilters::parameter($name) => null]),
                    /* translators: %s: such as "User: admin". */
                    'aria-label' => sprintf(__('Remove the filter %s', 'tallystick'), $text),
                ],
                $text,
            );
        }
        $rule = http_build_query(array_diff_key($filters->chosen, ['since' => '', 'until' => '']), arg_separator: '&');
        $alert = Html::link(
            admin_url('admin.php?page=tallystick-alerts&filter=' . rawurlencode($rule) . '#tallystick-new-rule'),
            __('Create an alert from these filters', 'tallystick'),
        );

        return $filters->values() === [] ? null : Html::div('tallystick-chips', ...$chips, ...[
                Html::link(admin_url('admin.php?page=tallystick'), __('Clear all', 'tallystick')),
                $rule !== '' && current_user_can(Roles::MANAGE_SETTINGS) ? $alert : null,
            ]);
    }
}

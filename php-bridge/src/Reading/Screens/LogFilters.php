<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Reading\Filter;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/**
 * The Audit Log's filter form. It is kept in the URL, where a leading `!` negates a value.
 *
 * @phpstan-type Facets array{actions: list<string>, types: list<string>, users: list<array{int, string|null}>}
 */
final class LogFilters
{
    private const NEGATABLE = ['family', 'action', 'type', 'object', 'actor', 'outcome'];
    private const OTHERS = ['search', 'since', 'until'];

    /** @var array<string, string> */
    public readonly array $chosen;

    public function __construct()
    {
        $names = [...self::NEGATABLE, ...self::OTHERS];
        $this->chosen = array_diff(
            array_combine($names, array_map(static fn(string $name): string => Input::text(self::parameter(
                $name,
            )), $names)),
            [''],
        );
    }

    /** @return array<string, string> Under the names that the REST API has for them. */
    public function values(): array
    {
        $values = [];
        foreach ($this->chosen as $name => $value) {
            $isNegated = str_starts_with($value, '!') && in_array($name, self::NEGATABLE, strict: true);
            $value = $isNegated ? substr($value, 1) : $value;
            $values[($isNegated ? Filter::NOT : '') . $name] =
                $name === 'actor' && $value === 'me' ? (string) get_current_user_id() : $value;
        }

        return $values;
    }

    /** @return array<string, string> As the address has them. */
    public function query(): array
    {
        return array_combine(array_map(self::parameter(...), array_keys($this->chosen)), $this->chosen);
    }

    /** @param array<string, string|null> $more */
    public function url(array $more = []): string
    {
        return admin_url('admin.php?' . http_build_query(['page' => 'tallystick'] + $this->query() + $more));
    }

    /** @param Facets $facets */
    public function form(array $facets): Html
    {
        $users = ['me' => __('Me', 'tallystick'), '0' => __('No user', 'tallystick')];
        foreach ($facets['users'] as [$id, $login]) {
            $users[$id] = $login ?? "#{$id}";
        }

        return Html::tag(
            'form',
            ['class' => 'tallystick-filters', 'role' => 'search'],
            Html::hidden('page', 'tallystick'),
            $this->input('search', __('Search', 'tallystick'), ['type' => 'search', 'maxlength' => 200]),
            $this->select('family', __('Category', 'tallystick'), Labels::families()),
            $this->select('action', __('Action', 'tallystick'), array_combine($facets['actions'], $facets['actions'])),
            $this->select(
                'type',
                __('Type', 'tallystick'),
                array_combine($facets['types'], array_map(Labels::type(...), $facets['types'])),
            ),
            $this->input('object', __('Record ID', 'tallystick'), [
                'type' => 'text',
                'size' => 18,
                'maxlength' => 190,
                'placeholder' => __('42, or !42 to exclude', 'tallystick'),
            ]),
            $this->select('actor', __('User', 'tallystick'), $users),
            $this->select('outcome', __('Outcome', 'tallystick'), Labels::outcomes()),
            $this->input('since', __('From', 'tallystick'), ['type' => 'date']),
            $this->input('until', __('To', 'tallystick'), ['type' => 'date']),
            Ui::button(__('Filter', 'tallystick'), ['type' => 'submit']),
            $this->chosen === []
                ? null
                : Html::link(admin_url('admin.php?page=tallystick'), __('Clear filters', 'tallystick')),
            $this->alertLink(),
        );
    }

    private function alertLink(): ?Html
    {
        $filter = http_build_query(array_diff_key($this->values(), [
            'since' => true,
            'until' => true,
        ]), arg_separator: '&');

        return $filter === '' || !current_user_can(Roles::MANAGE_SETTINGS)
            ? null
            : Html::link(
                admin_url('admin.php?page=tallystick-alerts&filter=' . rawurlencode($filter)),
                __('Create an alert from these filters', 'tallystick'),
            );
    }

    /** @param array<string, scalar> $attributes */
    private function input(string $name, string $label, array $attributes): Html
    {
        return Ui::labelled($label, Html::tag('input', ['name' => $name, 'value' => $this->chosen[$name] ?? '']
        + $attributes));
    }

    /** @param array<array-key, string> $options */
    private function select(string $name, string $label, array $options): Html
    {
        $chosen = $this->chosen[$name] ?? '';
        $options += $chosen === '' ? [] : [ltrim($chosen, '!') => ltrim($chosen, '!')];
        $negations = [];
        foreach ($options as $value => $text) {
            $negations["!{$value}"] = $value === 'me'
                ? __('Not me', 'tallystick')
                : sprintf(/* translators: %s: a value of a filter. */ __('Not: %s', 'tallystick'), $text);
        }

        return Ui::labelled($label, Html::tag(
            'select',
            ['name' => self::parameter($name)],
            Ui::options(['' => __('Any', 'tallystick')] + $options, $chosen),
            Html::tag('optgroup', ['label' => __('All except', 'tallystick')], Ui::options($negations, $chosen)),
        ));
    }

    /** In wp-admin, `action` has a meaning of its own. */
    private static function parameter(string $name): string
    {
        return $name === 'action' ? 'event' : $name;
    }
}

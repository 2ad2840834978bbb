<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Screens;

use Tallystick\Alerts\AlertSettings;
use Tallystick\Alerts\Rule;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Reading\Screens\FilterControls;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/** The rules as a form, and the rules that such a form has sent. */
final class RuleRows
{
    public function __construct(
        private readonly FilterControls $controls,
    ) {}

    public function render(): Html
    {
        $rules = array_map(
            static fn(mixed $row): Rule => new Rule($row),
            array_values(Items::of(AlertSettings::shown(Options::ALERTS))),
        );
        $unused = array_diff_key(
            self::presets(),
            array_flip(array_map(static fn(Rule $rule): string => $rule->stored['filter'], $rules)),
        );
        $offer = static fn(string $filter, array $preset): Html => Controls::choice(
            ['type' => 'checkbox', 'name' => Options::ALERTS . '[' . md5($filter) . '][preset]', 'value' => $filter],
            (string) $preset['name'],
        );

        return Controls::group(Options::ALERTS, ...[
            ...array_map($this->row(...), array_keys($rules), $rules),
            $this->row(count($rules), new Rule([
                'name' => ' ',
                'filter' => Input::text('settings-updated') === '' ? Input::text('filter') : '',
            ])),
            Html::p(Html::tag(
                'strong',
                [],
                $unused === [] ? null : __('Or tick ready-made rules to add them:', 'tallystick'),
            )),
            Html::div('tallystick-checklist', ...array_map(
                static fn(Html $box): Html => Html::div(null, $box),
                array_map($offer, array_keys($unused), $unused),
            )),
            Controls::help(Options::ALERTS, __(
                'Whatever the rules say, an alert is always sent when the key is copied, an entry is redacted, or a setting is weakened or changed in the database.',
                'tallystick',
            )),
        ]);
    }

    /** @return list<Rule> Of what the form sent, or of a plain list. */
    public static function rules(mixed $given): array
    {
        $rules = array_map(self::rule(...), array_map(Items::of(...), Items::of($given)));

        return array_values(array_filter($rules, static fn(Rule $rule): bool => $rule->stored['name'] !== ''));
    }

    /** @param array<array-key, mixed> $row */
    private static function rule(array $row): Rule
    {
        [$preset, $filter] = [Scalars::text($row['preset'] ?? null), Scalars::text($row['filter'] ?? null)];
        $chosen = array_diff(array_map(static fn(mixed $value): string => trim(Scalars::text(
            $value,
        )), Items::of($row['is'] ?? null)), ['']);
        $was = self::values($filter);
        // A rule keeps its place in the log only while its filter is spelled the same.
        $isSame =
            !array_key_exists('is', $row) || $chosen === array_replace($chosen, $was) && count($chosen) === count($was);

        return new Rule(match (true) {
            array_key_exists('remove', $row) => [],
            $preset !== '' => ['filter' => $preset] + (self::presets()[$preset] ?? []),
            $isSame => $row,
            default => ['filter' => http_build_query($chosen, arg_separator: '&')]
                + array_diff_key($row, ['name' => ''])
                + [
                    'name' => Scalars::text($row['name'] ?? null) === ''
                        ? implode(', ', self::described($chosen))
                        : $row['name'],
                ],
        });
    }

    /** @return array<string, array<string, int|string>> By filter. */
    private static function presets(): array
    {
        $presets = [
            'action=login_failed' => [
                'name' => __('Many failed logins', 'tallystick'),
                'threshold' => 10,
                'minutes' => 10,
                'quiet' => 60,
            ],
            'action=vault_access' => ['name' => __('A vault was opened', 'tallystick')],
            'action=vault_credential_added,vault_credential_edited,vault_credential_removed' => ['name' => __(
                'Credentials were changed',
                'tallystick',
            )],
            'action=deleted' => ['name' => __('A record was deleted for good', 'tallystick')],
            'field_name=client' => ['name' => __('A record moved to another client', 'tallystick')],
            'action=plugin_installed,plugin_activated,plugin_deactivated,plugin_deleted' => ['name' => __(
                'Plugins were added or removed',
                'tallystick',
            )],
            'action=file_edited' => ['name' => __('Code was changed in the file editor', 'tallystick')],
            'action=log_exported,records_exported,content_exported' => ['name' => __(
                'Data was exported',
                'tallystick',
            )],
        ];
        foreach (array_map(
            static fn(mixed $row): array => (new Rule($row))->stored,
            Items::of(Options::OUTBOUND[Options::ALERTS]),
        ) as $rule) {
            $presets[$rule['filter']] = ['name' => Labels::rule($rule['name'])] + $rule;
        }

        return $presets;
    }

    /** @return array<string, string> */
    private static function values(string $filter): array
    {
        /** @var array<string, string> */
        return array_filter(wp_parse_args($filter), is_string(...));
    }

    /**
     * @param array<array-key, string> $values
     * @return list<string>
     */
    private static function described(array $values): array
    {
        return array_map(FilterControls::describe(...), array_map(strval(...), array_keys($values)), $values);
    }

    private function row(int $place, Rule $rule): Html
    {
        [$name, $values, $isNew] = [
            Options::ALERTS . "[{$place}]",
            self::values($rule->stored['filter']),
            $rule->stored['name'] === '',
        ];
        $input = static fn(
            string $key,
            string $label,
            string $type,
            ?string $hint = null,
        ): Html => Ui::labelled($label, Html::tag('input', [
            'name' => "{$name}[{$key}]",
            'value' => $rule->stored[$key] ?? '',
            'type' => $type,
            'placeholder' => $hint,
        ]));
        $chips = array_map(static fn(string $text): Html => Html::tag(
            'span',
            ['class' => 'tallystick-chip'],
            $text,
        ), self::described($values));

        return Html::tag(
            'details',
            [
                'class' => 'tallystick-rule',
                'id' => $isNew ? 'tallystick-new-rule' : null,
                'open' => $isNew && $values !== [],
            ],
            Html::tag(
                'summary',
                [],
                Html::tag(
                    'strong',
                    [],
                    $isNew ? __('Add a rule of your own', 'tallystick') : Labels::rule($rule->stored['name']),
                ),
                ...$chips,
            ),
            Html::hidden("{$name}[filter]", $isNew ? '' : $rule->stored['filter']),
            Html::div(
                'tallystick-fields',
                $input('name', __('Name', 'tallystick'), 'text'),
                $input('to', __('Send to', 'tallystick'), 'text', __('The recipients above', 'tallystick')),
                $input('threshold', __('After this many events', 'tallystick'), 'number'),
                $input('minutes', __('Within this many minutes', 'tallystick'), 'number'),
                $input('quiet', __('Minutes before the next alert', 'tallystick'), 'number'),
            ),
            Html::p(__('Send an alert for entries that match all of these:', 'tallystick')),
            $this->controls->render($values, static fn(string $filter): string => "{$name}[is][{$filter}]"),
            $isNew
                ? null
                : Html::p(Controls::choice(
                    ['type' => 'checkbox', 'name' => "{$name}[remove]", 'value' => '1'],
                    __('Remove this rule', 'tallystick'),
                )),
        );
    }
}

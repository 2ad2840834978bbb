<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\FormerNames;
use Tallystick\Base\Names;
use Tallystick\Bridge\Client;
use Tallystick\Reading\Filter;
use Tallystick\Reading\Meanings;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Picker;
use Tallystick\Ui\Ui;

/** The inputs that make a filter, and words for what they hold. The log and the alert rules share them. */
final class FilterControls
{
    private const PICKED = ['actor', 'record', 'client', 'field_name'];

    /** These are set by links, and have an input only while they are. */
    private const RARE = ['log', 'object', 'request', 'since', 'until'];

    /** @var array{actions: list<string>, types: list<string>}|null */
    private ?array $facets = null;

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param array<string, string> $values
     * @param Closure(string): (string|null) $inputName Null for a filter that the form has elsewhere.
     */
    public function render(array $values, Closure $inputName): Html
    {
        $grid = function (string $prefix) use ($values, $inputName): Html {
            $controls = [];
            foreach (self::labels() as $name => $label) {
                [$input, $value] = [$inputName($prefix . $name), $values[$prefix . $name] ?? ''];
                $isShown = $input !== null && ($value !== '' || !in_array($name, self::RARE, strict: true));
                $controls[] = $isShown ? Ui::labelled($label, $this->control($name, $input, $value)) : null;
            }

            return Html::div('tallystick-fields', ...$controls);
        };

        return Html::join(
            $grid(''),
            Html::tag(
                'details',
                ['open' => preg_grep('/^' . Filter::NOT . '/', array_keys($values)) !== []],
                Html::tag('summary', [], __('Leave out entries', 'tallystick')),
                Html::tag('fieldset', ['aria-label' => __('Leave out entries', 'tallystick')], $grid(Filter::NOT)),
            ),
        );
    }

    /** As in "User: admin". */
    public static function describe(string $name, string $value): string
    {
        $plain = str_starts_with($name, Filter::NOT) ? substr($name, strlen(Filter::NOT)) : $name;

        return sprintf(
            $plain === $name
                /* translators: 1: the name of a filter, 2: its value. */
                ? __('%1$s: %2$s', 'tallystick')
                /* translators: 1: the name of a filter, 2: its value. */
                : __('%1$s: all except %2$s', 'tallystick'),
            self::labels()[$plain] ?? $plain,
            self::word($plain, $value),
        );
    }

    /** @return array<string, string> */
    private static function labels(): array
    {
        return [
            'actor' => __('User', 'tallystick'),
            'record' => __('Record', 'tallystick'),
            'client' => __('Client', 'tallystick'),
            'field_name' => __('Field', 'tallystick'),
            'family' => __('Category', 'tallystick'),
            'action' => __('Action', 'tallystick'),
            'type' => __('Type', 'tallystick'),
            'outcome' => __('Outcome', 'tallystick'),
            'address' => __('User’s IP address', 'tallystick'),
            'scope' => __('Scope', 'tallystick'),
            'search' => __('Words', 'tallystick'),
            'log' => __('Log', 'tallystick'),
            'object' => __('Record ID', 'tallystick'),
            'request' => __('Request ID', 'tallystick'),
            'since' => __('From', 'tallystick'),
            'until' => __('To', 'tallystick'),
        ];
    }

    private static function word(string $name, string $value): string
    {
        $one = static fn(string $item): string => match ($name) {
            'actor' => $item === '0' ? __('No user', 'tallystick') : Names::of('user', $item)["user:{$item}"] ?? $item,
            'client' => FormerNames::besides('post', $item)["post:{$item}"] ?? $item,
            'record' => self::title($item),
            'field_name' => Meanings::labelOf($item),
            'family' => Labels::families()[$item] ?? $item,
            'action' => Labels::action($item),
            'type' => Labels::type($item),
            'outcome' => Labels::outcomes()[$item] ?? $item,
            default => $item,
        };

        return $value === '' || $name === 'search' || $name === 'record' && str_contains($value, ',')
            ? $value
            : implode(', ', array_map($one, explode(',', $value)));
    }

    private static function title(string $reference): string
    {
        [$type, $id] = explode(':', $reference, 2) + ['', ''];
        $kind = match (true) {
            $type === 'user' => 'user',
            is_numeric($id) && get_post_type((int) $id) === $type => 'post',
            default => '',
        };

        return Names::of($kind, $id)["{$kind}:{$id}"] ?? $reference;
    }

    private function control(string $name, string $input, string $value): Html
    {
        $options = $this->options($name);

        return match (true) {
            in_array($name, self::PICKED, strict: true) => Picker::input(
                $input,
                "log/{$name}",
                $value,
                self::word($name, $value),
                [
                    'placeholder' => __('Any', 'tallystick'),
                ],
            ),
            $options === null => Html::tag('input', [
                'type' => 'text',
                'name' => $input,
                'value' => $value,
                'maxlength' => 200,
            ]),
            default => Html::tag('select', ['name' => $input], Ui::options(['' => __('Any', 'tallystick')]
            + $options
            + [$value => self::word($name, $value)], $value)),
        };
    }

    /** @return array<array-key, string>|null */
    private function options(string $name): ?array
    {
        $worded = static fn(array $values): array => array_combine(
            array_map(strval(...), $values),
            array_map(static fn(mixed $value): string => self::word($name, (string) $value), $values),
        );

        return match ($name) {
            'family' => Labels::families(),
            'outcome' => Labels::outcomes(),
            'action' => $worded($this->facets()['actions']),
            'type' => $worded([...TrackedTypes::all(), ...$this->facets()['types']]),
            default => null,
        };
    }

    /** @return array{actions: list<string>, types: list<string>} */
    private function facets(): array
    {
        try {
            /** @var array{actions: list<string>, types: list<string>} $facets */
            $facets = $this->facets ?? $this->client->call('facets');

            return $this->facets = $facets;
        } catch (Failure) {
            // The Alerts screen must work while the log does not.
            return $this->facets = ['actions' => [], 'types' => []];
        }
    }
}

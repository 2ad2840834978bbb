<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Tallystick\Base\Options;
use Tallystick\Base\Why;
use Tallystick\Definitions;

/** The inputs and the form that the settings screens share. */
final class Controls
{
    /** @param array<string, Html> $controls By option. */
    public static function form(string $page, array $controls): Html
    {
        add_settings_section('main', '', '__return_null', $page);
        foreach ($controls as $option => $control) {
            add_settings_field($option, esc_html(Labels::setting($option)), $control->print(...), $page, 'main');
        }
        ob_start();
        settings_errors();
        settings_fields($page);
        do_settings_sections($page);
        submit_button();

        return Html::tag(
            'form',
            ['method' => 'post', 'action' => 'options.php'],
            Html::trusted((string) ob_get_clean()),
        );
    }

    public static function lines(string $option, string $help, mixed $value = null): Html
    {
        $lines = Options::asList($value ?? Options::setting($option));
        $attributes = [
            'name' => $option,
            'rows' => min(12, max(4, count($lines) + 2)),
            'class' => 'regular-text code',
            'aria-label' => Labels::setting($option),
            'aria-describedby' => "{$option}-help",
        ];

        return Html::join(Html::tag('textarea', $attributes, implode("\n", $lines)), self::help($option, $help));
    }

    public static function help(string $option, string $text): Html
    {
        return Html::tag('p', ['class' => 'description', 'id' => "{$option}-help"], $text);
    }

    /**
     * @param array<array-key, string> $labels By value.
     */
    public static function checklist(string $option, array $labels, string $help): Html
    {
        $chosen = Options::list($option);
        $box = static fn(int|string $value, string $label): Html => Html::tag(
            'label',
            [],
            Html::tag('input', [
                'type' => 'checkbox',
                'name' => "{$option}[]",
                'value' => $value,
                'checked' => in_array((string) $value, $chosen, strict: true),
            ]),
            " {$label}",
        );

        return self::group(
            $option,
            Html::div('tallystick-checklist', ...array_map($box, array_keys($labels), $labels)),
            self::help($option, $help),
        );
    }

    /** @param array<string, scalar> $attributes */
    public static function choice(array $attributes, string $label): Html
    {
        return Html::join(Html::tag('label', [], Html::tag('input', $attributes), " {$label}"), Html::tag('br'));
    }

    public static function group(string $option, Html ...$choices): Html
    {
        return Html::tag(
            'fieldset',
            [],
            Html::tag('legend', ['class' => 'screen-reader-text'], Labels::setting($option)),
            ...$choices,
        );
    }

    public static function reason(): Html
    {
        return Ui::labelled(
            __('Reason', 'tallystick'),
            Html::tag('input', [
                'type' => 'text',
                'name' => 'reason',
                'size' => 40,
                'maxlength' => 1000,
                'required' => true,
            ]),
        );
    }

    public static function reasonForChange(): Html
    {
        return Html::div('tallystick-reason', Ui::labelled(
            __('Reason for this change (optional)', 'tallystick'),
            Html::tag('input', [
                'type' => 'text',
                'name' => Why::INPUT,
                'maxlength' => Definitions::REASON_CHARS,
                'autocomplete' => 'off',
            ]),
        ));
    }
}

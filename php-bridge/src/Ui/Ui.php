<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Tallystick\Base\Failure;
use Tallystick\Bridge\Fix;

/** Small parts that several screens use, in core's own markup. */
final class Ui
{
    public static function notice(string $kind, Html|string ...$text): Html
    {
        return Html::tag(
            'div',
            ['class' => "notice notice-{$kind} inline", 'role' => $kind === 'error' ? 'alert' : 'status'],
            Html::p(...$text),
        );
    }

    public static function failure(Failure $failure): Html
    {
        return self::notice('error', $failure->toError()->get_error_message());
    }

    public static function panel(string $title, ?Html ...$body): Html
    {
        return Html::tag('section', ['class' => 'tallystick-panel'], Html::tag('h2', [], $title), ...$body);
    }

    /** @param array<string, scalar|null> $attributes */
    public static function button(string $text, array $attributes = []): Html
    {
        return Html::tag('button', $attributes + ['type' => 'button', 'class' => 'button'], $text);
    }

    public static function labelled(string $label, Html ...$controls): Html
    {
        return Html::tag('label', ['class' => 'tallystick-labelled'], Html::tag('span', [], $label), ...$controls);
    }

    /** @param array<array-key, string> $options By value. */
    public static function options(array $options, string $selected = ''): Html
    {
        $option = static fn(int|string $value, string $label): Html => Html::tag(
            'option',
            ['value' => $value, 'selected' => (string) $value === $selected],
            $label,
        );

        return Html::join(...array_map($option, array_keys($options), $options));
    }

    /** @param array<string, Html|string|null> $rows By label; those without a value are left out. */
    public static function facts(array $rows): Html
    {
        $rows = array_filter($rows, static fn(Html|string|null $value): bool => $value !== null && $value !== '');
        $row = static fn(int|string $label, Html|string|null $value): Html => Html::join(
            Html::tag('dt', [], (string) $label),
            Html::tag('dd', [], $value),
        );

        return Html::tag('dl', ['class' => 'tallystick-facts'], ...array_map($row, array_keys($rows), $rows));
    }

    public static function code(?string $text): ?Html
    {
        return $text === null ? null : Html::tag('code', [], $text);
    }

    public static function badge(string $tone, string $text): Html
    {
        return Html::tag('span', ['class' => "tallystick-badge is-{$tone}"], $text);
    }

    /** @return array{Html, Html} */
    public static function beforeAndAfter(?string $old, ?string $new): array
    {
        $side = static fn(string $tag, string $text): Html => (
            $text === '' ? Html::join('—') : Html::tag($tag, [], $text)
        );

        return [$side('del', (string) $old), $side('ins', (string) $new)];
    }

    /** How long ago, with the exact time on hover. */
    public static function time(int $moment): Html
    {
        $ago = (time() - $moment) < 60
            ? __('Just now', 'tallystick')
            : sprintf(/* translators: %s: a length of time. */ __('%s ago', 'tallystick'), human_time_diff($moment));

        return Html::tag(
            'time',
            ['datetime' => gmdate('c', $moment), 'title' => self::exactTime($moment)],
            $moment > (time() + 60) ? self::exactTime($moment) : $ago,
        );
    }

    public static function exactTime(int $moment): string
    {
        /* translators: A date and time, in PHP's notation. */
        return (string) wp_date(__('F j, Y, H:i:s T', 'tallystick'), $moment);
    }

    /** A message area that scripts fill. */
    public static function message(): Html
    {
        return Html::tag('p', ['class' => 'tallystick-message', 'data-message' => true, 'role' => 'status']);
    }

    public static function fix(Fix $fix): Html
    {
        return Html::join(
            Html::p($fix->advice),
            "\n",
            $fix->code === null
                ? null
                : Html::tag('pre', ['style' => 'white-space: pre-wrap; overflow-wrap: anywhere'], $fix->code),
        );
    }

    /**
     * @param list<string> $headings
     * @param list<list<Html|string>> $rows
     */
    public static function table(array $headings, array $rows): ?Html
    {
        $line = static fn(string $tag, array $cells): Html => Html::tag('tr', [], ...array_map(
            static fn(Html|string $cell): Html => Html::tag($tag, ['scope' => $tag === 'th' ? 'col' : null], $cell),
            $cells,
        ));

        return (
            $rows === []
                ? null
                : Html::tag(
                    'table',
                    ['class' => 'widefat striped tallystick-paths'],
                    Html::tag('thead', [], $line('th', $headings)),
                    Html::tag('tbody', [], ...array_map(static fn(array $cells): Html => $line('td', $cells), $rows)),
                )
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Choices;
use Tallystick\Base\Fields;
use Tallystick\Base\Wire;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/**
 * One field of a projected record, as an input or as text.
 *
 * @phpstan-import-type Field from Fields
 */
final class FieldInput
{
    /**
     * @param Field $field
     * @param array<string, mixed> $record
     */
    public function __construct(
        private readonly string $type,
        private readonly string $name,
        private readonly array $field,
        private readonly array $record,
    ) {}

    /** Maps and lists of rows have a shape that only their own plugin knows. */
    public function isEditable(): bool
    {
        // A list of choices or references would be saved back as a single one.
        $isSeveral =
            ($this->field['multiple'] ?? false) && (count($this->items()) > 1 || $this->field['kind'] === 'choice');

        return (
            !in_array($this->field['kind'], ['map', 'term'], strict: true)
            && !$isSeveral
            && array_filter($this->items(), is_array(...)) === []
        );
    }

    public function control(?string $typed, ?string $refusedField): Html
    {
        $value = $typed ?? $this->text();
        $attributes = [
            'name' => "tallystick[{$this->name}]",
            'aria-invalid' => $refusedField === $this->name ? 'true' : null,
        ];
        $options = FieldOptions::of($this->name, $this->field);
        // An input would drop the line breaks of a value that has some.
        $isLong = $this->isList() || $this->field['kind'] === 'notes' || str_contains($this->text(), "\n");
        $type = ['date' => 'date', 'email' => 'email'][$this->field['kind']] ?? 'text';
        // A browser would empty, or refuse to send, an odd value that the record already has.
        $isOdd =
            $value !== ''
            && (
                $type === 'date'
                && preg_match('/^\d{4}-\d\d-\d\d$/', $value) !== 1
                || $type === 'email'
                && is_email($value) === false
            );
        $control = match (true) {
            FieldOptions::isPicked($this->field) => FieldOptions::picker(
                "{$this->type}/" . rawurlencode($this->name),
                $this->field,
                $value,
                $attributes,
            ),
            $options !== null => Html::tag('select', $attributes, Ui::options(['' => __('— None —', 'tallystick')]
            + $options
            + [$this->text() => $this->display()], $value)),
            // A browser drops the first line break of a text area.
            $isLong => Html::tag(
                'textarea',
                $attributes + ['rows' => 3],
                (string) preg_replace('/^\R/', "\n$0", $value),
            ),
            default => Html::tag('input', $attributes + ['type' => $isOdd ? 'text' : $type, 'value' => $value]),
        };
        $label = $this->isList()
            /* translators: %s: a field's name. */
            ? sprintf(__('%s (one on each line)', 'tallystick'), $this->field['label'])
            : $this->field['label'];
        $shown = Html::hidden("tallystick_shown[{$this->name}]", $this->text());

        return Html::div($isLong ? 'is-wide' : null, Ui::labelled($label, $control), $shown);
    }

    /** Null where it is empty. */
    public function readOnly(): ?Html
    {
        return (
            $this->display() === ''
                ? null
                : Html::div(
                    'tallystick-labelled',
                    Html::tag('span', [], $this->field['label']),
                    Html::p($this->display()),
                )
        );
    }

    /**
     * @param Field $field
     * @return string|list<string>
     */
    public static function parse(array $field, string $text): string|array
    {
        return (
            in_array($field['kind'], ['list', 'urls'], strict: true)
                ? array_values(array_diff(array_map(trim(...), explode("\n", $text)), ['']))
                : $text
        );
    }

    private function isList(): bool
    {
        return in_array($this->field['kind'], ['list', 'urls'], strict: true);
    }

    /** @return array<array-key, mixed> */
    private function items(): array
    {
        /** @var array<array-key, mixed>|scalar|null $value */
        $value = $this->record[$this->name];

        return is_array($value) ? $value : [$value];
    }

    private function text(): string
    {
        $line = static fn(mixed $item): string => is_scalar($item) || $item === null
            ? (string) ($item === false ? 0 : $item)
            : Wire::json($item);

        return implode($this->isList() ? "\n" : ', ', array_map($line, $this->items()));
    }

    private function display(): string
    {
        /** @var array<array-key, mixed>|scalar|null $worded */
        $worded = self::worded($this->name, $this->field, $this->record);

        return is_string($worded) && $worded !== $this->text() ? $worded : Labels::choice($this->text());
    }

    /**
     * A field's value with names for its references and labels for its choices.
     *
     * @param Field $field
     * @param array<string, mixed> $record
     */
    public static function worded(string $name, array $field, array $record): mixed
    {
        return match (true) {
            in_array($field['kind'], ['user', 'post', 'term'], strict: true)
                => $record["{$name}_name"] ?? $record[$name] ?? null,
            is_bool($record[$name] ?? null) => $record[$name] === true
                ? __('Yes', 'tallystick')
                : __('No', 'tallystick'),
            default => (Choices::labels($field) === [] ? null : $record["{$name}_label"] ?? null) ?? $record[$name]
                ?? null,
        };
    }
}

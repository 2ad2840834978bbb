<?php

declare(strict_types=1);

namespace Tallystick\Ui;

/** Markup that is safe to print. Any plain string put into it is escaped, so logged text stays text. */
final class Html
{
    private const VOID = ['input', 'img', 'br', 'hr'];

    private function __construct(
        public readonly string $markup,
    ) {}

    /**
     * An attribute that is null or false is left out.
     *
     * @param array<string, scalar|null> $attributes
     */
    public static function tag(string $name, array $attributes = [], self|string|null ...$children): self
    {
        $opening = $name;
        foreach (array_filter(
            $attributes,
            static fn(mixed $value): bool => !in_array($value, [null, false], strict: true),
        ) as $attribute => $value) {
            $text =
                $attribute === 'href' || $attribute === 'src'
                    ? esc_url((string) $value)
                    : self::escape((string) $value);
            $opening .= $value === true ? " {$attribute}" : " {$attribute}=\"{$text}\"";
        }

        return new self(
            in_array($name, self::VOID, strict: true)
                ? "<{$opening}>"
                : "<{$opening}>" . self::join(...$children)->markup . "</{$name}>",
        );
    }

    public static function p(self|string|null ...$children): self
    {
        return self::tag('p', [], ...$children);
    }

    public static function hint(self|string|null ...$children): self
    {
        return self::tag('p', ['class' => 'description'], ...$children);
    }

    public static function div(?string $class, self|string|null ...$children): self
    {
        return self::tag('div', ['class' => $class], ...$children);
    }

    public static function link(string $url, self|string|null ...$children): self
    {
        return self::tag('a', ['href' => $url], ...$children);
    }

    public static function hidden(string $name, string $value): self
    {
        return self::tag('input', ['type' => 'hidden', 'name' => $name, 'value' => $value]);
    }

    public static function join(self|string|null ...$parts): self
    {
        return new self(implode('', array_map(static fn(self|string|null $part): string => $part instanceof self
            ? $part->markup
            : self::escape((string) $part), $parts)));
    }

    /** For what WordPress has made. */
    public static function trusted(string $markup): self
    {
        return new self($markup);
    }

    public function print(): void
    {
        print $this->markup;
    }

    /** Not esc_html(), which would show a logged `&lt;` as `<`. */
    private static function escape(string $text): string
    {
        return htmlspecialchars($text, ENT_QUOTES | ENT_SUBSTITUTE, 'UTF-8');
    }
}

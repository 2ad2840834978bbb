<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Wire;

/**
 * Words for what is known of one field.
 *
 * @phpstan-import-type Fact from Drift
 */
final class FactWords
{
    private const LONGEST = 200;

    /**
     * @param Fact $fact
     * @param array<string, string> $names
     */
    public static function of(array $fact, string $kind = '', array $names = []): string
    {
        /** @var string|array<array-key, mixed> $value */
        $value = $fact['value'] ?? '';
        if ($fact['state'] !== 'unknown') {
            $isWords = is_array($value) && array_is_list($value) && array_filter($value, is_string(...)) === $value;

            $word = static fn(string $stored): string => (
                $names["{$kind}:{$stored}"] ?? $names["choice:{$stored}"] ?? $stored
            );

            return self::shorten(match (true) {
                is_string($value) => $word($value),
                $isWords => implode(', ', array_map($word, array_map(strval(...), $value))),
                default => Wire::json($value),
            });
        }

        return match ($value) {
            'redacted' => __('(unknown: a secret)', 'tallystick'),
            'cut' => __('(unknown: too long to log whole)', 'tallystick'),
            'erased' => __('(unknown: erased from the log)', 'tallystick'),
            'damaged' => __('(unknown: the log is damaged)', 'tallystick'),
            'automatic' => __('(unknown: set by WordPress)', 'tallystick'),
            default => __('(unknown)', 'tallystick'),
        };
    }

    public static function shorten(string $text): string
    {
        return mb_strlen($text) > self::LONGEST ? mb_substr($text, 0, self::LONGEST) . '…' : $text;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/** A change of one field, as a trigger has noted it or as an entry tells it. Being in a set is a field of its own. */
final class Change
{
    public function __construct(
        public readonly string $thing,
        public readonly string $field,
        public readonly mixed $old,
        public readonly mixed $new,
        public readonly int $actor,
        public readonly int $request = 0,
    ) {}

    /** @return list<self> */
    public static function ofSet(string $thing, string $kind, array $old, array $new, int ...$by): array
    {
        return [
            ...array_map(
                static fn($item) => new self($thing, "{$kind} {$item}", '1', null, ...$by),
                self::without($old, $new),
            ),
            ...array_map(
                static fn($item) => new self($thing, "{$kind} {$item}", null, '1', ...$by),
                self::without($new, $old),
            ),
        ];
    }

    /** Two terms may have one name, so each item takes only one of its like away. */
    private static function without(array $items, array $others): array
    {
        foreach ($others as $other) {
            $place = array_search((string) $other, array_map(strval(...), $items), true);
            $items = $place === false ? $items : array_diff_key($items, [$place => true]);
        }

        return $items;
    }

    /** Whether this entry tells of what these writes did together. */
    public function tellsOf(self $first, self $last): bool
    {
        return (
            $this->actor === $first->actor
            && self::fits($this->old, $first->old)
            && self::fits($this->new, $last->new)
        );
    }

    /** An entry claims nothing of a value that is unknown or cut, and nothing of the parts that it withholds. */
    private static function fits(mixed $told, mixed $real): bool
    {
        if (preg_match('/\[(unknown|cut: )/', self::text($told)) === 1) {
            return true;
        }
        $parts = array_map(static fn($part) => preg_quote($part, '/'), explode('[redacted]', self::text($told)));

        return count($parts) === 1
            ? self::text($told) === self::text($real)
            : preg_match('/^' . implode('.*', $parts) . '$/sD', self::text($real)) === 1;
    }

    /** The manual counts 5 and "5" as the same, and so a missing value and an empty one. */
    public static function text(mixed $value): string
    {
        return (
            is_array($value) ? json_encode(array_map(self::text(...), $value), JSON_UNESCAPED_UNICODE) : (string) $value
        );
    }

    public function __toString(): string
    {
        [$old, $new] = array_map(static fn($value) => mb_strimwidth(self::text($value), 0, 60, '…'), [
            $this->old,
            $this->new,
        ]);

        return "user {$this->actor} changed {$this->field} of {$this->thing} from “{$old}” to “{$new}”";
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/** A change of one field, as a trigger has noted it or as an entry tells it. Being in a set is a field of its own. */
final class Change
{
    /** What an entry has where it does not claim a value. */
    private const UNCLAIMED = '/\[(redacted|unknown|cut: )/';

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
                array_diff($old, $new),
            ),
            ...array_map(
                static fn($item) => new self($thing, "{$kind} {$item}", null, '1', ...$by),
                array_diff($new, $old),
            ),
        ];
    }

    /** Whether this entry tells of what these writes did together. */
    public function tellsOf(self $first, self $last): bool
    {
        $claims = static fn($told, $real): bool => (
            preg_match(self::UNCLAIMED, self::text($told)) === 1
            || self::text($told) === self::text($real)
        );

        return $this->actor === $first->actor && $claims($this->old, $first->old) && $claims($this->new, $last->new);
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

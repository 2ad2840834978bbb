<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Generator;
use SensitiveParameter;
use stdClass;
use Tallystick\Base\Items;
use Tallystick\Base\Wire;

/**
 * A request for the core, as the members of a JSON object.
 *
 * Large arguments stay the PHP values that they are, which costs no memory, and become JSON a piece at a time.
 */
final class Request
{
    private const LARGE_BYTES = 1 << 20;
    private const PIECE_BYTES = 128 << 10;

    /** What is kept of each long text where the whole cannot be. */
    private const SHORT_BYTES = 64 << 10;

    /** Encrypting a request for the disk takes this many times its weight. */
    private const COPIES_TO_KEEP = 8;

    /** @param array<array-key, mixed>|null $largeArgs Null where $members has the arguments. */
    private function __construct(
        #[SensitiveParameter]
        private readonly string $members,
        #[SensitiveParameter]
        private readonly ?array $largeArgs,
    ) {}

    /**
     * @param string $members All but `args`, each followed by a comma.
     * @param array<array-key, mixed> $args
     */
    public static function of(string $members, #[SensitiveParameter] array $args): self
    {
        return self::weigh($args, self::LARGE_BYTES) > self::LARGE_BYTES
            ? new self($members, $args)
            : new self($members . '"args":' . Wire::json((object) $args), null);
    }

    /** @param string $members Each followed by a comma. */
    public function with(#[SensitiveParameter] string $members): self
    {
        return new self($members . $this->members, $this->largeArgs);
    }

    public function isLarge(): bool
    {
        return $this->largeArgs !== null;
    }

    /** The same, with each long text cut as one past the limit would be. */
    public function shortened(): self
    {
        return $this->largeArgs === null
            ? $this
            : self::of($this->members, Wire::shorten($this->largeArgs, self::SHORT_BYTES));
    }

    /** Whether the whole of it can be encrypted for the disk without running out of memory. */
    public function canBeKept(): bool
    {
        return (
            $this->largeArgs === null
            || Wire::hasRoomFor(self::COPIES_TO_KEEP * self::weigh($this->largeArgs, PHP_INT_MAX))
        );
    }

    public function json(): string
    {
        return $this->largeArgs === null
            ? "{{$this->members}}"
            : implode('', iterator_to_array($this->pieces(), preserve_keys: false));
    }

    /** @return Generator<string> Joined, they are json(). */
    public function pieces(): Generator
    {
        $piece = '{' . $this->members;
        if ($this->largeArgs !== null) {
            $piece .= '"args":';
            foreach (self::parts((object) $this->largeArgs) as $part) {
                $piece .= $part;
                if (strlen($piece) >= self::PIECE_BYTES) {
                    yield $piece;
                    $piece = '';
                }
            }
        }
        yield $piece . '}';
    }

    /** @return Generator<string> */
    private static function parts(#[SensitiveParameter] mixed $value): Generator
    {
        if (self::weigh($value, self::PIECE_BYTES) <= self::PIECE_BYTES) {
            yield Wire::json($value);
        } elseif (is_string($value)) {
            yield from self::partsOfText($value);
        } else {
            $isList = is_array($value) && array_is_list($value);
            $separator = $isList ? '[' : '{';
            foreach (is_object($value) ? get_object_vars($value) : Items::of($value) as $key => $item) {
                yield $isList ? $separator : $separator . Wire::json((string) $key) . ':';
                yield from self::parts($item);
                $separator = ',';
            }
            yield $isList ? ']' : '}';
        }
    }

    /** @return Generator<string> */
    private static function partsOfText(#[SensitiveParameter] string $text): Generator
    {
        yield '"';
        for ($start = 0; $start < strlen($text); $start = $end) {
            $end = Wire::endOfCharacter($text, $start + self::PIECE_BYTES);
            yield substr(Wire::json(substr($text, $start, $end - $start)), 1, -1);
        }
        yield '"';
    }

    /** About the length of its JSON. The count stops once it is past $enough. */
    private static function weigh(#[SensitiveParameter] mixed $value, int $enough): int
    {
        if (!is_array($value) && !$value instanceof stdClass) {
            return is_string($value) ? strlen($value) : 0;
        }
        $weight = 0;
        foreach ((array) $value as $item) {
            $weight += 24 + (is_string($item) ? strlen($item) : self::weigh($item, $enough - $weight));
            if ($weight > $enough) {
                break;
            }
        }

        return $weight;
    }
}

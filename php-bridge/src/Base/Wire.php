<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Tallystick\Definitions;

/**
 * Turns any PHP value into JSON for the core.
 *
 * What JSON cannot say goes under a key that starts with `$`: `$bytes` for a string that is not
 * UTF-8, `$class` for an object's class, and `$cut` for whatever is past the limits.
 */
final class Wire
{
    private const FLAGS =
        JSON_UNESCAPED_UNICODE | JSON_UNESCAPED_SLASHES | JSON_INVALID_UTF8_SUBSTITUTE | JSON_THROW_ON_ERROR;

    /** How much more memory an array can take than its serialized text, with room for two and their JSON. */
    private const ARRAY_GROWTH = 40;

    private int $bytesLeft = Definitions::VALUE_BYTES;
    private int $itemsLeft = Definitions::VALUE_ITEMS;

    /** @var array<int, true> The objects that the walk is inside of. */
    private array $ancestors = [];

    /** For a request whose values have been through value(). Stray bytes elsewhere become U+FFFD. */
    public static function json(#[\SensitiveParameter] mixed $request): string
    {
        return (string) wp_json_encode($request, self::FLAGS);
    }

    public static function value(#[\SensitiveParameter] mixed $value): mixed
    {
        $isPlain =
            $value === null
            || is_string($value) && strlen($value) <= Definitions::VALUE_BYTES && preg_match('//u', $value) === 1;

        return $isPlain ? $value : (new self())->walk($value, 0);
    }

    /** Anything that is not a scalar is no name. */
    public static function name(mixed $name): mixed
    {
        return is_scalar($name) ? self::value((string) $name) : null;
    }

    /** A value as WordPress stored it. No class is instantiated, and no code of one runs. */
    public static function unstore(#[\SensitiveParameter] ?string $stored): mixed
    {
        // Where opening it could exhaust PHP's memory, it is logged as the text it is.
        if ($stored === null || !is_serialized($stored) || !self::hasRoomFor(strlen($stored) * self::ARRAY_GROWTH)) {
            return $stored;
        }
        // An enum case would be loaded in spite of allowed_classes.
        if (preg_match('/(^|[;{}])E:\d+:"/', $stored) === 1) {
            return $stored;
        }

        // Text that only looks serialized raises a notice, and is then kept as the text it is.
        return self::orElse(Warnings::silence(static fn(): mixed => unserialize($stored, [
            'allowed_classes' => false,
        ])), $stored);
    }

    /**
     * Cuts each long text in what has been through value().
     *
     * @param array<array-key, mixed> $items
     * @return array<array-key, mixed>
     */
    public static function shorten(#[\SensitiveParameter] array $items, int $bytes): array
    {
        if (is_string($items['$bytes'] ?? null) && strlen($items['$bytes']) > $bytes) {
            return self::cut((string) base64_decode($items['$bytes'], strict: true));
        }
        foreach ($items as $key => $item) {
            if (is_array($item)) {
                $items[$key] = self::shorten($item, $bytes);
            } elseif (is_string($item) && strlen($item) > $bytes) {
                $start = substr($item, 0, self::endOfCharacter($item, $bytes));
                $items[$key] = array_key_exists('$cut', $items) ? $start : self::cut($item) + ['start' => $start];
            }
        }

        return $items;
    }

    /** The first place from $place on that is not inside a UTF-8 character. */
    public static function endOfCharacter(#[\SensitiveParameter] string $text, int $place): int
    {
        $last = min(strlen($text), $place + 3);
        while ($place < $last && (ord($text[$place]) & 0xC0) === 0x80) {
            $place++;
        }

        return min($place, $last);
    }

    public static function hasRoomFor(int $bytes): bool
    {
        $limit = wp_convert_hr_to_bytes((string) ini_get('memory_limit'));

        return $limit <= 0 || ((int) Host::call('memory_get_usage', true) + $bytes) < $limit;
    }

    private static function orElse(mixed $value, string $stored): mixed
    {
        return $value === false ? $stored : $value;
    }

    private function walk(mixed $value, int $depth): mixed
    {
        $this->itemsLeft--;

        return match (true) {
            is_string($value) => $this->text($value),
            is_float($value) => is_finite($value) ? $value : (string) $value,
            is_array($value) => $this->items($value, $depth),
            is_object($value) => $this->members($value, $depth),
            $value === null || is_scalar($value) => $value,
            default => get_debug_type($value),
        };
    }

    /** @return string|array<string, mixed> */
    private function text(string $text): string|array
    {
        // Short strings are always kept, so that one huge item does not cost its neighbours.
        $room = max($this->bytesLeft, 256);
        $this->bytesLeft -= strlen($text);
        if (strlen($text) > $room) {
            return self::cut($text) + ['start' => substr($text, 0, $room)];
        }

        return preg_match('//u', $text) === 1 ? $text : ['$bytes' => base64_encode($text)];
    }

    /**
     * @param array<array-key, mixed> $items
     * @return array<array-key, mixed>
     */
    private function items(array $items, int $depth): array
    {
        if ($depth >= Definitions::VALUE_DEPTH || count($items) > $this->itemsLeft) {
            return self::cut(self::outline($items));
        }
        $keys = array_map(self::key(...), array_keys($items));
        $walked = array_combine($keys, array_map(fn(mixed $item): mixed => $this->walk($item, $depth + 1), $items));

        // Handing back the original lets its copy go at once.
        return $this->itemsLeft > 0 && $walked === $items ? $items : $walked;
    }

    /** @return array<array-key, mixed> */
    private function members(object $object, int $depth): array
    {
        $members =
            get_mangled_object_vars($object)
            + ($object instanceof \DateTimeInterface ? ['date' => $object->format('c')] : []);
        $class = ['$class' => (string) ($members['__PHP_Incomplete_Class_Name'] ?? $object::class)];
        $id = spl_object_id($object);
        if ($object instanceof \Closure || array_key_exists($id, $this->ancestors)) {
            return $class;
        }
        unset($members['__PHP_Incomplete_Class_Name']);
        // A private or protected member's name has its scope in front, between NUL bytes.
        $names = array_map(
            static fn(int|string $name): string => (string) preg_replace('/^\0.*\0/s', '', (string) $name),
            array_keys($members),
        );
        $this->ancestors[$id] = true;
        $walked = $this->items(array_combine($names, $members), $depth);
        unset($this->ancestors[$id]);

        return $class['$class'] === 'stdClass' ? $walked : $class + $walked;
    }

    private static function key(int|string $key): int|string
    {
        return match (true) {
            is_int($key) => $key,
            preg_match('//u', $key) !== 1 => '$bytes:' . base64_encode($key),
            preg_match('/^\$+(bytes|class|cut)/', $key) === 1 => '$' . $key,
            default => $key,
        };
    }

    /**
     * What a cut array's length and digest are taken of.
     *
     * @param array<array-key, mixed> $items
     */
    private static function outline(array $items): string
    {
        try {
            return serialize($items);
        } catch (\Throwable) {
            return '';
        }
    }

    /** @return array<string, array{bytes: int, sha256: string}> */
    private static function cut(string $whole): array
    {
        return ['$cut' => ['bytes' => strlen($whole), 'sha256' => hash('sha256', $whole)]];
    }
}

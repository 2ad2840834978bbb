<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/** One act, with the seed of its choices and perhaps some trouble. It is written `act:seed` or `act:seed:trouble`. */
final class Step
{
    /** Of a hundred steps that can have trouble, how many get each kind. `site-plugin.php` makes most of them happen. */
    private const TROUBLES = [
        'overlap' => 6,
        'slow' => 2,
        'kill' => 3,
        'exit' => 5,
        'failed-read' => 6,
        'fast-clock' => 2,
    ];

    private function __construct(
        public readonly string $name,
        public readonly int $seed,
        public readonly ?string $trouble = null,
    ) {}

    /**
     * @param list<string> $without Acts to leave out.
     * @return list<self> The last one tampers, in every other run.
     */
    public static function drawn(int $seed, int $count, array $without): array
    {
        $dice = new Dice($seed);
        $weighted = static fn(array $weights): array => array_merge(...array_map(
            static fn($name, $weight) => array_fill(0, $weight, $name),
            array_keys($weights),
            $weights,
        ));
        $names = $weighted(array_map(
            static fn(Act $act): int => $act->weight,
            array_diff_key(Act::all(), array_flip($without)),
        ));
        $troubles = array_pad($weighted(self::TROUBLES), 100, null);
        $steps = [];
        foreach (range(1, $count) as $_) {
            $name = $dice->one($names);
            $trouble = $dice->one($troubles);
            $steps[] = new self($name, $dice->upTo(99_999), Act::all()[$name]->takesTrouble ? $trouble : null);
        }

        return ($seed % 2) === 0 ? [...$steps, new self('tamper', $dice->upTo(99_999))] : $steps;
    }

    public static function parse(string $text): self
    {
        [$name, $seed, $trouble] = explode(':', $text) + ['', '0', null];
        if (!array_key_exists($name, Act::all()) || $trouble !== null && !array_key_exists($trouble, self::TROUBLES)) {
            throw new \InvalidArgumentException("There is no step \"{$text}\".");
        }

        return new self($name, (int) $seed, $trouble);
    }

    public function act(): Act
    {
        return Act::all()[$this->name];
    }

    public function __toString(): string
    {
        return rtrim("{$this->name}:{$this->seed}:{$this->trouble}", ':');
    }
}

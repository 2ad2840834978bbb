<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

use Closure;

/** Something that people do on a site. The files in acts/ have them all. */
final class Act
{
    /** @param Closure(Stage, Dice): mixed $play It makes all of its choices with the dice. */
    private function __construct(
        public readonly int $weight,
        public readonly Closure $play,
        public readonly bool $isOnTwin,
        public readonly bool $takesTrouble,
    ) {}

    /** One request that needs no Tallystick, and so is made on the twin too. */
    public static function ordinary(int $weight, Closure $play): self
    {
        return new self($weight, $play, isOnTwin: true, takesTrouble: true);
    }

    /** One request about the register. */
    public static function ofRegister(int $weight, Closure $play): self
    {
        return new self($weight, $play, isOnTwin: false, takesTrouble: true);
    }

    /** Any number of requests, which run without trouble, so that the act can judge their outcome. */
    public static function errand(int $weight, Closure $play): self
    {
        return new self($weight, $play, isOnTwin: false, takesTrouble: false);
    }

    /** The same, on the twin too. */
    public static function ordinaryErrand(int $weight, Closure $play): self
    {
        return new self($weight, $play, isOnTwin: true, takesTrouble: false);
    }

    /** @return array<string, self> */
    public static function all(): array
    {
        static $all = null;

        return $all ??= array_merge(...array_map(static fn($file) => require $file, glob(__DIR__ . '/acts/*.php')));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** One object of each class for the request, made on first use. A constructor's parameters are filled by their types. */
final class Services
{
    /** @var array<class-string, object> */
    private static array $made = [];

    /**
     * @template T of object
     * @param class-string<T> $class
     * @return T
     */
    public static function get(string $class): object
    {
        /** @var T */
        return self::$made[$class] ??= self::make($class);
    }

    public static function has(string $class): bool
    {
        return array_key_exists($class, self::$made);
    }

    /** @param class-string $class */
    private static function make(string $class): object
    {
        $reflection = new \ReflectionClass($class);
        /** @var list<class-string> $needs */
        $needs = array_map(
            static fn(\ReflectionParameter $parameter): string => (string) $parameter->getType(),
            $reflection->getConstructor()?->getParameters() ?? [],
        );

        return $reflection->newInstance(...array_map(self::get(...), $needs));
    }
}

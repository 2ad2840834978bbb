<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** The names of the clients, locations and users that were deleted while records referred to them. */
final class FormerNames
{
    private const OPTION = 'tallystick_former_names';

    /** @return array<string, string> As Names::of() gives them, and the deleted ones marked as such. */
    public static function besides(string $kind, mixed ...$values): array
    {
        $names = Names::of($kind, ...$values);
        foreach ($kind === 'user' || $kind === 'post' ? Fields::ids(...$values) : [] as $id) {
            $former = array_key_exists("{$kind}:{$id}", $names) ? null : self::of("{$kind}:{$id}");
            /* translators: %s: the name of a client, a location or a person. */
            $names += $former === null ? [] : ["{$kind}:{$id}" => sprintf(__('%s (deleted)', 'tallystick'), $former)];
        }

        return $names;
    }

    /** @param string $reference Such as `post:12`. */
    public static function of(string $reference): ?string
    {
        return self::all()[$reference][0] ?? null;
    }

    /** A person's address is kept as a hash, by which an erasure finds them. */
    public static function keep(string $reference, string $name, string $email = ''): void
    {
        update_option(self::OPTION, [$reference => [$name, self::digest($email)]] + self::all(), autoload: false);
    }

    public static function erase(string $email): void
    {
        $kept = array_filter(
            self::all(),
            static fn(array $former): bool => $email === '' || $former[1] !== self::digest($email),
        );
        if ($kept !== self::all()) {
            update_option(self::OPTION, $kept, autoload: false);
        }
    }

    /** @return array<array-key, array{string, string}> */
    private static function all(): array
    {
        return array_map(static fn(mixed $former): array => [
            Scalars::text(Items::of($former)[0] ?? ''),
            Scalars::text(Items::of($former)[1] ?? ''),
        ], Items::of(get_option(self::OPTION)));
    }

    private static function digest(string $email): string
    {
        return $email === '' ? '' : hash('sha256', strtolower($email));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** State that is signed, so that it comes back from the database under test, or from a browser, as it was. */
final class Signed
{
    /**
     * With WordPress's salts, which every process has.
     *
     * @param array<array-key, mixed> $state
     */
    public static function pack(array $state): string
    {
        return self::sign($state, self::slot(), wp_salt('auth'));
    }

    /** @return array<array-key, mixed>|null */
    public static function unpack(string $packed): ?array
    {
        return self::open($packed, self::slot(), [wp_salt('auth')]);
    }

    /** @return array<array-key, mixed>|null What store() or keep() was last given. */
    public static function option(string $name): ?array
    {
        return self::newest(
            $name,
            in_array($name, Options::AUTOLOADED_STATE, strict: true) ? Options::peek($name) : get_option($name),
        );
    }

    /**
     * For state whose loss, or whose older version, only has work done again.
     *
     * @param array<array-key, mixed> $state
     */
    public static function store(string $name, array $state): void
    {
        if ($state !== self::option($name) || !SealedSettings::areInLog()) {
            update_option($name, self::dated($name, $state), autoload: false);
        }
    }

    /**
     * For state that nobody may take back. It is copied to the data folder, and the newer of the two counts.
     *
     * @param array<array-key, mixed> $state
     */
    public static function keep(string $name, array $state): void
    {
        if ($state === self::option($name) && SealedSettings::areInLog()) {
            return;
        }
        $signed = self::dated($name, $state);
        update_option($name, $signed, autoload: in_array($name, Options::AUTOLOADED_STATE, strict: true));
        GuardedFile::replace(self::file($name), $signed);
    }

    /** Shows that the plugin wrote a row about this subject. Null where this process has no key for that. */
    public static function mark(string $subject): ?string
    {
        $key = SealedSettings::copy()['state_key'] ?? null;

        return $key === null ? null : hash_hmac('sha256', "mark:{$subject}", $key);
    }

    /** @return array<array-key, mixed>|null */
    private static function newest(string $name, mixed $stored): ?array
    {
        $version = self::newestVersion($name, $stored);

        return match (true) {
            $version !== null => $version['state'],
            SealedSettings::areInLog() => null,
            // As release 1 stored it. The upgrade signs it afresh.
            default => is_array($stored) ? $stored : self::unpack(Scalars::text($stored)),
        };
    }

    /** @return array{at: int, state: array<array-key, mixed>}|null */
    private static function newestVersion(string $name, mixed $stored): ?array
    {
        $copy = (string) strstr((string) Host::call('file_get_contents', self::file($name)), "\n");
        /** @var list<array{at: int, state: array<array-key, mixed>}> $versions */
        $versions = array_filter(array_map(
            static fn(string $signed): ?array => self::open(trim($signed), self::slot() . "{$name}:", self::keys()),
            [Scalars::text($stored), $copy],
        ));
        usort($versions, static fn(array $one, array $other): int => $other['at'] <=> $one['at']);

        return $versions[0] ?? null;
    }

    /** @param array<array-key, mixed> $state */
    private static function dated(string $name, array $state): string
    {
        // After the copy in the data folder, even if a clock that had leapt ahead has dated that.
        $at = max((int) (microtime(true) * 1e6), (self::newestVersion($name, null)['at'] ?? 0) + 1);
        $version = ['at' => $at, 'state' => $state];

        return self::sign($version, self::slot() . "{$name}:", self::keys()[0]);
    }

    /** @return non-empty-list<string> The log's own key outlives a change of salts. Salts that are in the database prove nothing. */
    private static function keys(): array
    {
        $own = SealedSettings::copy()['state_key'] ?? null;

        return match (true) {
            $own === null => [wp_salt('auth')],
            Constants::text('AUTH_KEY') === Constants::text('AUTH_SALT') => [$own],
            default => [$own, wp_salt('auth')],
        };
    }

    /** @param array<array-key, mixed> $state */
    private static function sign(array $state, string $slot, #[\SensitiveParameter] string $key): string
    {
        $text = base64_encode((string) wp_json_encode($state, JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_SLASHES));

        return hash_hmac('sha256', $slot . $text, $key) . $text;
    }

    /**
     * @param list<string> $keys
     * @return array<array-key, mixed>|null
     */
    private static function open(string $signed, string $slot, #[\SensitiveParameter] array $keys): ?array
    {
        $text = substr($signed, 64);
        $holds = static fn(string $key): bool => hash_equals(
            hash_hmac('sha256', $slot . $text, $key),
            substr($signed, 0, 64),
        );

        /** @var array<array-key, mixed>|null */
        return array_filter($keys, $holds) === []
            ? null
            : json_decode((string) base64_decode($text, strict: true), associative: true);
    }

    private static function slot(): string
    {
        return 'tallystick-verify:' . get_current_blog_id() . ':';
    }

    private static function file(string $name): string
    {
        return Paths::state() . "/.ht{$name}.php";
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;

/**
 * The settings as the log last sealed them, from the core's copy in the data folder. The options table has only a
 * proposal: anyone with the database can write there.
 *
 * @phpstan-type Copy array{
 *     is_whole: bool, values: array<string, array{value: mixed, at: int}>, disputed: array<string, string>,
 *     checked: int, state_key: string, hold_key: string
 * }
 */
final class SealedSettings
{
    /** A filter that has the core renew the copy, and gives it. */
    public const RENEW = 'tallystick_renew_settings';

    /** How long a long-running process goes on with what it has read. */
    public const TRUSTED_SECONDS = 3;

    /** @var array<string, array{Copy|null, float}> By table prefix, with the time of reading. */
    private static array $copies = [];

    /** @var array<string, array<string, mixed>> What has been worked out from each copy. */
    private static array $derived = [];

    /** @return Copy|null Null while this process can use neither the data folder nor the core. */
    public static function copy(): ?array
    {
        $known = self::$copies[Database::wpdb()->prefix] ?? null;
        if ($known !== null && microtime(true) < ($known[1] + self::TRUSTED_SECONDS)) {
            return $known[0];
        }
        $text = (string) Host::call('file_get_contents', Paths::state() . '/.htsettings.php');
        /** @var Copy|null $copy */
        $copy = json_decode((string) strstr($text, "\n"), associative: true);
        // Others compare it at every write, which is instant only while it is the very same array.
        self::take($copy === null || $copy === ($known[0] ?? null) ? $known[0] ?? null : $copy);
        // A site that is being installed does not have its options yet.
        $mayRenew = !wp_installing() && !doing_action('wp_initialize_site');
        if ($mayRenew && ($copy === null || self::hasNews())) {
            /** @var Copy|null $renewed */
            $renewed = apply_filters(self::RENEW, null);
            self::take($renewed ?? $copy ?? $known[0] ?? null);
        }

        return self::$copies[Database::wpdb()->prefix][0];
    }

    /** @param Copy|null $copy */
    public static function take(?array $copy): void
    {
        self::$copies[Database::wpdb()->prefix] = [$copy, microtime(true)];
        self::$derived = [];
    }

    public static function forget(): void
    {
        self::$copies = [];
    }

    /** False for a log that is empty, or that release 1 wrote last. */
    public static function areInLog(): bool
    {
        return self::copy()['is_whole'] ?? false;
    }

    /** @return string|array<array-key, mixed>|null Null where there is no copy. */
    public static function value(string $name): string|array|null
    {
        $copy = self::copy();

        /** @var string|array<array-key, mixed>|null */
        return $copy === null
            ? null
            : (self::$derived[Database::wpdb()->prefix][$name] ??= Options::plain(
                $name,
                $copy['values'][$name]['value'] ?? null,
            ));
    }

    /**
     * For an answer that depends on Options::SETTINGS alone, and is asked for at every write.
     *
     * @template T
     * @param Closure(): T $derive
     * @return T
     */
    public static function derived(string $question, Closure $derive): mixed
    {
        /** @var T */
        return self::areInLog() && !Options::areFiltered()
            ? (self::$derived[Database::wpdb()->prefix][$question] ??= $derive())
            : $derive();
    }

    /** Whether an autoloaded option differs in a way that has not been looked into. Another server may have changed it. */
    public static function hasNews(): bool
    {
        /** @var array<string, string> $stored */
        $stored = array_intersect_key(wp_load_alloptions(), Options::SEALED);
        $sealed = self::copy()['values'] ?? [];
        foreach ($stored as $name => $text) {
            /** @var array<array-key, mixed>|scalar|null $expected */
            $expected = $sealed[$name]['value'] ?? Options::SEALED[$name] ?? null;
            // Nearly always, and much cheaper than what follows.
            if ($sealed !== [] && $text === (is_array($expected) ? serialize($expected) : $expected)) {
                continue;
            }
            $value = Options::plain($name, Wire::unstore(Scalars::text($text)));
            if ($value !== self::value($name) && self::digest($value) !== (self::copy()['disputed'][$name] ?? null)) {
                return true;
            }
        }

        return false;
    }

    public static function digest(mixed $value): string
    {
        return hash('sha256', Wire::json($value));
    }
}

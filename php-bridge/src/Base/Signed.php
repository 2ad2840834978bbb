<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** State that is signed with WordPress's salts, so that it comes back from the database under test, or from a browser, as it was. */
final class Signed
{
    /** @param array<array-key, mixed> $state */
    public static function pack(array $state): string
    {
        $text = base64_encode(Wire::json($state));

        return self::signature($text) . $text;
    }

    /** @return array<array-key, mixed>|null */
    public static function unpack(string $packed): ?array
    {
        $text = substr($packed, 64);

        /** @var array<array-key, mixed>|null */
        return hash_equals(self::signature($text), substr($packed, 0, 64))
            ? json_decode((string) base64_decode($text, strict: true), associative: true)
            : null;
    }

    /** @return array<array-key, mixed>|null */
    public static function option(string $name): ?array
    {
        return self::unpack(Scalars::text(get_option($name)));
    }

    /** @param array<array-key, mixed> $state */
    public static function store(string $name, array $state): void
    {
        update_option($name, self::pack($state), autoload: false);
    }

    private static function signature(string $text): string
    {
        return hash_hmac('sha256', 'tallystick-verify:' . get_current_blog_id() . ":{$text}", wp_salt('auth'));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;
use Tallystick\Definitions;
use WP_REST_Request;

/**
 * Why the changes that are being made are made. It is sealed with each of them.
 *
 * @phpstan-type Given array{reason?: string, reverts?: int, restores?: string}
 */
final class Why
{
    /** Any form or REST request can have it. */
    public const INPUT = 'tallystick_reason';

    /** @var Given|null */
    private static ?array $given = null;

    /** @var array<int, Given|null> For each REST call that has a reason, what was given before it. */
    private static array $beforeCalls = [];

    /**
     * @template T
     * @param Given $why
     * @param Closure(): T $work
     * @return T
     * @throws Failure
     */
    public static function during(array $why, Closure $work): mixed
    {
        self::check($why['reason'] ?? '');
        /** @var Given $given */
        $given = array_filter($why, static fn(int|string $part): bool => $part !== '') + self::now();
        $outer = self::$given;
        self::change($given);
        try {
            return $work();
        } finally {
            self::change($outer);
        }
    }

    /** @return Given */
    public static function now(): array
    {
        // WordPress sends its bulk edit in the address.
        /** @var string|array<array-key, mixed> $posted */
        $posted = $_POST[self::INPUT] ?? (array_key_exists('bulk_edit', $_GET) ? $_GET[self::INPUT] ?? '' : '');

        return self::$given ?? ($posted === '' ? [] : ['reason' => trim(Scalars::text(wp_unslash($posted)))]);
    }

    /** As the block editor sends it. */
    public static function takeFromRest(mixed $response, mixed $_handler, WP_REST_Request $request): mixed
    {
        $reason = trim(Scalars::text($request[self::INPUT]));
        try {
            self::check($reason);
        } catch (Failure $failure) {
            return $failure->toError();
        }
        if ($reason !== '') {
            self::$beforeCalls[spl_object_id($request)] = self::$given;
            self::change(['reason' => $reason]);
        }

        return $response;
    }

    /** The reason is that call's alone, and not that of what the same request does afterwards. */
    public static function dropFromRest(mixed $response, mixed $_handler, WP_REST_Request $request): mixed
    {
        if (array_key_exists(spl_object_id($request), self::$beforeCalls)) {
            self::change(self::$beforeCalls[spl_object_id($request)]);
            unset(self::$beforeCalls[spl_object_id($request)]);
        }

        return $response;
    }

    /** @throws Failure */
    public static function check(string $reason): void
    {
        if (mb_strlen($reason) > Definitions::REASON_CHARS) {
            throw new Failure(sprintf(
                /* translators: %s: a number. */
                __('A reason can have at most %s characters.', 'tallystick'),
                number_format_i18n(Definitions::REASON_CHARS),
            ));
        }
    }

    /** @param Given|null $given */
    private static function change(?array $given): void
    {
        // Changes that wait for their net effect are logged now, with the reason that they were made for.
        do_action('tallystick_reason_changing');
        self::$given = $given;
    }
}

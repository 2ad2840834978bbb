<?php

declare(strict_types=1);

namespace Tallystick\Base;

use WP_Session_Tokens;
use WP_User;

/** Who is working as another user. */
final class Impersonation
{
    private const LONGEST_SWITCH = 5;

    /** @var array<int, int> By user: who is behind them, or 0. */
    private static array $impersonators = [];

    /** 0 for nobody. */
    public static function behind(WP_User $user): int
    {
        $behind = (int) Scalars::whole(apply_filters(
            'tallystick_impersonator',
            self::$impersonators[$user->ID] ??= self::behindSession($user->ID),
            $user,
        ));

        return $behind === $user->ID ? 0 : $behind;
    }

    /** The session says so, as User Switching writes it. A cookie would not do, since its owner can drop it. */
    private static function behindSession(int $user): int
    {
        $token = PHP_SAPI === 'cli' || !function_exists('wp_get_session_token') ? '' : wp_get_session_token();
        $behind = 0;
        for ($step = 0; $token !== '' && $step < self::LONGEST_SWITCH; $step++) {
            $session = Items::of(WP_Session_Tokens::get_instance($behind > 0 ? $behind : $user)->get($token));
            $from = (int) Scalars::whole($session['switched_from_id'] ?? null);
            [$behind, $token] = $from > 0
                ? [$from, Scalars::text($session['switched_from_session'] ?? null)]
                : [$behind, ''];
        }

        return $behind;
    }

    /** For the rest of a request in which someone has begun to work as $user. */
    public static function note(int $user, int $behind): void
    {
        self::$impersonators[$user] = $behind;
    }
}

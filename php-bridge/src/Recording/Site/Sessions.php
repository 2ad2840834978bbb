<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Actor;
use Tallystick\Base\Impersonation;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Hooks;
use Tallystick\Recording\Erased;
use WP_Session_Tokens;
use WP_User;

/**
 * Sessions that begin, whichever plugin is behind that. A plugin for a second factor ends the session that
 * the password began, so a login is logged only once it is clear that the session stays.
 */
final class Sessions extends Collector
{
    protected const FAMILY = 'login';

    /** @var array<int, string|null> For each user who is logging in, the new session's token. Some plugins make none. */
    private array $beginning = [];

    /** @var array<int, true> The users for whom this request has made a session. */
    private array $made = [];

    /** @var array<int, true> Those whose new session has been logged, and may yet be announced. */
    private array $logged = [];

    /** @var array<int, Actor> By the user whose session someone else has begun. */
    private array $switchers = [];

    /**
     * Someone who may edit a user and begins a session as them is behind it, whichever plugin lets them.
     *
     * @param array<array-key, mixed> $session
     * @return array<array-key, mixed>
     */
    public function making(array $session, int $id): array
    {
        $this->made[$id] = true;
        $actor = Actor::now();
        $hasPassword = did_action('wp_authenticate') > 0 || did_action('login_init') > 0;
        if (
            $actor->user === null
            || $actor->user->ID === $id
            || $hasPassword
            || wp_get_session_token() === ''
            || !user_can($actor->user, 'edit_user', $id)
        ) {
            return $session;
        }
        $this->switchers[$id] = $actor;

        return $session + ['switched_from_id' => $actor->via['impersonator'][0] ?? $actor->user->ID];
    }

    public function cookieSet(#[\SensitiveParameter] mixed ...$cookie): void
    {
        $id = (int) Scalars::whole($cookie[3] ?? null);
        // Older versions of WordPress begin a new session when a user changes their own password.
        $isRenewal =
            did_action('profile_update') > 0
            && (Items::of(wp_parse_auth_cookie('', 'logged_in'))['username'] ?? null) === Reporter::user($id)[2];
        if (array_key_exists($id, $this->made) && !$isRenewal) {
            $this->beginning[$id] = Scalars::text($cookie[5] ?? null);
        }
    }

    public function announced(mixed $_login, mixed $user = null): void
    {
        if (
            $user instanceof WP_User
            && (array_key_exists($user->ID, $this->beginning) || !array_key_exists($user->ID, $this->logged))
        ) {
            $this->beginning += [$user->ID => null];
            // After every other plugin's listener, which may end the request.
            Services::get(Hooks::class)->collect('wp_login', self::class, 'settle', Hooks::LAST);
        }
    }

    public function settle(): void
    {
        [$beginning, $this->beginning] = [$this->beginning, []];
        foreach ($beginning as $id => $token) {
            $user = get_userdata($id);
            if ($user !== false && ($token === null || WP_Session_Tokens::get_instance($id)->verify($token))) {
                $this->begin($user);
            }
        }
    }

    /** On User Switching's own hook. */
    public function switched(int $id, mixed $from): void
    {
        $this->switchers[$id] ??= Actor::of(new WP_User(Scalars::id($from)));
        unset($this->beginning[$id]);
        $this->begin(new WP_User($id));
    }

    public function switchedBack(int $id, mixed $from): void
    {
        Services::get(SessionEnds::class)->excuse($from);
        unset($this->beginning[$id]);
        Impersonation::note($id, 0);
        $this->reporter->report(
            'user_switched_back',
            Reporter::user(Scalars::id($from) > 0 ? Scalars::id($from) : $id),
        );
    }

    public function switchedOff(int $id): void
    {
        Actor::of(new WP_User($id))->act(fn(): mixed => $this->reporter->report(
            'user_switched_off',
            Reporter::user($id),
        ));
    }

    private function begin(WP_User $user): void
    {
        [$switcher, $this->logged[$user->ID]] = [$this->switchers[$user->ID] ?? null, true];
        unset($this->made[$user->ID], $this->switchers[$user->ID]);
        if ($switcher === null) {
            Erased::welcomeBack($user->ID);
            Impersonation::note($user->ID, 0);
            Actor::of($user)->act(fn(): mixed => $this->reporter->report('logged_in', Reporter::user($user)));

            return;
        }
        $switcher->act(fn(): mixed => $this->reporter->report('user_switched', Reporter::user($user)));
        Impersonation::note($user->ID, $switcher->via['impersonator'][0] ?? (int) $switcher->user?->ID);
    }

    /** The token of a session that has no entry yet, so that its end needs none either. */
    public function unlogged(int $id): string
    {
        return $this->beginning[$id] ?? '';
    }

    public function forget(int $id): void
    {
        unset($this->logged[$id]);
    }
}

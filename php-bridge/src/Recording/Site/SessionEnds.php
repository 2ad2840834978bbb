<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Actor;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;

/** Sessions that are ended, by a logout or in any other way. One that only expires leaves no trace to log. */
final class SessionEnds extends Collector
{
    protected const FAMILY = 'login';

    /** The user meta in which WordPress keeps them, by the hash of each token. */
    private const KEY = 'session_tokens';

    /** @var array<int, list<string>> The live sessions before a write. */
    private array $before = [];

    /** @var array<int, Actor> Users whose own session this request has ended. */
    private array $leaving = [];

    /** @var array<int, true> Users whose sessions end as part of something that has its own entry. */
    private array $excused = [];

    public function settle(): void
    {
        [$leaving, $this->leaving] = [$this->leaving, []];
        foreach ($leaving as $id => $actor) {
            $actor->act(fn(): mixed => $this->reporter->report('logged_out', Reporter::user($id)));
        }
    }

    public function loggedOut(mixed $id = 0): void
    {
        $user = get_userdata(Scalars::id($id));
        if ($user !== false) {
            $this->leaving[$user->ID] ??= Actor::of($user);
            Services::get(Sessions::class)->forget($user->ID);
            $this->settle();
        }
    }

    public function excuse(mixed $id): void
    {
        $this->excused[Scalars::id($id)] = true;
    }

    public function writing(mixed $_row, mixed $id, mixed $key): void
    {
        if ($key === self::KEY && Scalars::id($id) > 0) {
            $this->before[Scalars::id($id)] = self::live(Scalars::id($id));
            // Who is behind the session can be read only while it lasts.
            Actor::now();
        }
    }

    public function written(mixed $_row, mixed $id, mixed $key): void
    {
        $id = Scalars::id($id);
        if ($key !== self::KEY || array_key_exists($id, $this->excused)) {
            return;
        }
        if ($id === 0) {
            $this->reporter->report('sessions_ended', [null, null, null]);

            return;
        }
        $ended = array_diff($this->before[$id] ?? [], self::live($id), [hash(
            'sha256',
            Services::get(Sessions::class)->unlogged($id),
        )]);
        $others = array_diff($ended, [hash('sha256', wp_get_session_token())]);
        unset($this->before[$id]);
        if ($others !== $ended) {
            $this->leaving[$id] = Actor::now();
        }
        if ($others !== []) {
            $this->reporter->report('sessions_ended', Reporter::user($id), ['metadata' => [
                'sessions' => count($others),
            ]]);
        }
    }

    /** @return list<string> */
    private static function live(int $id): array
    {
        $isLive = static fn(mixed $session): bool => (
            (int) (is_array($session) ? $session['expiration'] ?? 0 : $session) >= time()
        );

        return array_map(
            strval(...),
            array_keys(array_filter(Items::of(get_user_meta($id, self::KEY, single: true)), $isLive)),
        );
    }
}

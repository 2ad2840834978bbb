<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use SensitiveParameter;
use Tallystick\Base\ClientKey;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Recording\Erased;
use Tallystick\Recording\UnderWay;
use WP_User;

/** Accounts: their creation, profile, password and deletion. A password is only ever said to have changed. */
final class Users extends Collector
{
    protected const FAMILY = 'user';

    /** @var array<array-key, array{WP_User|null, int}> By login: accounts that are being saved, as they were, and the site. */
    private array $saving = [];

    /** @param array<string, mixed> $data */
    public function saving(#[SensitiveParameter] array $data, mixed $isUpdate, mixed $id = null): void
    {
        $old = $isUpdate === true ? new WP_User(Scalars::id($id)) : null;
        $this->saving[$old->user_login ?? Scalars::text($data['user_login'] ?? null)] = [$old, get_current_blog_id()];
        UnderWay::begin('user');
    }

    /** A listener may have ended the request after the account was written, and before WordPress told of it. */
    public function finish(): void
    {
        foreach ($this->saving as $login => [$old, $site]) {
            $user = $old ?? get_user_by('login', (string) $login);
            if ($user === false) {
                continue;
            }
            wp_cache_delete($user->ID, 'users');
            Network::onSite(fn(): mixed => $old === null
                ? $this->created($user->ID)
                : $this->updated($old->ID, $old), $site);
        }
    }

    public function created(mixed $id): void
    {
        Services::get(UserMeta::class)->created();
        $user = new WP_User(Scalars::id($id));
        if (!$user->exists()) {
            return;
        }
        unset($this->saving[$user->user_login]);
        $this->reporter->compare(
            'user',
            Reporter::user($user),
            null,
            self::profile($user) + ['roles' => array_values($user->roles)],
            [
                'state' => [
                    "user:{$user->ID}" => [
                        'roles' => SiteState::roles($user->caps),
                        'clients' => SiteState::clients(Items::of(get_user_meta($user->ID, ClientKey::ofThisSite()))),
                    ],
                ],
                'network_state' => ["user:{$user->ID}" => SiteState::accountOf($user)],
            ],
        );
        Services::get(UserMeta::class)->noticeAdministrator($user->ID, [], array_keys(array_filter($user->caps)));
        UnderWay::end('user');
    }

    public function updated(mixed $id, WP_User $old): void
    {
        $new = new WP_User(Scalars::id($id));
        if (!$new->exists() || !$old->exists()) {
            return;
        }
        unset($this->saving[$old->user_login]);
        $named = static fn(WP_User $user): array => ['login' => $user->user_login, 'email' => $user->user_email];
        $this->reporter->compare('user', Reporter::user($new), self::profile($old), self::profile($new), [
            'network_state' => SiteState::change("user:{$new->ID}", $named($old), $named($new)),
        ]);
        if ($new->user_pass !== $old->user_pass) {
            $this->reporter->report('password_changed', Reporter::user($new), [
                'network_state' => self::password($new),
            ]);
        }
        UnderWay::end('user');
    }

    /** This also fires for a new account, before a profile is saved, and when a login renews an old hash. */
    public function passwordSet(#[SensitiveParameter] mixed $_password, mixed $id, mixed $old = null): void
    {
        $user = new WP_User(Scalars::id($id));
        if (!$user->exists() || $old instanceof WP_User && $old->user_pass === $user->user_pass) {
            return;
        }
        if (!doing_filter('authenticate')) {
            $this->reporter->report('password_changed', Reporter::user($user), [
                'network_state' => self::password($user),
            ]);
        } elseif ($old instanceof WP_User) {
            $this->notePassword($user, ['password_before' => SiteState::accountOf($old)['password']]);
        }
    }

    /** Before WordPress 6.2, this is the only hook that wp_set_password() fires. */
    public function cacheCleaned(mixed $id): void
    {
        /** @var list<array{function: string}> $calls */
        $calls = Items::of(Host::call('debug_backtrace', DEBUG_BACKTRACE_IGNORE_ARGS, 20));
        if (str_contains(implode(' ', array_column($calls, 'function')), ' clean_user_cache wp_set_password')) {
            $this->passwordSet(null, $id);
        }
    }

    /** A plugin may have replaced wp_set_password() with one that fires no hook. */
    public function passwordReset(WP_User $user): void
    {
        if (did_action('wp_set_password') === 0) {
            $this->notePassword(new WP_User($user->ID), []);
        }
    }

    /** @param array<string, string> $more */
    private function notePassword(WP_User $user, array $more): void
    {
        Network::onSite(fn(): mixed => $this->reporter->note(Reporter::user($user), self::password($user, $more)));
    }

    /**
     * @param array<string, string> $more
     * @return array<string, array<string, string>>
     */
    private static function password(WP_User $user, array $more = []): array
    {
        return ["user:{$user->ID}" => ['password' => SiteState::accountOf($user)['password']] + $more];
    }

    /** On a network this also fires for a user who only leaves one site, which shows as a loss of roles. */
    public function deleted(mixed $id, mixed $heir, WP_User $user): void
    {
        if (get_userdata(Scalars::id($id)) === false) {
            $this->reporter->report('user_deleted', Reporter::user($user), [
                'whole' => [
                    (Erased::isUser($user->ID) ? [] : self::profile($user)) + ['roles' => array_values($user->roles)],
                    null,
                ],
                'metadata' => $heir === null ? null : ['content_given_to' => Scalars::id($heir)],
                'state' => ["user:{$user->ID}" => null],
                'network_state' => ["user:{$user->ID}" => null],
            ]);
        }
    }

    public function superAdminsSaved(string $_option, mixed $old, mixed $new): void
    {
        $subject = static function (string $login): array {
            $user = get_user_by('login', $login);

            return ['user', $user === false ? null : $user->ID, $login];
        };
        $state = static fn(string $login, string $value): array => (
            $subject($login)[1] === null ? [] : ['user:' . (string) $subject($login)[1] => ['super_admin' => $value]]
        );
        [$old, $new] = [Options::asList($old), Options::asList($new)];
        foreach (array_diff($new, $old) as $login) {
            $this->reporter->insist('administrator_granted', $subject($login), [
                'metadata' => ['of' => 'network'],
                'state' => $state($login, '1'),
            ]);
        }
        foreach (array_diff($old, $new) as $login) {
            $this->reporter->report('super_admin_revoked', $subject($login), ['state' => $state($login, '')]);
        }
    }

    /** @return array<string, string> */
    private static function profile(WP_User $user): array
    {
        return (
            [
                'login' => $user->user_login,
                'email' => $user->user_email,
                'display_name' => $user->display_name,
                'slug' => $user->user_nicename,
                'url' => $user->user_url,
            ] + (is_multisite() ? ['spam' => $user->spam] : [])
        );
    }
}

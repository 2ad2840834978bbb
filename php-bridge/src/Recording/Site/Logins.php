<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use SensitiveParameter;
use Tallystick\Base\Constants;
use Tallystick\Base\RequestContext;
use Tallystick\Base\Wire;
use Tallystick\Recording\Erased;
use WP_Error;
use WP_User;

/** Logins, logouts and password resets. A typed name that is no account's may be a password, and is never kept. */
final class Logins extends Collector
{
    protected const FAMILY = 'login';

    private bool $hasRefusedApplication = false;

    public function loggedIn(mixed $_login, mixed $user = null): void
    {
        if ($user instanceof WP_User) {
            Erased::welcomeBack($user->ID);
        }
        $this->by($user, 'logged_in');
    }

    public function loggedOut(mixed $id = 0): void
    {
        $this->by(get_userdata((int) $id), 'logged_out');
    }

    public function passwordReset(mixed $user): void
    {
        $this->by($user, 'password_reset');
    }

    /** WordPress has no current user yet at a login or a reset, and none any more at a logout. */
    private function by(mixed $user, string $action): void
    {
        if ($user instanceof WP_User) {
            $this->reporter->report($action, Reporter::user($user), [], $user);
        }
    }

    public function resetRequested(mixed $login): void
    {
        $user = get_user_by('login', (string) $login);
        if ($user !== false) {
            $this->reporter->report('password_reset_requested', Reporter::user($user));
        }
    }

    /** WordPress may ask who is calling several times in one request. XML-RPC tells of the failure itself. */
    public function applicationRefused(mixed $error): void
    {
        if (!$this->hasRefusedApplication && !Constants::isOn('XMLRPC_REQUEST')) {
            $this->hasRefusedApplication = true;
            $this->failed(RequestContext::server('PHP_AUTH_USER'), $error);
        }
    }

    public function failed(#[SensitiveParameter] mixed $name, mixed $error = null): void
    {
        if (!$this->reporter->isWanted()) {
            return;
        }
        $name = is_string($name) ? $name : '';
        $user = get_user_by('login', $name);
        $user = $user === false && is_email($name) !== false ? get_user_by('email', $name) : $user;
        $this->recorder->relayNow('login_failed', [
            'account' => $user === false ? null : [$user->ID, Wire::name(Reporter::user($user)[2] ?? "#{$user->ID}")],
            'reason' => Wire::name($error instanceof WP_Error ? $error->get_error_code() : ''),
        ]);
    }
}

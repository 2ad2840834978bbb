<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use SensitiveParameter;
use Tallystick\Base\Actor;
use Tallystick\Base\Constants;
use Tallystick\Base\Input;
use Tallystick\Base\RequestContext;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use WP_Error;
use WP_User;

/** Failed logins, refused pages and password resets. A typed name that is no account's may be a password, and is never kept. */
final class Logins extends Collector
{
    protected const FAMILY = 'login';

    private bool $hasRefusedApplication = false;
    private bool $isResetAskedFor = false;

    public function asked(): void
    {
        $this->isResetAskedFor = true;
    }

    /** A page of the dashboard that the user has no right to. */
    public function denied(): void
    {
        $page = RequestContext::adminFile() . (Input::text('page') === '' ? '' : '?page=' . Input::text('page'));
        $this->reporter->report('access_denied', ['admin_page', $page, null], ['outcome' => 'failure']);
    }

    public function passwordReset(mixed $user): void
    {
        if ($user instanceof WP_User) {
            Actor::of($user)->act(fn(): mixed => $this->reporter->report('password_reset', Reporter::user($user)));
        }
    }

    /** A welcome mail has a key for a reset too, which nobody asked for. */
    public function resetRequested(mixed $login): void
    {
        $user = $this->isResetAskedFor ? get_user_by('login', Scalars::text($login)) : false;
        $this->isResetAskedFor = false;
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

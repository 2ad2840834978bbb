<?php

declare(strict_types=1);

namespace Tallystick\Base;

use WP;
use WP_CLI;
use WP_User;

/** The `context` object of a request: who is acting, and through what. */
final class RequestContext
{
    private string $requestId = '';
    private ?int $process = null;

    /** @var list<mixed> What `$json` was made from. */
    private array $inputs = [];

    private string $json = '';

    /** A forked child is a request of its own. */
    public function requestId(): string
    {
        if ($this->process !== Host::processId()) {
            $this->process = Host::processId();
            $this->requestId = bin2hex(random_bytes(16));
        }

        return $this->requestId;
    }

    public function json(): string
    {
        $actor = Actor::now();
        $inputs = [
            $this->requestId(),
            self::channel($actor),
            $actor->user?->ID,
            $actor->user?->user_login,
            $actor->user?->user_email,
            $actor->via,
            Why::now(),
        ];
        if ($inputs !== $this->inputs) {
            $this->inputs = $inputs;
            $this->json = Wire::json($this->of($actor));
        }

        return $this->json;
    }

    /** @return array<string, mixed> */
    private function of(Actor $actor): array
    {
        $context =
            [
                'request_id' => $this->requestId(),
                'channel' => self::channel($actor),
                'user_id' => $actor->user?->ID,
                'login' => $actor->user?->user_login,
                'email' => $actor->user?->user_email,
            ]
            + $actor->via
            // A visitor's text must not get into the log, and a job is nobody's doing.
            + ($actor->isAutomatic() || $actor->user === null && PHP_SAPI !== 'cli' ? [] : Why::now())
            + ($actor->isOutsider() ? ['is_outsider' => true] : []);

        return $context
        + match (true) {
            PHP_SAPI === 'cli' => ['route' => self::command()],
            $actor->isAutomatic() => self::route(),
            default => self::route() + self::machine(),
        };
    }

    /** A request that only asks to see something. */
    public static function isView(): bool
    {
        return PHP_SAPI !== 'cli' && in_array(self::server('REQUEST_METHOD'), ['GET', 'HEAD'], strict: true);
    }

    /** WordPress's current user. Actor says whether that is who acts. */
    public static function user(): ?WP_User
    {
        // Asking too early would settle who is logged in before every plugin has had its say.
        $mayAsk = did_action('after_setup_theme') > 0 && !doing_filter('determine_current_user');
        /** @var WP_User|null $user */
        $user = $mayAsk ? wp_get_current_user() : $GLOBALS['current_user'] ?? null;

        return $user instanceof WP_User && $user->exists() ? $user : null;
    }

    private static function channel(Actor $actor): string
    {
        return match (true) {
            $actor->isJob => 'cron',
            PHP_SAPI === 'cli' => 'cli',
            Constants::isOn('REST_REQUEST') => self::isFromDashboard() ? 'admin' : 'rest',
            Constants::isOn('XMLRPC_REQUEST') => 'xmlrpc',
            is_admin() => 'admin',
            default => 'front',
        };
    }

    /** The command's name alone: its arguments may be secrets. */
    private static function command(): ?string
    {
        if (!defined('WP_CLI')) {
            return null;
        }
        /** @var WP_CLI\Runner $runner */
        $runner = WP_CLI::get_runner();
        /** @var list<string> $arguments */
        $arguments = $runner->__get('arguments');
        /** @var array{mixed, mixed, list<string>}|string $found */
        $found = $runner->find_command_to_run($arguments);

        return is_array($found) ? implode(' ', ['wp', ...$found[2]]) : 'wp';
    }

    /** @return array<string, mixed> */
    private static function route(): array
    {
        /** @var WP|null $wp */
        $wp = $GLOBALS['wp'] ?? null;

        return [
            'method' => self::server('REQUEST_METHOD'),
            'route' => Wire::name(
                (Constants::isOn('REST_REQUEST') ? $wp?->query_vars['rest_route'] ?? null : null) ?? self::server(
                    'REQUEST_URI',
                ),
            ),
        ];
    }

    /** The dashboard's own screens call the REST API with the user's cookie. */
    private static function isFromDashboard(): bool
    {
        return ($GLOBALS['wp_rest_auth_cookie'] ?? null) === true
        && str_starts_with((string) self::server('HTTP_REFERER'), admin_url());
    }

    /** @return array<string, string|null> */
    private static function machine(): array
    {
        return [
            'remote_addr' => self::server('REMOTE_ADDR'),
            'forwarded_for' => self::server('HTTP_X_FORWARDED_FOR'),
            'user_agent' => self::server('HTTP_USER_AGENT'),
        ];
    }

    public static function server(string $name): ?string
    {
        return is_string($_SERVER[$name] ?? null) ? stripslashes($_SERVER[$name]) : null;
    }

    /** Such as `options.php`. */
    public static function adminFile(): string
    {
        return Scalars::text($GLOBALS['pagenow'] ?? null);
    }

    /** For work that takes several requests and is one act, as an import is. */
    public function goOnWith(string $requestId): void
    {
        [$this->process, $this->requestId] = [Host::processId(), $requestId];
    }

    /** One of our pages in the admin, or the saving of a form of the Settings API. */
    public static function mayBeAboutSettings(): bool
    {
        return self::adminFile() === 'options.php' || str_starts_with(Input::text('page'), 'tallystick');
    }
}

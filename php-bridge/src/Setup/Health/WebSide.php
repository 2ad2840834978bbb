<?php

declare(strict_types=1);

namespace Tallystick\Setup\Health;

use Tallystick\Base\Host;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Paths;
use Tallystick\Base\Services;
use Tallystick\Base\Signed;

/**
 * How the plugin fares under the web server, for WP-CLI, which has another user and other PHP settings.
 *
 * @phpstan-import-type Check from Diagnosis
 */
final class WebSide
{
    private const ACTION = 'tallystick_web_side';
    private const TOKEN_SECONDS = 60;
    private const WAIT_SECONDS = 20;

    /** Answers check() from the web server's side. */
    public static function answer(): void
    {
        if ((int) (Signed::unpack(Input::postedText('token'))[self::ACTION] ?? 0) < time()) {
            wp_send_json_error(status_code: 403);
        }
        wp_send_json_success(['problem' => Services::get(Diagnosis::class)->obstacle()]);
    }

    /** @return Check */
    public static function check(): array
    {
        $token = Signed::pack([self::ACTION => time() + self::TOKEN_SECONDS]);
        $body = Exposure::fetch(
            admin_url('admin-ajax.php'),
            ['action' => self::ACTION, 'token' => $token],
            self::WAIT_SECONDS,
        );
        /** @var array{success?: bool, data?: array{problem: Check|null}} $answer */
        $answer = Items::of(json_decode((string) $body, associative: true));
        $problem = $answer['data']['problem'] ?? null;

        return match (true) {
            ($answer['success'] ?? false) !== true => Diagnosis::result(
                'recommended',
                __('The web server could not be asked whether it can seal entries', 'tallystick'),
                __('Open Tools → Site Health, which checks from the web server’s side.', 'tallystick'),
            ),
            $problem === null => Diagnosis::result('good', __('The web server can seal entries', 'tallystick')),
            default => [
                'label' => __('The web server cannot seal entries', 'tallystick'),
                'advice' => "{$problem['label']}. {$problem['advice']}",
            ] + $problem,
        };
    }

    /** Notes how this host's web requests reach the core. */
    public static function noteWay(?string $way): void
    {
        if (PHP_SAPI !== 'cli' && $way !== null && $way !== self::lastWay()) {
            Host::call('file_put_contents', Paths::state() . '/.htway', $way);
        }
    }

    public static function lastWay(): ?string
    {
        /** @var string|false $way */
        $way = Host::call('file_get_contents', Paths::state() . '/.htway');

        return $way === false ? null : $way;
    }
}

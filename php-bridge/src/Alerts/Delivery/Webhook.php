<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Throwable;
use WP_Error;

/** An HTTP receiver. */
final class Webhook
{
    /** The least that Standard Webhooks recommends. */
    private const SECONDS = 15;

    private const GONE = 410;

    public static function isAddress(string $url): bool
    {
        return (
            preg_match('~^https?://[!-\~]+$~iD', $url) === 1
            && preg_match('/^([\w-]+(\.[\w-]+)*\.?|\[[\da-f:.]+\])$/iD', (string) wp_parse_url($url, PHP_URL_HOST))
            === 1
        );
    }

    /** Safe to show: the rest of the address may be its secret. */
    public static function label(string $url): string
    {
        /** @var array{scheme?: string, host?: string, port?: int}|false $parts */
        $parts = wp_parse_url($url);

        return $parts === false
            ? '?'
            : ($parts['scheme'] ?? '')
            . '://'
            . ($parts['host'] ?? '')
            . rtrim(':' . (string) ($parts['port'] ?? ''), ':');
    }

    /**
     * A redirect is not followed: it would turn the request into a GET that succeeds.
     *
     * @param array{body: string, headers: array<string, string>, ...} $message
     * @return string The start of the answer.
     * @throws Undelivered
     */
    public static function post(#[\SensitiveParameter] string $url, array $message, int $mostBytes = 4096): string
    {
        try {
            $response = wp_remote_post($url, [
                'body' => $message['body'],
                'headers' => $message['headers'],
                'timeout' => self::SECONDS,
                'redirection' => 0,
                'limit_response_size' => $mostBytes,
            ]);
        } catch (Throwable $error) {
            $response = new WP_Error('http_request_failed', Undelivered::from($error)->getMessage());
        }
        if ($response instanceof WP_Error) {
            throw new Undelivered(str_replace($url, self::label($url), $response->get_error_message()));
        }
        $status = (int) wp_remote_retrieve_response_code($response);
        if (intdiv($status, 100) !== 2) {
            // A header that comes twice is a list.
            $header = static fn(string $name): string => (string) current((array) wp_remote_retrieve_header(
                $response,
                $name,
            ));

            $wish = ['header' => $header('retry-after'), 'date' => $header('date')];

            throw self::refusal($status, (int) Services::get(Client::class)->call('retry_after', $wish));
        }

        return wp_remote_retrieve_body($response);
    }

    private static function refusal(int $status, int $pause): Undelivered
    {
        /* translators: %d: an HTTP status. */
        $answer = sprintf(__('The receiver answered with status %d.', 'tallystick'), $status);
        if ($status === self::GONE) {
            $advice = __(
                'That means it wants no more messages, so none are being sent. Under Audit Log → Alerts, remove the address or click “Resume sending”.',
                'tallystick',
            );

            return new Undelivered("{$answer} {$advice}", PHP_INT_MAX);
        }
        if ($pause === 0) {
            return new Undelivered($answer);
        }
        $until = (int) ceil(microtime(true)) + $pause;
        /* translators: %s: a date and time. */
        $wish = sprintf(__('It asked for a pause until %s.', 'tallystick'), (string) wp_date('Y-m-d H:i:s T', $until));

        return new Undelivered("{$answer} {$wish}", $until);
    }
}

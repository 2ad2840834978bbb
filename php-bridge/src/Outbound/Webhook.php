<?php

declare(strict_types=1);

namespace Tallystick\Outbound;

use WP_Error;

/** An HTTP receiver. */
final class Webhook
{
    private const SECONDS = 10;

    public static function isAddress(string $url): bool
    {
        return preg_match('~^https?://~i', $url) === 1 && filter_var($url, FILTER_VALIDATE_URL) !== false;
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
     * @throws Undelivered
     */
    public static function post(#[\SensitiveParameter] string $url, array $message): void
    {
        $response = wp_remote_post($url, [
            'body' => $message['body'],
            'headers' => $message['headers'],
            'timeout' => self::SECONDS,
            'redirection' => 0,
            'limit_response_size' => 4096,
        ]);
        if ($response instanceof WP_Error) {
            throw new Undelivered(str_replace($url, self::label($url), $response->get_error_message()));
        }
        $status = (int) wp_remote_retrieve_response_code($response);
        if (intdiv($status, 100) !== 2) {
            /* translators: %d: an HTTP status. */
            throw new Undelivered(sprintf(__('The receiver answered with status %d.', 'tallystick'), $status));
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

/** A syslog receiver over TCP or TLS. */
final class Syslog
{
    private const SECONDS = 10;

    /** How long a receiver has to close or to object, and how long once it has been seen to stay open. */
    private const CLOSING_MILLISECONDS = 2000;
    private const STAYING_MILLISECONDS = 100;

    /** @var array<string, bool> */
    private static array $staysOpen = [];

    /**
     * Syslog has no receipt. The nearest thing is to close our half and see the receiver close its own in good
     * order, which it does only once it has read all. It need not, so only an error counts as a failure.
     *
     * @param array<string, string>|null $tls PHP's SSL options; null for plain TCP.
     * @return bool Whether the receiver closed.
     * @throws Undelivered
     */
    public static function send(string $place, ?array $tls, string $frames): bool
    {
        if ($tls !== null && !extension_loaded('openssl')) {
            throw new Undelivered(__(
                'Syslog over TLS needs PHP’s openssl extension. Ask your host to turn it on.',
                'tallystick',
            ));
        }

        // Checked first, or each try would send the batch and then fail.
        $closing = [
            'stream_socket_shutdown',
            'stream_get_meta_data',
            ...($tls === null ? [] : ['stream_socket_enable_crypto']),
        ];
        $missing = current(array_diff($closing, array_filter($closing, function_exists(...))));
        if ($missing !== false) {
            throw new Undelivered(Undelivered::lacking($missing));
        }

        return Undelivered::onWarning(static function () use ($place, $tls, $frames): bool {
            $context = stream_context_create([
                'ssl' => ($tls ?? [])
                    + ['crypto_method' => STREAM_CRYPTO_METHOD_TLSv1_2_CLIENT | STREAM_CRYPTO_METHOD_TLSv1_3_CLIENT],
            ]);
            $stream = stream_socket_client(
                ($tls === null ? 'tcp' : 'tls') . "://{$place}",
                timeout: self::SECONDS,
                context: $context,
            );
            if (
                $stream === false
                || !stream_set_timeout($stream, self::SECONDS)
                || fwrite($stream, $frames) !== strlen($frames)
            ) {
                throw self::unread();
            }
            if ($tls !== null) {
                stream_socket_enable_crypto($stream, false);
            }
            stream_socket_shutdown($stream, STREAM_SHUT_WR);
            $patience = self::$staysOpen[$place] ?? false ? self::STAYING_MILLISECONDS : self::CLOSING_MILLISECONDS;
            $hasClosed = self::awaitClose($stream, $patience);
            self::$staysOpen[$place] = !$hasClosed;

            return $hasClosed;
        });
    }

    /**
     * Whatever the receiver sends is read: closing a socket with unread bytes would discard what is still on its way.
     *
     * @param resource $stream
     * @throws Undelivered
     */
    private static function awaitClose($stream, int $milliseconds): bool
    {
        stream_set_timeout($stream, intdiv($milliseconds, 1000), ($milliseconds % 1000) * 1000);
        $deadline = microtime(true) + ($milliseconds / 1000);
        do {
            $answer = fread($stream, 8192);
            if (stream_get_meta_data($stream)['timed_out']) {
                return false;
            }
            if ($answer === false) {
                throw self::unread();
            }
        } while ($answer !== '' && microtime(true) < $deadline);

        return $answer === '';
    }

    private static function unread(): Undelivered
    {
        return new Undelivered(__('The receiver did not accept all of the data that was sent.', 'tallystick'));
    }
}

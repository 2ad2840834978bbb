<?php

declare(strict_types=1);

namespace Tallystick\Outbound;

/** A syslog receiver over TCP or TLS. */
final class Syslog
{
    private const SECONDS = 10;

    /**
     * Syslog has no receipt. The nearest thing is to close our half and see the receiver close its
     * own in good order, which it does only once it has read all.
     *
     * @param array<string, string>|null $tls PHP's SSL options; null for plain TCP.
     * @throws Undelivered
     */
    public static function send(string $place, ?array $tls, string $frames): void
    {
        Undelivered::onWarning(static function () use ($place, $tls, $frames): void {
            $context = stream_context_create([
                'ssl' => ($tls ?? [])
                    + ['crypto_method' => STREAM_CRYPTO_METHOD_TLSv1_2_CLIENT | STREAM_CRYPTO_METHOD_TLSv1_3_CLIENT],
            ]);
            $stream = stream_socket_client(
                ($tls === null ? 'tcp' : 'tls') . "://{$place}",
                timeout: self::SECONDS,
                context: $context,
            );
            $isRead =
                $stream !== false
                && stream_set_timeout($stream, self::SECONDS)
                && fwrite($stream, $frames) === strlen($frames)
                && self::close($stream);
            if (!$isRead) {
                throw new Undelivered(__('The receiver did not read to the end.', 'tallystick'));
            }
        });
    }

    /** @param resource $stream */
    private static function close($stream): bool
    {
        if (array_key_exists('crypto', stream_get_meta_data($stream))) {
            stream_socket_enable_crypto($stream, false);
        }
        stream_socket_shutdown($stream, STREAM_SHUT_WR);
        $deadline = time() + self::SECONDS;
        do {
            $answer = fread($stream, 8192);
        } while ($answer !== false && !feof($stream) && time() < $deadline);

        return $answer !== false && feof($stream);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

/** A call over a pair of streams, as src/bridge/pipe.rs reads and writes it. Use it inside Host::attempt(). */
final class Frames
{
    /**
     * False where the other end has not got all of it, and so does nothing.
     *
     * @param resource $stream
     */
    public static function send(mixed $stream, string $name, #[\SensitiveParameter] string $request): bool
    {
        $frame = "{$name} " . strlen($request) . "\n{$request}";

        return fwrite($stream, $frame) === strlen($frame);
    }

    /**
     * @param resource $stream
     * @return array{int, string}|false The status and the JSON reply.
     */
    public static function receive(mixed $stream): array|false
    {
        $heading = explode(' ', (string) fgets($stream));
        $length = (int) ($heading[1] ?? 0);
        $json = $length > 0 ? (string) stream_get_contents($stream, $length) : '';

        return $length > 0 && strlen($json) === $length ? [(int) $heading[0], $json] : false;
    }
}

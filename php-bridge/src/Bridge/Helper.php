<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Constants;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Paths;

/**
 * The core as a process that outlives the request, reached over a connection that PHP keeps for its worker.
 * src/bridge/helper.rs is the other end.
 */
final class Helper
{
    /** Besides those of a Pipe. */
    private const FUNCTIONS = [
        'stream_socket_client',
        'fclose',
        'stream_set_chunk_size',
        'stream_set_timeout',
    ];

    /**
     * A kept stream's chunk size is all that one request can leave for the next, so it says whether the stream is ours
     * and between calls. A new one may lead to anybody, and one in mid-call would give a dead request's reply.
     */
    private const BETWEEN_CALLS = 65_536;
    private const IN_A_CALL = 65_528;

    private const LONGEST_CALL_SECONDS = 86_400;

    /** @var resource|null */
    private mixed $stream = null;

    private int $worker = 0;

    private ?string $build = null;

    /** A command ends with its request, and its helper would too. */
    public static function isPossible(): bool
    {
        return (
            !in_array(PHP_SAPI, ['cli', 'phpdbg'], strict: true)
            && Constants::text('TALLYSTICK_TRANSPORT') !== Library::CHILD
            && !in_array(false, array_map(function_exists(...), [...Pipe::FUNCTIONS, ...self::FUNCTIONS]), strict: true)
        );
    }

    /** Only takes up a connection that an earlier request has left. */
    public function resume(): bool
    {
        $this->worker = Host::processId();
        $this->stream = $this->connect();

        return $this->stream !== null && $this->isReady();
    }

    /**
     * @param non-empty-list<string> $command Ends with the program's path.
     */
    public function start(array $command): bool
    {
        return Host::attempt(function () use ($command): bool {
            [$pipes, $idle] = [[], max(1, (int) (Constants::text('TALLYSTICK_HELPER_SECONDS') ?? 60))];
            $this->worker = Host::processId();
            $process = proc_open(
                [...$command, 'serve', "--socket={$this->path()}", "--idle={$idle}"],
                [['pipe', 'r'], ['pipe', 'w'], ['pipe', 'w']],
                $pipes,
            );
            if ($process === false) {
                return false;
            }
            /** @var array{resource, resource, resource} $pipes */
            // A program that knows no helper would wait for a call.
            fclose($pipes[0]);
            $this->stream = fgets($pipes[1]) === "listening\n" ? $this->connect() : null;
            if ($this->stream !== null && fgets($pipes[1]) === "connected\n") {
                stream_set_timeout($this->stream, self::LONGEST_CALL_SECONDS);
                stream_set_chunk_size($this->stream, self::BETWEEN_CALLS);
            }
            proc_close($process);

            return $this->stream !== null && $this->isReady();
        });
    }

    /**
     * @return array{int, string}|null The status and the JSON reply, or null where the helper is gone and has not got the call.
     * @throws Failure
     */
    public function call(string $name, #[\SensitiveParameter] string $request): ?array
    {
        // A forked process leaves its parent's helper alone.
        $stream = $this->worker === Host::processId() && $this->isReady() ? $this->stream : null;
        if ($stream === null) {
            return null;
        }
        stream_set_chunk_size($stream, self::IN_A_CALL);
        $reply = Host::attempt(static fn(): array|false|null => Frames::send($stream, $name, $request)
            ? Frames::receive($stream)
            : null);
        if ($reply === false) {
            throw new Failure(
                __('Tallystick’s helper program ended before it had answered.', 'tallystick'),
                Failure::UNAVAILABLE,
            );
        }
        $reply === null ? $this->isReady() : stream_set_chunk_size($stream, self::BETWEEN_CALLS);

        return $reply;
    }

    /** Closes a stream that is not, which ends its helper. */
    private function isReady(): bool
    {
        if (
            $this->stream !== null
            && stream_set_chunk_size($this->stream, self::BETWEEN_CALLS) !== self::BETWEEN_CALLS
        ) {
            fclose($this->stream);
            $this->stream = null;
        }

        return $this->stream !== null;
    }

    /** @return resource|null */
    private function connect(): mixed
    {
        // PHP gives back the stream that it has kept for this address, though the file is long gone.
        $stream = Host::attempt(fn(): mixed => stream_socket_client(
            "unix://{$this->path()}",
            timeout: 1.0,
            flags: STREAM_CLIENT_CONNECT | STREAM_CLIENT_PERSISTENT,
        ));

        return $stream === false ? null : $stream;
    }

    /** Another build gets another helper, and the old one ends once it is idle. */
    private function path(): string
    {
        $stamped = static fn(string $path): string => $path . (new Shipped($path))->stamp();
        $this->build ??= hash('xxh64', $stamped(Paths::program()) . $stamped(Paths::library()));

        $folder = (string) Host::call('sys_get_temp_dir');

        // A socket's path has at most 107 bytes.
        return (
            ($folder === '' || strlen($folder) > 60 ? '/tmp' : $folder) . "/tallystick-{$this->worker}-{$this->build}"
        );
    }
}

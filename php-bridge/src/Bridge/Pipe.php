<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Failure;
use Tallystick\Base\Host;

/** The core as a child process that lasts for the request. Requests go over its standard input, and never onto a command line. */
final class Pipe
{
    /** Without one of these, a request could be left waiting for a child that waits for it. */
    public const FUNCTIONS = ['proc_open', 'proc_close', 'fwrite', 'fgets', 'stream_get_contents'];

    private const FATAL_ERRORS = E_ERROR | E_CORE_ERROR | E_COMPILE_ERROR | E_USER_ERROR;

    /** @var array{resource, resource, resource, resource}|null The process, and its input, output and errors. */
    private ?array $child = null;

    private ?int $parent = null;
    private bool $hasEnded = false;

    /** @param non-empty-list<string> $command Ends with the program's path. */
    public function __construct(
        public readonly array $command,
    ) {
        // A fatal error skips destructors. Nested three deep, this comes after the request's sealing.
        register_shutdown_function(fn(): mixed => register_shutdown_function(fn(): mixed => register_shutdown_function(
            $this->endAfterFatalError(...),
        )));
    }

    public function __destruct()
    {
        $this->end();
    }

    /**
     * @return array{int, string} The status and the JSON reply.
     * @throws Failure
     */
    public function call(string $name, #[\SensitiveParameter] string $request): array
    {
        // A forked process leaves its parent's child alone.
        $child = $this->child !== null && $this->parent === Host::processId() ? $this->child : $this->start();
        [, $input, $output, $errors] = $child;
        $reply = Host::attempt(static function () use ($input, $output, $name, $request): array|false {
            Frames::send($input, $name, $request);

            return Frames::receive($output);
        });
        $said = $reply === false ? trim((string) Host::call('stream_get_contents', $errors, 1000)) : '';
        $status = $reply === false || $this->hasEnded ? $this->stop() : 0;

        return $reply === false ? throw $this->failure($said === '' ? "exit status {$status}" : $said) : $reply;
    }

    /**
     * @return array{resource, resource, resource, resource}
     * @throws Failure
     */
    private function start(): array
    {
        [$pipes, $warning] = [[], ''];
        $process = Host::attempt(function () use (&$pipes): mixed {
            return proc_open([...$this->command, 'serve'], [['pipe', 'r'], ['pipe', 'w'], ['pipe', 'w']], $pipes);
        }, $warning);
        /** @var array{resource, resource, resource} $pipes */
        $this->child = $process === false
            ? throw $this->failure($warning)
            : [$process, $pipes[0], $pipes[1], $pipes[2]];
        $this->parent = Host::processId();
        Host::call('stream_set_chunk_size', $pipes[1], 1 << 16);

        return $this->child;
    }

    private function endAfterFatalError(): void
    {
        if (((error_get_last()['type'] ?? 0) & self::FATAL_ERRORS) !== 0) {
            $this->end();
        }
    }

    /** A child that nobody waits for would stay with the worker as a zombie. */
    private function end(): void
    {
        $this->hasEnded = true;
        $this->stop();
    }

    private function stop(): int
    {
        $child = $this->parent === Host::processId() ? $this->child : null;
        $this->child = null;

        return (
            $child === null
                ? 0
                : (int) Host::attempt(static function () use ($child): int {
                    // Closing its input would not do while a forked process holds that too.
                    fwrite($child[1], "exit 0\n");

                    return proc_close($child[0]);
                })
        );
    }

    private function failure(string $cause): Failure
    {
        /* translators: 1: a file's path, 2: an error message. */
        $format = __(
            'The program %1$s does not run here (%2$s). Ask your host to let PHP run it: the disk must not be mounted with noexec.',
            'tallystick',
        );

        return new Failure(sprintf($format, $this->command[count($this->command) - 1], $cause), Failure::UNAVAILABLE);
    }
}

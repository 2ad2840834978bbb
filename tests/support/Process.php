<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use RuntimeException;

/** A child process. One that hangs is killed, which fails its test. */
final class Process
{
    private const LONGEST_RUN_SECONDS = 600;

    public int $exitCode;
    public string $output;
    public string $errors;

    private $handle;
    private array $files;
    private ?int $exitCodeSeen = null;

    public function __construct(
        private readonly array $command,
    ) {
        $this->files = [['file', '/dev/null', 'r'], tmpfile(), tmpfile()];
        $pipes = [];
        $this->handle = proc_open(
            ['timeout', '--foreground', '--signal=KILL', (string) self::LONGEST_RUN_SECONDS, ...$command],
            $this->files,
            $pipes,
        );
    }

    public static function run(string ...$command): self
    {
        return (new self($command))->wait();
    }

    public static function asRoot(string ...$command): self
    {
        return self::run(...posix_geteuid() === 0 ? $command : ['sudo', ...$command]);
    }

    public function wait(): self
    {
        $closed = proc_close($this->handle);
        $this->exitCode = $this->exitCodeSeen ?? $closed;
        [$this->output, $this->errors] = array_map(
            static fn($file) => file_get_contents(stream_get_meta_data($file)['uri']),
            array_slice($this->files, 1),
        );

        return $this;
    }

    /** Once it has said no, the exit code is lost. */
    public function isRunning(): bool
    {
        return proc_get_status($this->handle)['running'];
    }

    /** Unlike isRunning(), it keeps the exit code. */
    public function hasEnded(): bool
    {
        $status = proc_get_status($this->handle);
        $this->exitCodeSeen ??= $status['running'] ? null : $status['exitcode'];

        return !$status['running'];
    }

    public function isParentOf(int $pid): bool
    {
        ['running' => $isRunning, 'pid' => $own] = proc_get_status($this->handle);

        return $isRunning && (int) file_get_contents("/proc/{$own}/task/{$own}/children") === $pid && $pid > 0;
    }

    public function stop(): void
    {
        proc_terminate($this->handle);
        $this->wait();
    }

    /** With all that it has started, such as a core at the end of a pipe. */
    public function kill(): void
    {
        for ($doomed = [proc_get_status($this->handle)['pid']]; $doomed !== []; posix_kill($pid, SIGKILL)) {
            $pid = (int) array_shift($doomed);
            array_push($doomed, ...array_filter(explode(' ', file_get_contents("/proc/{$pid}/task/{$pid}/children"))));
        }
    }

    /** The output of a process that must have succeeded. */
    public function succeeded(): string
    {
        if ($this->exitCode !== 0) {
            throw new RuntimeException(sprintf(
                "`%s` exited with %d:\n%s%s",
                implode(' ', $this->command),
                $this->exitCode,
                $this->output,
                $this->errors,
            ));
        }

        return trim($this->output);
    }
}

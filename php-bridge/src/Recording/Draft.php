<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Host;
use Tallystick\Base\Paths;
use Tallystick\Bridge\Request;

/**
 * What one net effect would log if its request ended now. The drafts of a request share a locked file beside the
 * journals, and the core seals them only if the request lets go of that file without having removed it.
 */
final class Draft
{
    /** @var array<string, array{resource, string, array<int, true>}> By process and site: the file, its path, and the drafts in it. */
    private static array $files = [];

    private static int $count = 0;

    /** Whether what is on the disk covers every step so far. */
    public bool $isCurrent = false;

    private readonly int $number;
    private readonly string $slot;
    private readonly string $nonce;

    /** When it was last written, in microseconds. */
    private ?int $at = null;

    private int $stamps = 0;

    /** @var list<Request>|null While it is being written, its requests for the call `record`. */
    private ?array $requests = null;

    public function __construct()
    {
        $this->number = ++self::$count;
        $this->slot = Host::processId() . Paths::state();
        $this->nonce = bin2hex(random_bytes(16));
    }

    /** @return array{int, string} A request's time and nonce. The final one gets the same, so it is never sealed beside its draft. */
    public function nextStamp(): array
    {
        return [$this->at ??= (int) (microtime(true) * 1e6), "{$this->nonce}-" . ++$this->stamps];
    }

    /** Keeps what $report records, in place of what was kept before. False where that cannot be done. */
    public function write(Closure $report): bool
    {
        // WordPress's stand-in for the extension needs far longer for a box than a save takes.
        if (!extension_loaded('sodium') || !function_exists('unlink')) {
            // The entry is still dated by its last step, and not by the end of its request.
            $this->at = (int) (microtime(true) * 1e6);

            return false;
        }
        $writtenAt = $this->at;
        $this->at = null;
        $this->requests = [];
        $this->isCurrent = false;
        try {
            $report();
            $this->isCurrent = $this->keep($this->requests);

            return $this->isCurrent;
        } finally {
            // Where an earlier version stays on the disk, the final report must get its stamp.
            if (!$this->isCurrent) {
                $this->at = $writtenAt;
            }
            [$this->stamps, $this->requests] = [0, null];
        }
    }

    public function isBeingWritten(): bool
    {
        return $this->requests !== null;
    }

    /** A draft is seldom needed, so it is not worth the memory that the whole of a large value would take. */
    public function take(#[\SensitiveParameter] Request $request): void
    {
        $this->requests[] = $request->shortened();
    }

    /** @param list<Request> $requests */
    private function keep(#[\SensitiveParameter] array $requests): bool
    {
        if ($requests === []) {
            $this->withdraw();

            return true;
        }
        $boxes = array_map(static fn(Request $request): ?string => Held::box('record', $request), $requests);
        if (in_array(null, $boxes, strict: true) || !$this->hasFile()) {
            return false;
        }
        self::$files[$this->slot][2][$this->number] = true;

        return $this->append(' ' . implode(' ', array_map(strval(...), $boxes)));
    }

    public function withdraw(): void
    {
        if (!array_key_exists($this->number, self::$files[$this->slot][2] ?? [])) {
            return;
        }
        unset(self::$files[$this->slot][2][$this->number]);
        self::$files[$this->slot][2] === [] ? $this->removeFile() : $this->append('');
    }

    private function hasFile(): bool
    {
        if (!array_key_exists($this->slot, self::$files) && Host::call('is_dir', Paths::state()) === true) {
            $path = Held::newPath('tsd');
            $file = Held::open($path);
            self::$files += $file === false ? [] : [$this->slot => [$file, $path, []]];
        }

        return array_key_exists($this->slot, self::$files);
    }

    private function append(string $requests): bool
    {
        $line = "{$this->number}{$requests}\n";
        $isWhole = Host::call('fwrite', self::$files[$this->slot][0], $line) === strlen($line);
        // On a full disk, a draft that can no longer be replaced would come to tell of a change that never was.
        if (!$isWhole) {
            $this->removeFile();
        }

        return $isWhole;
    }

    /** Before its lock is given up. */
    private function removeFile(): void
    {
        Host::call('unlink', self::$files[$this->slot][1]);
        unset(self::$files[$this->slot]);
    }
}

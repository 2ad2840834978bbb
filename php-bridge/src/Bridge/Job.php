<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Failure;
use Tallystick\Base\Problems;
use Tallystick\Base\Shield;
use WeakReference;

/** An export or an import, which the core keeps between calls under this object's own handle. */
final class Job
{
    private readonly string $handle;
    private bool $isOpen = false;

    public function __construct(
        private readonly Client $client,
    ) {
        $this->handle = bin2hex(random_bytes(16));
        // A fatal error skips destructors.
        $job = WeakReference::create($this);
        Shield::atShutdown(static fn(): mixed => error_get_last() === null ? null : $job->get()?->end());
    }

    /** The core would otherwise keep an export's connection, or an import's cells, for a while. */
    public function __destruct()
    {
        $this->end();
    }

    public function end(): void
    {
        if (!$this->isOpen) {
            return;
        }
        try {
            $this->isOpen = false;
            $this->client->call('end_job', [], $this->handle);
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());
        }
    }

    /**
     * @param array<string, mixed> $args
     * @throws Failure
     */
    public function call(string $name, array $args = []): mixed
    {
        /** @var array<array-key, mixed>|null $result */
        $result = $this->client->call($name, $args, $this->handle);
        $this->isOpen = true;

        return $result;
    }
}

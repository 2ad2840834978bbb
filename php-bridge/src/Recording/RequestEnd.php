<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\Problems;
use Tallystick\Base\Shield;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Request;
use Throwable;

/** What is left to do when a request that logged something ends: have it sealed. */
final class RequestEnd
{
    /** @var array<int, string> The `site` JSON of each site that has journaled events. */
    private array $unsealed = [];

    private ?int $process = null;
    private bool $hasPassed = false;

    public function __construct(
        private readonly Client $client,
        private readonly Transactions $transactions,
    ) {}

    /** For when another plugin's shutdown function exits before ours has run. */
    public function __destruct()
    {
        Shield::around($this->run(...))();
    }

    public function hasPassed(): bool
    {
        return $this->hasPassed;
    }

    public function seal(int $blog, #[\SensitiveParameter] string $site): void
    {
        $this->await();
        $this->unsealed[$blog] = $site;
    }

    public function forget(int $blog): void
    {
        unset($this->unsealed[$blog]);
    }

    /** A forked child starts with nothing of its parent's to finish. */
    private function await(): void
    {
        if ($this->process === Host::processId()) {
            return;
        }
        $this->process = Host::processId();
        $this->unsealed = [];
        // Registered from within shutdown, it runs after every other plugin's shutdown work.
        register_shutdown_function(fn(): mixed => Shield::atShutdown($this->run(...)));
    }

    private function run(): void
    {
        $this->hasPassed = true;
        // The log is told of them once the sealing has worked.
        Missed::storeCounted();
        $sites = array_keys($this->unsealed);
        if ($sites === [] || $this->process !== Host::processId()) {
            return;
        }
        /** @var int|bool $status */
        $status = Host::call('http_response_code');
        $args = [
            'effort' => 'routine',
            'request_id' => $this->client->context->requestId(),
            'status' => is_int($status) && PHP_SAPI !== 'cli' ? $status : null,
        ];

        foreach ($sites as $blog) {
            try {
                Network::onSite(fn(): mixed => $this->finish($blog, $args), $blog);
            } catch (Throwable $error) {
                /* translators: %s: an error message. */
                Problems::tell(sprintf(__('Entries are waiting to be sealed: %s', 'tallystick'), $error->getMessage()));
            }
        }
    }

    /**
     * @param array<string, mixed> $args
     * @throws Failure
     */
    private function finish(int $blog, array $args): void
    {
        $site = $this->unsealed[$blog] ?? null;
        unset($this->unsealed[$blog]);
        if ($site === null) {
            return;
        }
        // A site's first entry must be seen to be sealed, since the site then notes that it has a log.
        $args['in_background'] =
            $this->client->library->outlivesRequest() && Options::peek(Options::HAS_HISTORY) !== null;
        /** @var array{complete: bool} $flushed */
        $flushed = $this->client->send('flush', $site, Request::of('', $args));
        // In a transaction that was left open, what $wpdb writes would be rolled back.
        if ($flushed['complete'] && !$this->transactions->isOpen()) {
            do_action('tallystick_sealed');
        }
    }
}

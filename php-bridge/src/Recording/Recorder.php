<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\Wire;
use Tallystick\Problems;
use Throwable;
use WP_Error;

/** Hands facts to the core as they happen, and has them sealed when the request ends. */
final class Recorder
{
    /** @var array<int, string> The `site` JSON of each site that has journaled events. */
    private array $unsealed = [];

    /** @var array<int, array{int, string}> For each site, how many facts were lost, and why. */
    private array $missed = [];

    private int|false $process = false;
    private bool $hasEnded = false;
    private ?Closure $afterSealing = null;

    public function __construct(
        private readonly Client $client,
        private readonly Transactions $transactions,
    ) {}

    /** For when another plugin's shutdown function exits before ours has run. */
    public function __destruct()
    {
        $this->end();
    }

    /** $callback runs at the end of a request that logged something, as each site concerned. */
    public function afterSealing(?Closure $callback): void
    {
        $this->afterSealing = $callback;
    }

    /** @param array<string, mixed> $fact */
    public function record(array $fact): bool|WP_Error
    {
        return $this->transactions->onCommit($this->prepare('record', ['facts' => [$fact]], isExplicit: false));
    }

    /**
     * For a call of a public function: input that the core refuses is the caller's to hear of.
     *
     * @param array<string, mixed> $args
     * @param bool $claimsChange False for news of a failure, which a rollback does not undo.
     */
    public function relay(string $call, array $args, bool $claimsChange = true): bool|WP_Error
    {
        $send = $this->prepare($call, $args, isExplicit: true);

        return $claimsChange ? $this->transactions->onCommit($send) : $send();
    }

    public function flush(): bool|WP_Error
    {
        try {
            $this->client->call('flush', ['effort' => PHP_SAPI === 'cli' || wp_doing_cron() ? 'thorough' : 'prompt']);

            return true;
        } catch (Failure $failure) {
            return self::told($failure);
        }
    }

    /** Counts a change that will not be in the log, so that the log can say so later. */
    public function miss(Throwable $cause, int $blog): WP_Error
    {
        $this->awaitEnd();
        $this->missed[$blog] = [($this->missed[$blog][0] ?? 0) + 1, $cause->getMessage()];

        return self::told($cause);
    }

    /**
     * Site and actor are taken now, though a transaction may delay the sending.
     *
     * @param array<string, mixed> $args
     * @return Closure(): (bool|WP_Error)
     */
    private function prepare(string $call, array $args, bool $isExplicit): Closure
    {
        $blog = get_current_blog_id();
        $site = $this->client->site->json();
        $request = '"context":' . $this->client->context->json() . ',"args":' . Wire::json($args);

        return function () use ($call, $blog, $site, $request, $isExplicit): bool|WP_Error {
            $this->awaitEnd();
            try {
                /** @var array{events: int} $receipt */
                $receipt = $this->client->send($call, $site, $this->hasEnded ? $request : $request . ',"defer":true');
            } catch (Failure $failure) {
                return $isExplicit && $failure->isCallersFault() ? self::told($failure) : $this->miss($failure, $blog);
            }
            if ($receipt['events'] > 0) {
                $this->unsealed[$blog] = $site;
            }

            return true;
        };
    }

    /** A forked child starts with nothing of its parent's to finish. */
    private function awaitEnd(): void
    {
        if ($this->process === getmypid()) {
            return;
        }
        $this->process = getmypid();
        $this->unsealed = [];
        $this->missed = [];
        // Registered from within shutdown, it runs after every other plugin's shutdown work.
        register_shutdown_function(fn(): mixed => register_shutdown_function($this->end(...)));
    }

    private function end(): void
    {
        $this->hasEnded = true;
        $sites = array_keys($this->unsealed + $this->missed);
        if ($sites === [] || $this->process !== getmypid()) {
            return;
        }
        $status = http_response_code();
        $args = [
            'effort' => 'routine',
            'request_id' => $this->client->context->requestId(),
            'status' => is_int($status) && PHP_SAPI !== 'cli' ? $status : null,
        ];
        self::releaseVisitor();
        foreach ($sites as $blog) {
            $isSwitched = $blog !== get_current_blog_id() && switch_to_blog($blog);
            try {
                $this->endSite($blog, '"args":' . Wire::json($args));
            } catch (Throwable $error) {
                /* translators: %s: an error message. */
                Problems::tell(sprintf(__('Entries are waiting to be sealed: %s', 'tallystick'), $error->getMessage()));
            }
            if ($isSwitched) {
                restore_current_blog();
            }
        }
    }

    /** @throws Failure */
    private function endSite(int $blog, string $flush): void
    {
        $site = $this->unsealed[$blog] ?? null;
        $missed = $this->missed[$blog] ?? null;
        unset($this->unsealed[$blog], $this->missed[$blog]);
        if ($missed !== null) {
            Missed::store(...$missed);
        }
        if ($site === null) {
            return;
        }
        /** @var array{complete: bool} $flushed */
        $flushed = $this->client->send('flush', $site, $flush);
        // After the last commit, what $wpdb writes would be rolled back.
        if ($flushed['complete'] && $this->afterSealing !== null && !$this->transactions->isOpen()) {
            ($this->afterSealing)();
        }
    }

    /** Ends the response, where the server can, so that nobody waits for the sealing. */
    private static function releaseVisitor(): void
    {
        foreach (['fastcgi_finish_request', 'litespeed_finish_request'] as $finish) {
            if (function_exists($finish)) {
                $finish();
            }
        }
    }

    private static function told(Throwable $cause): WP_Error
    {
        Problems::tell($cause->getMessage());
        $isInvalid = $cause instanceof Failure && $cause->isCallersFault();

        return new WP_Error($isInvalid ? 'tallystick_invalid' : 'tallystick_unavailable', $cause->getMessage());
    }
}

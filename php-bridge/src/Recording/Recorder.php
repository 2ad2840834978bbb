<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Actor;
use Tallystick\Base\Failure;
use Tallystick\Base\Network;
use Tallystick\Base\Problems;
use Tallystick\Base\Scalars;
use Tallystick\Base\Shield;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\LockOut;
use Tallystick\Bridge\Request;
use Throwable;
use WP_Error;

/** Hands facts to the core as they happen, and has them sealed when the request ends. */
final class Recorder
{
    private const MOST_HELD_CHATTER = 200;
    private const MOST_HELD = 5000;

    public readonly RequestEnd $end;
    private readonly Held $held;

    /** @var array<int, true> */
    private array $closedSites = [];

    public function __construct(
        private readonly Client $client,
        private readonly Transactions $transactions,
    ) {
        $this->end = new RequestEnd($client, $transactions);
        $this->held = new Held();
    }

    /**
     * @param array<string, mixed> $fact
     * @param array<string, mixed>|null $context In place of this request's.
     */
    public function record(array $fact, ?array $context = null): bool|WP_Error
    {
        $draft = NetEffect::$reporting;
        if ($draft?->isBeingWritten() === true) {
            $draft->take(self::stamped($this->request(['facts' => [$fact]], $context), $draft->nextStamp()));

            return true;
        }
        NetEffect::settleOld();

        return $this->transactions->onCommit($this->prepare(
            'record',
            ['facts' => [$fact]],
            $this->miss(...),
            $context,
        ));
    }

    /**
     * For a call of a public function: input that the core refuses is the caller's to hear of.
     *
     * @param array<string, mixed> $args
     */
    public function relay(string $call, array $args): bool|WP_Error
    {
        return $this->transactions->onCommit($this->prepare($call, $args, $this->refuseOrMiss(...)));
    }

    /**
     * For what a rollback does not undo, such as news of a failure.
     *
     * @param array<string, mixed> $args
     */
    public function relayNow(string $call, array $args): bool|WP_Error
    {
        return $this->prepare($call, $args, $this->refuseOrMiss(...))();
    }

    public function flush(): bool|WP_Error
    {
        NetEffect::settleAll();
        try {
            $this->client->call('flush', ['effort' => PHP_SAPI === 'cli' || wp_doing_cron() ? 'patient' : 'prompt']);

            return true;
        } catch (Failure $failure) {
            return self::told($failure);
        }
    }

    /** For a site whose log is about to be destroyed, and must not be begun again by this request. */
    public function close(): void
    {
        $this->flush();
        $this->closedSites[get_current_blog_id()] = true;
        $this->end->forget(get_current_blog_id());
        Missed::dropCounted(get_current_blog_id());
    }

    /** Counts a change that will not be in the log, so that the log can say so later. */
    private function miss(Throwable $cause, int $blog): WP_Error
    {
        Missed::count($cause, $blog);

        return self::told($cause);
    }

    private function refuseOrMiss(Failure $failure, int $blog): WP_Error
    {
        return $failure->isCallersFault() ? self::told($failure) : $this->miss($failure, $blog);
    }

    /**
     * Site and actor are taken now, though a transaction may delay the sending.
     *
     * @param array<string, mixed> $args
     * @param Closure(Failure, int): WP_Error $onFailure
     * @param array<string, mixed>|null $context
     * @return Closure(): (bool|WP_Error)
     */
    private function prepare(string $call, array $args, Closure $onFailure, ?array $context = null): Closure
    {
        $blog = get_current_blog_id();
        $site = $this->client->site->json();
        [$request, $stamp] = [$this->request($args, $context), NetEffect::$reporting?->nextStamp()];

        $family = Scalars::text($args['facts'][0]['site']['family'] ?? null);

        return function () use ($call, $blog, $site, $request, $stamp, $onFailure, $family): bool|WP_Error {
            if (array_key_exists($blog, $this->closedSites)) {
                return true;
            }
            $request = self::stamped($request, $stamp);
            try {
                /** @var array{events: int, state: string} $receipt */
                $receipt = $this->client->send(
                    $call,
                    $site,
                    $this->end->hasPassed() ? $request : $request->with('"defer":true,'),
                );
            } catch (Failure $failure) {
                $isHeld = !self::isFlood($family, $blog) && $this->hold($failure, $blog, $call, $request);

                return $isHeld ? true : $onFailure($failure, $blog);
            }
            if ($receipt['state'] === 'held') {
                $cause = __('Tallystick can write neither to its data folder nor to its tables.', 'tallystick');
                $this->hold(new Failure($cause, Failure::DATABASE), $blog, $call, $request);
            }
            if ($receipt['events'] > 0) {
                $this->end->seal($blog, $site);
            }

            return true;
        };
    }

    /**
     * @param array<string, mixed> $args
     * @param array<string, mixed>|null $context
     */
    private function request(array $args, ?array $context): Request
    {
        $json = $context === null ? $this->client->context->json() : Wire::json($context);

        return Request::of("\"context\":{$json},", $args);
    }

    /**
     * A core that ends before its reply may have the request already. With a stamp, holding it doubles nothing.
     *
     * @param array{int, string}|null $stamp
     */
    private static function stamped(#[\SensitiveParameter] Request $request, ?array $stamp): Request
    {
        [$at, $nonce] = $stamp ?? [(int) (microtime(true) * 1e6), bin2hex(random_bytes(16))];

        return $request->with("\"at\":{$at},\"nonce\":\"{$nonce}\",");
    }

    /** What outsiders can repeat at will is held only up to a point, and then counted as missed. */
    private static function isFlood(string $family, int $blog): bool
    {
        if (!Actor::now()->isOutsider()) {
            return false;
        }
        // Anything else that an outsider has changed may be evidence, and a flood of these must not crowd it out.
        $most = in_array($family, ['login', 'comment'], strict: true) ? self::MOST_HELD_CHATTER : self::MOST_HELD;

        return Network::onSite(Held::count(...), $blog) >= $most;
    }

    /** Failed logins are only counted, as nothing would bound a flood of them. */
    private function hold(Failure $failure, int $blog, string $call, #[\SensitiveParameter] Request $request): bool
    {
        $keep = fn(): bool => Network::onSite(fn(): bool => $this->held->keep($call, $request), $blog);
        if ($failure->isCallersFault() || $call === 'login_failed' || !$keep()) {
            return false;
        }
        // News of a failure must outlive a rollback, also in a table. Held twice, it is still sealed once.
        if ($this->transactions->isOpen()) {
            Shield::atShutdown($keep);
        }
        LockOut::note();
        Problems::tell(sprintf(
            /* translators: %s: an error message. */
            __('Changes are waiting to be sealed until this is fixed: %s', 'tallystick'),
            (LockOut::isHere() ? LockOut::fix()?->text() : null) ?? $failure->getMessage(),
        ));

        return true;
    }

    private static function told(Throwable $cause): WP_Error
    {
        Problems::tell($cause->getMessage());
        $isInvalid = $cause instanceof Failure && $cause->isCallersFault();

        return new WP_Error($isInvalid ? 'tallystick_invalid' : 'tallystick_unavailable', $cause->getMessage());
    }
}

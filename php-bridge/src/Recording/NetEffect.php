<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Actor;
use Tallystick\Base\Database;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Throwable;

/**
 * What is written in many steps is logged once, as it was before the first step and after the last.
 *
 * A change waits here until the request ends, another actor takes over, or a long job has had it for some seconds.
 * Meanwhile its Draft is on the disk, in case the request is killed. A rollback leaves its values in WordPress's caches, so
 * a change that a transaction touches keeps its `committed` value until that transaction commits.
 *
 * @phpstan-type Pending array{old: mixed, new: Closure(): mixed, report: Closure(mixed, mixed): mixed, actor: Actor, site: int, since: float, process: int|false, draft: Draft, committed: array{mixed}|null}
 */
final class NetEffect
{
    private const LONGEST_WAIT_SECONDS = 20;
    private const MOST_PENDING = 200;

    /** @var array<string, Pending> Oldest first. */
    private static array $pending = [];

    /** The draft of the change that is being reported. */
    public static ?Draft $reporting = null;

    private static bool $isSettling = false;
    private static bool $hasEnded = false;
    private static bool $awaitsEnd = false;

    /**
     * After a step whose old and new value are known.
     *
     * @param Closure(mixed, mixed): mixed $report
     */
    public static function step(string $key, mixed $old, mixed $new, Closure $report): void
    {
        [$slot, $actor, $site] = [Network::slot($key), Actor::now(), get_current_blog_id()];
        $note = static function () use ($slot, $old, $new, $report): void {
            self::add($slot, static fn(): mixed => $old, static fn(): mixed => $new, $report);
            self::draft($slot);
        };
        // After a rollback, WordPress would give the next step this one's value as the old one.
        if (Services::get(Transactions::class)->isOpen() && !array_key_exists($slot, self::$pending)) {
            self::add($slot, static fn(): mixed => $old, static fn(): mixed => $old, $report);
        }
        Services::get(Transactions::class)->onCommit(static function () use ($note, $actor, $site): bool {
            Network::onSite(static fn(): mixed => $actor->act($note), $site);
            self::$hasEnded ? self::settleAll() : self::settleOld();

            return true;
        });
    }

    /** Before a step whose old value was read from the database. If the last step left another, someone came between. */
    public static function settleUnlessAt(string $key, mixed $old): void
    {
        $change = self::$pending[Network::slot($key)] ?? null;
        if ($change !== null && !Services::get(Transactions::class)->isOpen() && $change['new']() !== $old) {
            self::settle($key);
        }
    }

    /**
     * Before a step, for what has to be read to be known.
     *
     * @param Closure(): mixed $read
     * @param Closure(mixed, mixed): mixed $report
     * @param (Closure(): mixed)|null $readOld In place of $read, for the value before.
     */
    public static function watch(string $key, Closure $read, Closure $report, ?Closure $readOld = null): void
    {
        // Reading may itself cause a write, which is then no step of anyone's.
        if (self::$isSettling) {
            return;
        }
        self::settleOld();
        [$slot, $transactions] = [Network::slot($key), Services::get(Transactions::class)];
        $isKnown = array_key_exists($slot, self::$pending);
        self::add($slot, $readOld ?? $read, $read, $report);
        MemoryReserve::keep();
        if ($transactions->isOpen()) {
            self::$pending[$slot]['committed'] ??= [$isKnown ? self::quietly($read) : self::$pending[$slot]['old']];
        }
        $transactions->onCommit(static function () use ($slot): bool {
            if (array_key_exists($slot, self::$pending)) {
                self::$pending[$slot]['committed'] = null;
            }

            return true;
        });
    }

    /** After a step that watch() was told of. */
    public static function written(string $key): void
    {
        $slot = Network::slot($key);
        if (array_key_exists($slot, self::$pending)) {
            Services::get(Transactions::class)->onCommit(static function () use ($slot): bool {
                self::draft($slot);

                return true;
            });
        }
    }

    public static function settle(string $key): void
    {
        self::settleSlot(Network::slot($key));
    }

    public static function settleAll(): void
    {
        array_map(self::settleSlot(...), array_keys(self::$pending));
    }

    public static function settleOld(): void
    {
        $oldest = self::$pending[array_key_first(self::$pending) ?? ''] ?? null;
        if (
            $oldest !== null
            && (
                microtime(true) > ($oldest['since'] + self::LONGEST_WAIT_SECONDS)
                || count(self::$pending) > self::MOST_PENDING
            )
        ) {
            self::settleAll();
        }
    }

    /**
     * @param Closure(): mixed $old
     * @param Closure(): mixed $new
     * @param Closure(mixed, mixed): mixed $report
     */
    private static function add(string $slot, Closure $old, Closure $new, Closure $report): void
    {
        [$actor, $known] = [Actor::now(), self::$pending[$slot] ?? null];
        if ($known !== null && $known['actor']->is($actor) && $known['process'] === Host::processId()) {
            self::$pending[$slot] = ['new' => $new, 'report' => $report] + $known;
            $known['draft']->isCurrent = false;

            return;
        }
        self::settleSlot($slot);
        self::$pending[$slot] = [
            'old' => self::quietly($old),
            'new' => $new,
            'report' => $report,
            'actor' => $actor,
            'site' => get_current_blog_id(),
            'since' => microtime(true),
            'process' => Host::processId(),
            'draft' => new Draft(),
            'committed' => null,
        ];
        if (!self::$awaitsEnd) {
            self::$awaitsEnd = true;
            // Once before other plugins end the request in their own way, and once after their work.
            Shield::listen('shutdown', self::settleAll(...), PHP_INT_MIN);
            Shield::atShutdown(self::end(...));
        }
    }

    private static function quietly(Closure $read): mixed
    {
        [$was, self::$isSettling] = [self::$isSettling, true];
        try {
            return $read();
        } finally {
            self::$isSettling = $was;
        }
    }

    private static function end(): void
    {
        [self::$hasEnded, self::$awaitsEnd] = [true, false];
        self::settleAll();
    }

    private static function settleSlot(string $slot): void
    {
        $change = self::$pending[$slot] ?? null;
        unset(self::$pending[$slot]);
        if ($change === null || $change['process'] !== Host::processId()) {
            return;
        }
        try {
            self::report($change, static fn(Closure $report): mixed => $report());
            // In a transaction, the entry waits for the commit.
            Services::get(Transactions::class)->onCommit(static function () use ($change): bool {
                $change['draft']->withdraw();

                return true;
            });
        } catch (Throwable $error) {
            // The draft stays, and the core seals it once this request has ended.
            if ($change['draft']->isCurrent) {
                Shield::tell($error);
            } else {
                Missed::count($error, $change['site']);
            }
        }
    }

    private static function draft(string $slot): void
    {
        $change = self::$pending[$slot] ?? null;
        if ($change === null || $change['process'] !== Host::processId() || self::$isSettling || self::$hasEnded) {
            return;
        }
        $write = static fn(Closure $report): mixed => $change['draft']->write($report) ? null : MemoryReserve::keep();
        try {
            Database::aside(static fn(): mixed => self::report($change, $write));
        } catch (Throwable $error) {
            // An earlier draft stays, as it tells of a step that was made. The final report may still work.
            Shield::tell($error);
        }
    }

    /**
     * @param Pending $change
     * @param Closure(Closure): mixed $run Is given the report, on its site and as its actor.
     */
    private static function report(array $change, Closure $run): void
    {
        $outer = [self::$isSettling, self::$reporting];
        [self::$isSettling, self::$reporting] = [true, null];
        try {
            // The value is read first, as what that may write is no part of the report.
            $tell = static function (mixed $new) use ($change, $run): void {
                self::$reporting = $change['draft'];
                $run(static fn(): mixed => $change['report']($change['old'], $new));
            };
            Network::onSite(static fn(): mixed => $change['actor']->act(static fn(): mixed => $tell(
                $change['committed'] === null || Services::get(Transactions::class)->isOpen()
                    ? $change['new']()
                    : $change['committed'][0],
            )), $change['site']);
        } finally {
            [self::$isSettling, self::$reporting] = $outer;
        }
    }
}

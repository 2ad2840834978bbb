<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\LongJob;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Progress;

/**
 * Has checkpoints signed, and remembers when one was last sent.
 *
 * @phpstan-import-type Reason from Verdict
 * @phpstan-type Checkpoint array{done: bool, origin: string, size: int, root: string, last_seq: int, note: string, vkey: string}
 * @phpstan-type Series array{origin: array{name: string, place: string}|null, since: int|null, reason: Reason|null, vkeys: list<string>, obstacle: string|null}
 * @phpstan-type Last array{published?: int, sent?: int, size?: int, is_wanted?: bool} `sent` is when one last arrived.
 */
final class Checkpoints
{
    private const UNSETTLED = 'tallystick_unsettled';

    public const LAST = 'tallystick_last_checkpoint';

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param (Closure(Checkpoint): bool)|null $goesOn Asked after each step.
     * @param string|null $reason With one, under a new origin.
     * @return Checkpoint Not `done` where it was broken off.
     * @throws Failure
     */
    public function make(?Closure $goesOn = null, ?string $reason = null): array
    {
        do {
            $checkpoint = $this->step($reason);
        } while (!$checkpoint['done'] && ($goesOn === null || $goesOn($checkpoint)));
        if ($checkpoint['done'] && Options::peek(self::UNSETTLED) !== null) {
            delete_option(self::UNSETTLED);
        }

        return $checkpoint;
    }

    /**
     * @return Series
     * @throws Failure
     */
    public function standing(): array
    {
        /** @var Series */
        return $this->client->call('origin');
    }

    /**
     * @return string What to tell the person who asked for it.
     * @throws Failure
     */
    public function startSeries(string $reason): string
    {
        return self::announceSeries($this->make(reason: $reason)['vkey']);
    }

    public static function announceSeries(string $verifierKey): string
    {
        self::sendSoon();

        return sprintf(
            /* translators: %s: a key. */
            __('A new checkpoint series has started. Give your auditors its verifier key: %s', 'tallystick'),
            $verifierKey,
        );
    }

    /** Why the last try was refused, until one succeeds. */
    public static function lastRefusal(): ?string
    {
        $cause = Scalars::text(Options::peek(self::UNSETTLED));

        return $cause === '' ? null : $cause;
    }

    /** @return Last */
    public static function last(): array
    {
        /** @var Last */
        return Signed::option(self::LAST) ?? [];
    }

    /** Has the next run of cron send one, whatever the time of day. */
    public static function sendSoon(): void
    {
        Signed::store(self::LAST, ['is_wanted' => true] + self::last());
    }

    /**
     * A refusal is left for the notice that administrators see.
     *
     * @return Checkpoint
     * @throws Failure
     */
    private function step(?string $reason): array
    {
        LongJob::breathe();
        try {
            /** @var Checkpoint */
            return (
                $reason === null
                    ? $this->client->call('checkpoint')
                    : $this->client->call('origin_start', ['reason' => $reason])
            );
        } catch (Failure $failure) {
            if ($failure->getCode() === Failure::UNSETTLED) {
                update_option(self::UNSETTLED, $failure->sentence(), autoload: true);
            }

            throw $failure;
        }
    }

    /** @return Checkpoint */
    public function makeInCommand(?string $reason = null): array
    {
        $checkpoint = Command::orExit(fn(): array => $this->make(static function (array $step): bool {
            Progress::show(__('Making the checkpoint', 'tallystick'), $step['size'], $step['last_seq']);

            return true;
        }, $reason));
        Progress::clear();

        return $checkpoint;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Closure;
use Tallystick\Alerts\Delivery\Outbox;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Alerts\Recipient;
use Tallystick\Base\Failure;
use Tallystick\Base\LongJob;
use Tallystick\Base\Options;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;

/**
 * Has checkpoints signed, and sends one out each day.
 *
 * @phpstan-type Checkpoint array{done: bool, origin: string, size: int, root: string, last_seq: int, note: string, vkey: string}
 * @phpstan-type Standing array{origin: array{name: string, place: string}|null, since: int|null, vkeys: list<string>, obstacle: string|null}
 * @phpstan-type Last array{published?: int, sent?: int, size?: int, is_wanted?: bool} `sent` is when one last arrived.
 */
final class Checkpoints
{
    public const UNSETTLED = 'tallystick_unsettled';

    private const LAST = 'tallystick_last_checkpoint';
    private const SLICE_SECONDS = 15;
    private const TOPIC = 'checkpoint';

    /** A recipient that is away for less than this is no reason for an alert. */
    private const GRACE_SECONDS = 3600;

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
     * @return Standing
     * @throws Failure
     */
    public function standing(): array
    {
        /** @var Standing */
        return $this->client->call('origin');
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

    /** @return list<string> Why none could be made, or who has gone without it for long. */
    public function daily(): array
    {
        $deadline = time() + self::SLICE_SECONDS;
        $causes = [];
        try {
            ProcessLock::take(self::LAST, function () use ($deadline, &$causes): void {
                $outbox = new Outbox($this->client, Outbox::CHECKPOINTS);
                // A corrected address should not have to wait for tomorrow's.
                if ($outbox->keepOnly([self::TOPIC => Recipient::ofCheckpoints()])) {
                    self::sendSoon();
                }
                $unreached = self::deliver($outbox);
                $last = self::last();
                $age = time() - ($last['published'] ?? $last['sent'] ?? 0);
                $causes = $age >= self::GRACE_SECONDS ? $unreached : [];
                $isDue = ($last['is_wanted'] ?? false) || $age >= 86_400 && !Options::skips('checkpoint');
                $isInDoubt = Options::peek(self::UNSETTLED) !== null || $this->standing()['obstacle'] !== null;
                if (($isDue || $isInDoubt) && $this->make(static fn(): bool => time() < $deadline)['done'] && $isDue) {
                    $this->publish($outbox);
                    self::deliver($outbox);
                }
            });
        } catch (Failure $failure) {
            return [$failure->sentence()];
        }

        return $causes;
    }

    /**
     * Seals a checkpoint into the log, where the forwarders find it, and tells the recipients.
     *
     * @return array{Checkpoint, list<string>} It, and who could not be told yet. Cron tries those again.
     * @throws Failure
     */
    public function send(): array
    {
        $outcome = null;
        ProcessLock::take(
            self::LAST,
            function () use (&$outcome): void {
                $outbox = new Outbox($this->client, Outbox::CHECKPOINTS);
                $outcome = [$this->publish($outbox), self::deliver($outbox)];
            },
            2 * self::SLICE_SECONDS,
        );

        return $outcome ?? throw new Failure(
            __('Another process is sending a checkpoint. Try again in a moment.', 'tallystick'),
            Failure::BAD_REQUEST,
        );
    }

    /**
     * It takes the place of an older one that still waits, since it covers the same entries.
     *
     * @return Checkpoint
     * @throws Failure
     */
    private function publish(Outbox $outbox): array
    {
        /** @var Checkpoint $checkpoint */
        $checkpoint = $this->client->call('checkpoint_publish');
        $message = [
            'name' => sprintf(
                /* translators: %s: a number of entries. */
                __('Audit log checkpoint at entry %s', 'tallystick'),
                number_format_i18n($checkpoint['size']),
            ),
            'lines' => [
                __(
                    'Keep this message. It can show later whether the log up to this point was rolled back or rewritten. To check, go to Audit Log → Integrity, paste this message under “Also compare the log with a checkpoint”, and click “Verify now”.',
                    'tallystick',
                ),
                '',
                ...explode("\n", $checkpoint['note']),
                __('Verifier key:', 'tallystick') . " {$checkpoint['vkey']}",
            ],
            'url' => admin_url('admin.php?page=tallystick-evidence'),
        ];
        foreach (Recipient::ofCheckpoints() as $recipient) {
            $outbox->put(self::TOPIC, $recipient, $message, ['size' => $checkpoint['size']]);
        }
        Signed::store(self::LAST, ['published' => time(), 'is_wanted' => false] + self::last());

        return $checkpoint;
    }

    /** @return list<string> Who could not be reached, and why. */
    private static function deliver(Outbox $outbox): array
    {
        $causes = [];
        foreach (Recipient::ofCheckpoints() as $recipient) {
            try {
                $receipt = $outbox->deliver(self::TOPIC, $recipient);
                if ($receipt !== null) {
                    Signed::store(self::LAST, ['sent' => time()] + $receipt + self::last());
                }
            } catch (Undelivered|Failure $failure) {
                $causes[] = "{$recipient->label()}: {$failure->getMessage()}";
            }
        }

        return $causes;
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
}

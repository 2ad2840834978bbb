<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Outbox;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\IntegrityScreen;
use Tallystick\Evidence\Verdict;

/**
 * Sends a checkpoint out each day, and when one is asked for.
 *
 * @phpstan-import-type Checkpoint from Checkpoints
 */
final class CheckpointDelivery
{
    private const SLICE_SECONDS = 15;
    private const TOPIC = 'checkpoint';
    /** A recipient that is away for less than this is no reason for an alert. */
    private const GRACE_SECONDS = 3600;

    public function __construct(
        private readonly Client $client,
        private readonly Checkpoints $checkpoints,
        private readonly Timestamps $timestamps,
    ) {}

    /** @return list<string> Why none could be made, or who has gone without it for long. */
    public function daily(): array
    {
        $deadline = time() + self::SLICE_SECONDS;
        $causes = [];
        try {
            ProcessLock::hold(Checkpoints::LAST, function () use ($deadline, &$causes): void {
                $outbox = new Outbox($this->client, Outbox::CHECKPOINTS);
                // A corrected address should not have to wait for tomorrow's.
                if ($outbox->keepOnly([self::TOPIC => Recipient::ofCheckpoints()])) {
                    Checkpoints::sendSoon();
                }
                $unreached = self::deliver($outbox);
                $last = Checkpoints::last();
                $published = $last['published'] ?? $last['sent'] ?? 0;
                $causes = Clock::isWithin(self::GRACE_SECONDS, $published) ? [] : $unreached;
                $isDue =
                    ($last['is_wanted'] ?? false)
                    || !Clock::isWithin(86_400, $published) && !Options::skips('checkpoint');
                $isInDoubt = Checkpoints::lastRefusal() !== null || $this->checkpoints->standing()['obstacle'] !== null;
                if (
                    ($isDue || $isInDoubt)
                    && $this->checkpoints->make(static fn(): bool => time() < $deadline)['done']
                    && $isDue
                ) {
                    $this->publish($outbox);
                    self::deliver($outbox);
                }
                $causes = [...$causes, ...$this->timestamps->fetchDue(self::GRACE_SECONDS)];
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
        ProcessLock::hold(
            Checkpoints::LAST,
            function () use (&$outcome): void {
                $outbox = new Outbox($this->client, Outbox::CHECKPOINTS);
                $outcome = [$this->publish($outbox), [...self::deliver($outbox), ...$this->timestamps->fetchDue(0)]];
            },
            2 * self::SLICE_SECONDS,
        );

        return $outcome ?? throw new Failure(__(
            'Another process is sending a checkpoint. Try again in a moment.',
            'tallystick',
        ));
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
                '',
                Verdict::now()->sentence(),
            ],
            'url' => IntegrityScreen::url(),
        ];
        foreach (Recipient::ofCheckpoints() as $recipient) {
            $outbox->put(self::TOPIC, $recipient, $message, ['size' => $checkpoint['size']]);
        }
        Signed::store(Checkpoints::LAST, ['published' => time(), 'is_wanted' => false] + Checkpoints::last());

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
                    Signed::store(Checkpoints::LAST, ['sent' => time()] + $receipt + Checkpoints::last());
                }
            } catch (Undelivered|Failure $failure) {
                $causes[] = "{$recipient->label()}: {$failure->getMessage()}";
            }
        }

        return $causes;
    }
}

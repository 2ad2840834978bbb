<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Closure;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\LongJob;
use Tallystick\Core\Signed;
use Tallystick\Options;
use Tallystick\Outbound\Recipient;
use Tallystick\Outbound\Turn;
use Tallystick\Outbound\Undelivered;

/**
 * Has checkpoints signed, and sends one out each day.
 *
 * @phpstan-type Checkpoint array{done: bool, origin: string, size: int, root: string, last_seq: int, note: string, vkey: string}
 * @phpstan-type Standing array{origin: array{name: string, place: string}|null, since: int|null, vkeys: list<string>, obstacle: string|null}
 * @phpstan-type Last array{sent?: int, size?: int, is_wanted?: bool}
 */
final class Checkpoints
{
    public const UNSETTLED = 'tallystick_unsettled';

    private const LAST = 'tallystick_last_checkpoint';
    private const SLICE_SECONDS = 15;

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

    /** @return list<string> Why none could be sent. */
    public function daily(): array
    {
        $deadline = time() + self::SLICE_SECONDS;
        $causes = [];
        try {
            Turn::take(self::LAST, function () use ($deadline, &$causes): void {
                $last = self::last();
                $isDue =
                    ($last['is_wanted'] ?? false)
                    || ($last['sent'] ?? 0) <= (time() - 86_400) && !Options::skips('checkpoint');
                $isInDoubt = Options::peek(self::UNSETTLED) !== null || $this->standing()['obstacle'] !== null;
                if (($isDue || $isInDoubt) && $this->make(static fn(): bool => time() < $deadline)['done'] && $isDue) {
                    $causes = $this->send()[1];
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
     * @return array{Checkpoint, list<string>} It, and who could not be told.
     * @throws Failure
     */
    public function send(): array
    {
        /** @var Checkpoint $checkpoint */
        $checkpoint = $this->client->call('checkpoint_publish');
        Signed::store(self::LAST, ['sent' => time(), 'size' => $checkpoint['size']]);
        $chosen = Recipient::listed(Options::outbound('tallystick_checkpoint_recipients'));
        $message = [
            'name' => sprintf(
                /* translators: %s: a number of entries. */
                __('Audit log checkpoint at entry %s', 'tallystick'),
                number_format_i18n($checkpoint['size']),
            ),
            'lines' => [
                __(
                    'Keep this message. With it, `wp tallystick verify --checkpoint=FILE` shows whether the log up to here was rolled back or rewritten.',
                    'tallystick',
                ),
                '',
                ...explode("\n", $checkpoint['note']),
                __('Verifier key:', 'tallystick') . " {$checkpoint['vkey']}",
            ],
            'url' => admin_url('admin.php?page=tallystick-evidence'),
        ];
        $causes = [];
        foreach ($chosen === [] ? Recipient::usual() : $chosen as $recipient) {
            try {
                $recipient->tell($this->client, $message);
            } catch (Undelivered $failure) {
                $causes[] = "{$recipient->label()}: {$failure->getMessage()}";
            }
        }

        return [$checkpoint, $causes];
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

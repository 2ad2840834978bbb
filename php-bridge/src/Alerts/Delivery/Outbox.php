<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

use Tallystick\Alerts\Recipient;
use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;

/**
 * One sender's messages that have not arrived yet, at most one for each topic and recipient. Each is kept word for
 * word, so that a retry is the same message. Use it only during the sender's turn.
 *
 * @phpstan-import-type Alert from Recipient
 * @phpstan-import-type Message from Recipient
 * @phpstan-type Letter array{name: string, to: string, since: int, error: string, message: Message, receipt: array<string, int>}
 */
final class Outbox
{
    public const RULES = 'tallystick_outbox_rules';
    public const TROUBLES = 'tallystick_outbox_troubles';
    public const WEAKENINGS = 'tallystick_outbox_weakenings';
    public const CHECKPOINTS = 'tallystick_outbox_checkpoints';
    public const DIGESTS = 'tallystick_outbox_digests';

    /** A letter quotes the log, and must not outlast an erasure for long. Its sender then writes a new one. */
    private const KEPT_SECONDS = 7 * 86_400;

    /** @var array<string, Letter> */
    private array $letters;

    /** @param self::RULES|self::TROUBLES|self::WEAKENINGS|self::CHECKPOINTS|self::DIGESTS $option */
    public function __construct(
        private readonly Client $client,
        private readonly string $option,
    ) {
        ProcessLock::forgetCached($option);
        $this->letters = self::stored($option);
    }

    /** @return list<Letter> Of all senders. */
    public static function waiting(): array
    {
        return array_values(array_merge(...array_map(self::stored(...), [
            self::RULES,
            self::TROUBLES,
            self::WEAKENINGS,
            self::CHECKPOINTS,
            self::DIGESTS,
        ])));
    }

    /**
     * Takes the place of any letter that waits under this topic for this recipient.
     *
     * @param Alert $alert
     * @param array<string, int> $receipt What the sender gets back on delivery.
     */
    public function put(string $topic, Recipient $recipient, array $alert, array $receipt = []): void
    {
        $this->store(array_replace($this->letters, [
            self::key($topic, $recipient) => [
                'name' => $alert['name'],
                'to' => $recipient->label(),
                'since' => time(),
                'error' => '',
                'message' => Recipient::compose($alert),
                'receipt' => $receipt,
            ],
        ]));
    }

    /**
     * @return array<string, int>|null The letter's receipt, or null where none was waiting.
     * @throws Undelivered|Failure The letter then goes on waiting.
     */
    public function deliver(string $topic, Recipient $recipient): ?array
    {
        $key = self::key($topic, $recipient);
        $letter = $this->letters[$key] ?? null;
        if ($letter === null) {
            return null;
        }
        try {
            $recipient->send($this->client, $letter['message']);
        } catch (Undelivered|Failure $failure) {
            $letter['error'] = $failure->getMessage();
            $this->store(array_replace($this->letters, [$key => $letter]));

            throw $failure;
        }
        $this->store(array_diff_key($this->letters, [$key => true]));

        return $letter['receipt'];
    }

    /**
     * Drops the letters that are too old, or whose topic or recipient is no longer in the settings.
     *
     * @param array<array-key, list<Recipient>> $recipients By topic.
     * @return bool Whether any was dropped.
     */
    public function keepOnly(array $recipients): bool
    {
        $wanted = [];
        foreach ($recipients as $topic => $ofTopic) {
            foreach ($ofTopic as $recipient) {
                $wanted[self::key((string) $topic, $recipient)] = true;
            }
        }
        $before = count($this->letters);
        $this->store(array_filter(
            array_intersect_key($this->letters, $wanted),
            static fn(array $letter): bool => Clock::isWithin(self::KEPT_SECONDS, $letter['since']),
        ));

        return count($this->letters) < $before;
    }

    private static function key(string $topic, Recipient $recipient): string
    {
        return "{$topic} {$recipient->id()}";
    }

    /**
     * Signed, or whoever can write to the database could have any text sent under the site's signature.
     *
     * @return array<string, Letter>
     */
    private static function stored(string $option): array
    {
        /** @var array<string, Letter> */
        return Signed::option($option) ?? [];
    }

    /** @param array<string, Letter> $letters */
    private function store(array $letters): void
    {
        if ($letters !== $this->letters) {
            $this->letters = $letters;
            Signed::store($this->option, $letters);
        }
    }
}

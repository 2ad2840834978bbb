<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Outbox;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Problems;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Reading\Sentences\Sentences;

/**
 * Tells of a change of settings after which the log keeps or tells less. It goes to those who got alerts before the
 * change, so that nobody can first take the recipients away.
 *
 * @phpstan-import-type Entry from Sentences
 * @phpstan-type Change array{entry: Entry, before: array<string, mixed>}
 */
final class WeakeningAlerts
{
    /** For each recipient, the last entry that they were told of. */
    private const TOLD = 'tallystick_weakenings_told';
    private const TOPIC = 'weakened';
    private const PATIENCE_SECONDS = 5;

    public function __construct(
        private readonly Client $client,
        private readonly Alerts $alerts,
    ) {}

    public function check(): void
    {
        try {
            ProcessLock::hold(self::TOLD, $this->tellAll(...), self::PATIENCE_SECONDS);
        } catch (Failure) {
            // Cron tries again, and tells of a log that cannot be read.
            return;
        }
    }

    /**
     * On a copy, the former recipients are the real site's people, who must not hear that they were replaced there.
     *
     * @throws Failure
     */
    public function forgo(): void
    {
        /** @var list<Change> $changes */
        $changes = $this->client->call('settings_weakened');
        $told = Signed::option(self::TOLD) ?? [];
        foreach ($changes as $change) {
            foreach (self::recipients($change) as $recipient) {
                $told[$recipient->id()] = max($change['entry']['seq'], (int) ($told[$recipient->id()] ?? 0));
            }
        }
        Signed::store(self::TOLD, $told);
        (new Outbox($this->client, Outbox::WEAKENINGS))->keepOnly([]);
    }

    /** @throws Failure */
    private function tellAll(): void
    {
        /** @var list<Change> $changes */
        $changes = $this->client->call('settings_weakened');
        [$recipients, $entries] = [[], []];
        foreach ($changes as $change) {
            foreach (self::recipients($change) as $recipient) {
                $recipients[$recipient->id()] = $recipient;
                $entries[$recipient->id()][$change['entry']['seq']] = $change['entry'];
            }
        }
        $outbox = new Outbox($this->client, Outbox::WEAKENINGS);
        $outbox->keepOnly([self::TOPIC => array_values($recipients)]);
        foreach ($recipients as $id => $recipient) {
            try {
                $this->tell($outbox, $recipient, $entries[$id] ?? []);
            } catch (Undelivered $failure) {
                Problems::tell("{$recipient->label()}: {$failure->getMessage()}");
            }
        }
    }

    /**
     * @param array<int, Entry> $entries By number.
     * @throws Undelivered|Failure
     */
    private function tell(Outbox $outbox, Recipient $recipient, array $entries): void
    {
        $told = self::deliver($outbox, $recipient);
        $news = array_filter($entries, static fn(int $seq): bool => $seq > $told, ARRAY_FILTER_USE_KEY);
        if ($news === []) {
            return;
        }
        $opening = __(
            'After these changes, the audit log keeps less or tells fewer people. You get this message because you were a recipient before them. A list of recipients takes the place of the default ones, so whoever is not on it gets no more of its messages.',
            'tallystick',
        );
        $outbox->put(
            self::TOPIC,
            $recipient,
            [
                'name' => __('A change of settings weakened the audit log', 'tallystick'),
                'lines' => [$opening, ...array_values(array_map($this->alerts->line(...), $news))],
                'url' => admin_url('admin.php?page=tallystick-settings'),
            ],
            ['through' => (int) array_key_last($news)],
        );
        self::deliver($outbox, $recipient);
    }

    /**
     * @return int The last entry that they have been told of.
     * @throws Undelivered|Failure
     */
    private static function deliver(Outbox $outbox, Recipient $recipient): int
    {
        $told = Signed::option(self::TOLD) ?? [];
        $through = $outbox->deliver(self::TOPIC, $recipient)['through'] ?? null;
        if ($through !== null) {
            Signed::store(self::TOLD, array_replace($told, [$recipient->id() => $through]));
        }

        return $through ?? (int) ($told[$recipient->id()] ?? 0);
    }

    /**
     * @param Change $change
     * @return list<Recipient> The usual ones, and those of the checkpoints or rules that were changed.
     */
    private static function recipients(array $change): array
    {
        $before = $change['before'];
        $usual = Recipient::listed($before['tallystick_alert_recipients'] ?? null);
        $others = match ($change['entry']['field_name']) {
            'tallystick_checkpoint_recipients' => [$before['tallystick_checkpoint_recipients'] ?? null],
            Options::ALERTS => array_column(
                array_map(Items::of(...), Items::of($before[Options::ALERTS] ?? null)),
                'to',
            ),
            default => [],
        };

        return array_merge(
            $usual === [] ? Recipient::listed($before['admin_email'] ?? null) : $usual,
            ...array_map(Recipient::listed(...), $others),
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Outbox;
use Tallystick\Alerts\Delivery\Pacing;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Base\Failure;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\State;
use Tallystick\Reading\Sentences\Sentences;
use Tallystick\Ui\Labels;

/**
 * Checks the rules. Each recipient has a place of its own in the log, so one that cannot be
 * reached is told later, and the others are not told twice.
 *
 * @phpstan-import-type Entry from Sentences
 * @phpstan-type State array{after: int, quiet_until?: int}
 * @phpstan-type Kept array{seen: int, states: array<string, array<string, State>>, errors: list<string>}
 */
final class Alerts
{
    private const KEPT = 'tallystick_alerted';

    public function __construct(
        private readonly Client $client,
        private readonly Sentences $sentences,
    ) {}

    /** @return bool False where another process is checking. */
    public function check(): bool
    {
        return ProcessLock::hold(self::KEPT, function (): void {
            $before = self::kept();
            $kept = ['seen' => $before['seen'], 'states' => [], 'errors' => []];
            try {
                /** @var array{entries: list<array{seq: int}>} $newest */
                $newest = $this->client->call('list', ['limit' => 1]);
                $kept['seen'] = $newest['entries'][0]['seq'] ?? 0;
            } catch (Failure $failure) {
                $kept['errors'][] = $failure->getMessage();
            }
            [$outbox, $recipients] = [new Outbox($this->client, Outbox::RULES), []];
            foreach (Rule::all() as $rule) {
                $states = $before['states'][$rule->id()] ?? [];
                // A new rule begins where the last check ended; a corrected address gets what the wrong one did not.
                $start = ['after' => min([$before['seen'], ...array_column($states, 'after')])];
                foreach ($rule->recipients() as $recipient) {
                    $recipients[$rule->id()][] = $recipient;
                    $state = $kept['states'][$rule->id()][$recipient->id()] ?? $states[$recipient->id()] ?? $start;
                    try {
                        $state = self::deliver($outbox, $rule, $recipient) ?? $state;
                        $state = $this->apply($outbox, $rule, $recipient, $state);
                    } catch (Undelivered|Failure $failure) {
                        $kept['errors'][] = self::error(
                            Labels::rule($rule->stored['name']),
                            $recipient->label(),
                            $failure->getMessage(),
                        );
                    }
                    $kept['states'][$rule->id()][$recipient->id()] = $state;
                }
            }
            $outbox->keepOnly($recipients);
            Pacing::keepOnly(Recipient::everyAddress());
            Signed::store(self::KEPT, $kept);
        });
    }

    /** @param Entry $entry */
    public function line(array $entry): string
    {
        $record = $entry['object_type'] === 'tallystick' ? '' : Sentences::record($entry);

        return (
            "#{$entry['seq']} {$entry['timestamp']} UTC: {$this->sentences->of($entry)}"
            . ($record === '' ? '' : " · {$record}")
        );
    }

    public static function error(string $name, string $recipient, string $cause): string
    {
        return "{$name}, {$recipient}: {$cause}";
    }

    /** @return Kept */
    public static function kept(): array
    {
        /** @var Kept */
        return Signed::option(self::KEPT) ?? ['seen' => 0, 'states' => [], 'errors' => []];
    }

    /**
     * @param list<Recipient>|null $recipients By default, those of any alert.
     * @return array<string, string|null> For each, why the test did not reach it.
     */
    public function test(?array $recipients = null): array
    {
        $outcomes = [];
        foreach ($recipients ?? Recipient::all() as $recipient) {
            $label = $recipient->label();
            $label .= array_key_exists($label, $outcomes) ? ' (' . (count($outcomes) + 1) . ')' : '';
            Pacing::resume($recipient);
            try {
                $recipient->tell($this->client, [
                    'name' => __('A test of the audit log’s alerts', 'tallystick'),
                    'lines' => [__(
                        'This test shows that alerts reach you. You do not need to do anything.',
                        'tallystick',
                    )],
                    'url' => admin_url('admin.php?page=tallystick-alerts'),
                ]);
                $outcomes[$label] = null;
            } catch (Undelivered|Failure $failure) {
                $outcomes[$label] = $failure->getMessage();
            }
        }

        return $outcomes;
    }

    /**
     * @param State $state
     * @return State The next one.
     * @throws Undelivered|Failure
     */
    private function apply(Outbox $outbox, Rule $rule, Recipient $recipient, array $state): array
    {
        /** @var array{state: State, count: int, entries: list<Entry>} $verdict */
        $verdict = $this->client->call('alert_check', ['rule' => $rule->forCore(), 'state' => $state]);
        if ($verdict['count'] > 0) {
            /* translators: %s: a number of events. */
            $count = _n('%s event matches:', '%s events match. The newest:', $verdict['count'], 'tallystick');
            $entries = array_map($this->brief(...), $verdict['entries']);
            $outbox->put(
                $rule->id(),
                $recipient,
                [
                    'name' => Labels::rule($rule->stored['name']),
                    'lines' => [
                        sprintf($count, number_format_i18n($verdict['count'])),
                        ...array_map($this->line(...), $verdict['entries']),
                    ],
                    'url' => admin_url('admin.php?page=tallystick'),
                    'count' => $verdict['count'],
                    'entries' => $entries,
                ],
                $verdict['state'],
            );
            self::deliver($outbox, $rule, $recipient);
        }

        return $verdict['state'];
    }

    /**
     * The new state is stored at once, since PHP's time may run out at the next recipient.
     *
     * @return State|null The state after the alert that was waiting, if one was.
     * @throws Undelivered|Failure
     */
    private static function deliver(Outbox $outbox, Rule $rule, Recipient $recipient): ?array
    {
        /** @var State|null $state */
        $state = $outbox->deliver($rule->id(), $recipient);
        if ($state !== null) {
            $kept = self::kept();
            $kept['states'][$rule->id()][$recipient->id()] = $state;
            Signed::store(self::KEPT, $kept);
        }

        return $state;
    }

    /**
     * @param Entry $entry
     * @return array{seq: int, timestamp: string, event: string, record: string, ...}
     */
    private function brief(array $entry): array
    {
        return (
            [
                'seq' => $entry['seq'],
                'timestamp' => $entry['timestamp'],
                'event' => $this->sentences->of($entry),
                'record' => Sentences::record($entry),
            ]
            + wp_array_slice_assoc($entry, [
                'hash',
                'integrity',
                'family',
                'action',
                'outcome',
                'object_type',
                'object_id',
                'user_id',
                'user_login',
                'ip_address',
            ])
        );
    }
}

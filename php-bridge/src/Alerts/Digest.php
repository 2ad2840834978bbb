<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Closure;
use Tallystick\Alerts\Delivery\Outbox;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Problems;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\Verdict;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Filter;
use Tallystick\Reading\Screens\LogFilters;
use Tallystick\Reading\Screens\Periods;
use Tallystick\Reading\Screens\Statistics;
use Tallystick\Ui\Labels;

/**
 * Once a week, a summary of the week before.
 *
 * @phpstan-import-type Stats from Statistics
 */
final class Digest
{
    private const SENT = 'tallystick_digested';
    private const TOPIC = 'digest';
    private const MOST_NAMED = 5;

    public function __construct(
        private readonly Client $client,
        private readonly Entries $entries,
    ) {}

    /** At the first run of cron in a week. Whoever cannot be reached is tried again at the next, and the Alerts screen says so. */
    public function send(): void
    {
        $recipients = Recipient::listed(Options::setting('tallystick_digest_recipients'));
        if ($recipients === [] && (Signed::option(Outbox::DIGESTS) ?? []) === []) {
            return;
        }
        ProcessLock::hold(self::SENT, function () use ($recipients): void {
            $days = Periods::days('last-week');
            $written = Signed::option(self::SENT) ?? [];
            $outbox = new Outbox($this->client, Outbox::DIGESTS);
            $outbox->keepOnly([self::TOPIC => $recipients]);
            $digest = null;
            foreach ($recipients as $recipient) {
                try {
                    if (($written[$recipient->id()] ?? null) !== $days['since']) {
                        $digest ??= $this->compose($days);
                        $outbox->put(self::TOPIC, $recipient, $digest);
                        $written[$recipient->id()] = $days['since'];
                        Signed::store(self::SENT, $written);
                    }
                    $outbox->deliver(self::TOPIC, $recipient);
                } catch (Undelivered|Failure $failure) {
                    Problems::tell(Alerts::error(
                        Labels::setting('tallystick_digest_recipients'),
                        $recipient->label(),
                        $failure->getMessage(),
                    ));
                }
            }
        });
    }

    /**
     * @param array<string, string> $days
     * @return array{name: string, lines: list<string>, url: string}
     * @throws Failure
     */
    private function compose(array $days): array
    {
        /** @var Stats $stats */
        $stats = $this->client->call('stats', ['filter' => Filter::from($days)]);
        $count = fn(string $name, string $value): string => number_format_i18n($this->entries->count(Filter::from([
            $name => $value,
        ] + $days)));
        $most = static fn(array $rows, Closure $name): string => $rows === []
            ? '—'
            : implode(', ', array_map(
                static fn(array $row): string => sprintf(
                    '%s (%s)',
                    (string) $name($row),
                    number_format_i18n((int) $row['count']),
                ),
                array_slice($rows, 0, self::MOST_NAMED),
            ));
        $figures = [
            __('Entries', 'tallystick') => number_format_i18n($stats['total']),
            __('Field changes', 'tallystick') => $count('family', 'field'),
            __('Records deleted', 'tallystick') => $count('action', 'deleted'),
            __('Vaults opened', 'tallystick') => $count('action', 'vault_access'),
            __('New administrators', 'tallystick') => $count('action', 'administrator_granted'),
            __('Entries about failures', 'tallystick') => $count('outcome', 'failure'),
            __('Most active users', 'tallystick') => $most(
                $stats['top_users'],
                static fn(array $row): string => (string) ($row['login'] ?? $row['user_id']),
            ),
            __(
                'Most frequent actions',
                'tallystick',
            ) => $most($stats['by_action'], static fn(array $row): string => Labels::action((string) $row['name'])),
        ];

        return [
            /* translators: 1 and 2: dates. */
            'name' => sprintf(__('The audit log from %1$s to %2$s', 'tallystick'), $stats['since'], $stats['until']),
            'lines' => [
                Verdict::now()->sentence(),
                '',
                ...array_map(
                    static fn(string $label, string $figure): string => "{$label}: {$figure}",
                    array_keys($figures),
                    $figures,
                ),
            ],
            'url' => (new LogFilters($days))->url(),
        ];
    }
}

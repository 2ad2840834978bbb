<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\LongJob;
use Tallystick\Base\Signed;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;

/**
 * A verification, one step at a time.
 *
 * @phpstan-import-type Finding from Findings
 * @phpstan-import-type Standing from Verdict
 * @phpstan-type Progress array{
 *     done: bool, verdict: string, last_seq: int, entries: int, adopted: int, blanked: int, head: array{key_id: string}|null,
 *     noted_seq: int|null, findings: list<Finding>, findings_left_out: int, pruned: int,
 *     late?: int, late_entries?: list<array{int, int}>, marks?: list<array{int, string}>,
 *     acknowledged: list<Finding>, checkpoint: array{origin: string, size: int, is_extended: bool|null}|null
 * }
 */
final class Verification
{
    private const LAST = 'tallystick_last_verification';
    private const REPORTED = [
        'verdict',
        'entries',
        'adopted',
        'blanked',
        'head',
        'noted_seq',
        'findings',
        'findings_left_out',
        'pruned',
        'acknowledged',
        'late',
        'late_entries',
    ];

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param Progress|null $progress
     * @param string|null $checkpoint For the first step: a text with a checkpoint that the log must extend.
     * @return Progress
     * @throws Failure
     */
    public function step(?array $progress, ?string $checkpoint = null): array
    {
        /** @var Progress $next */
        $next = $this->ask('verify', ['progress' => $progress, 'checkpoint' => Wire::value($checkpoint)]);
        if ($next['done']) {
            Signed::keep(self::LAST, ['at' => time(), 'progress' => $next]);
        }

        return $next;
    }

    /** @throws Failure */
    public function whole(): void
    {
        $progress = null;
        do {
            LongJob::breathe();
            $progress = $this->step($progress);
        } while (!$progress['done']);
    }

    /**
     * Seals a reason for the damage that a verification found. It stays on record, and no longer counts against the log.
     *
     * @param Progress $progress
     * @throws Failure
     */
    public function acknowledge(array $progress, string $reason): void
    {
        $this->client->call('acknowledge_damage', ['progress' => $progress, 'reason' => $reason]);
        do_action('tallystick_alert_now');
    }

    /** @return array{at: int, progress: Progress}|null The last one that was finished. Only Verdict says what holds now. */
    public static function last(): ?array
    {
        /** @var array{at: int, progress: Progress}|null */
        return Signed::option(self::LAST);
    }

    /**
     * @param Progress $progress
     * @return array<string, mixed> With `intact` null until it is done.
     */
    public static function report(array $progress): array
    {
        return (
            ['intact' => $progress['done'] ? $progress['findings'] === [] : null]
            + array_intersect_key($progress, array_flip(self::REPORTED))
            + [
                'checkpoint' => $progress['checkpoint'] === null
                    ? null
                    : array_diff_key($progress['checkpoint'], ['frontier' => true]),
            ]
        );
    }

    /**
     * @return Standing The last verification, brought up to date by the core.
     * @throws Failure
     */
    public function standing(): array
    {
        /** @var Standing */
        return $this->ask('verdict', ['last' => self::last()['progress'] ?? null]);
    }

    /**
     * @param array<string, mixed> $args
     * @throws Failure
     */
    private function ask(string $call, array $args): mixed
    {
        try {
            return $this->client->call($call, $args);
        } catch (Failure $failure) {
            if ($failure->getCode() !== Failure::DATABASE) {
                throw $failure;
            }
            /* translators: %s: an error message. */
            $format = __(
                'The log could not be checked. This does not mean that anything is wrong with its entries. %s',
                'tallystick',
            );

            throw new Failure(sprintf($format, $failure->sentence()), Failure::DATABASE, remedy: $failure->remedy);
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Signed;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Ui\Cli\Progress;

/**
 * A verification, one step at a time.
 *
 * @phpstan-import-type Finding from Findings
 * @phpstan-type Progress array{
 *     done: bool, last_seq: int, entries: int, adopted: int, blanked: int, head: array{key_id: string}|null,
 *     noted_seq: int|null, findings: list<Finding>, findings_left_out: int, pruned: int,
 *     late?: int, late_entries?: list<array{int, int}>, marks?: list<array{int, string}>,
 *     acknowledged: list<Finding>, checkpoint: array{origin: string, size: int, is_extended: bool|null}|null
 * }
 */
final class Verification
{
    private const LAST = 'tallystick_last_verification';
    private const REPORTED = [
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
        try {
            /** @var Progress $next */
            $next = $this->client->call('verify', ['progress' => $progress, 'checkpoint' => Wire::value($checkpoint)]);
        } catch (Failure $failure) {
            /* translators: %s: an error message. */
            $format = __(
                'The log could not be checked. This does not mean that anything is wrong with its entries. %s',
                'tallystick',
            );

            throw $failure->getCode() === Failure::DATABASE
                ? new Failure(sprintf($format, $failure->sentence()), Failure::DATABASE, remedy: $failure->remedy)
                : $failure;
        }
        if ($next['done']) {
            Signed::keep(self::LAST, ['at' => time(), 'progress' => $next]);
        }

        return $next;
    }

    /**
     * Seals a reason for the damage that a verification found. It stays on record, and no longer counts against the log.
     *
     * @param Progress $progress
     * @return Progress As it stands then.
     * @throws Failure
     */
    public function acknowledge(array $progress, string $reason): array
    {
        /** @var Progress $after */
        $after = $this->client->call('acknowledge_damage', ['progress' => $progress, 'reason' => $reason]);
        Signed::keep(self::LAST, ['at' => self::last()['at'] ?? time(), 'progress' => $after]);
        do_action('tallystick_alert_now');

        return $after;
    }

    /** @return array{at: int, progress: Progress}|null The last one that was finished. */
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

    /** As the last verification found, or a reader since. */
    public static function isDamaged(): bool
    {
        return (self::last()['progress']['findings'] ?? []) !== [] || array_key_exists('altered', TroubleFiles::read());
    }

    public static function standing(): string
    {
        $last = self::last();
        $ago = human_time_diff($last['at'] ?? time());

        return match (true) {
            $last === null => __('The log has not been verified yet.', 'tallystick'),
            /* translators: %s: a length of time. */
            self::isDamaged() => sprintf(__('The log was last verified %s ago. It is damaged.', 'tallystick'), $ago),
            /* translators: %s: a length of time. */
            default => sprintf(__('The log was last verified %s ago, and was intact.', 'tallystick'), $ago),
        };
    }
}

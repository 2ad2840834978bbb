<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Actor;
use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Problems;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Recording\Recorder;

/**
 * The survey that cron makes once a day and the Evidence screen on request, in slices, and its last result.
 *
 * @phpstan-import-type Survey from Drift
 * @phpstan-import-type Finding from Drift
 * @phpstan-type Kept array{type: string, id: int|string, lines: list<string>}
 * @phpstan-type Result array{at: int, checked: int, drifted: int, findings: list<Kept>}
 * @phpstan-type State array{last?: Result, survey?: Survey, findings?: list<Kept>}
 */
final class DriftWatch
{
    private const STATE = 'tallystick_drift';
    private const MOST_KEPT = 100;
    private const MOST_TOLD = 10;

    /** For baselines at activation. Cron takes the rest. */
    private const BASELINE_SECONDS = 3;

    public function __construct(
        public readonly Drift $drift,
        private readonly Recorder $recorder,
    ) {}

    public function takeBaselines(): void
    {
        $this->daily(self::BASELINE_SECONDS);
    }

    /** Release 1 took no snapshots of users, roles and plugins. */
    public function takeBaselinesAfresh(): void
    {
        $state = self::state();
        $last = array_key_exists('last', $state) ? ['last' => $state['last']] : [];
        try {
            Signed::keep(self::STATE, Options::skips('drift') ? $last : ['survey' => $this->drift->begin()] + $last);
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());
        }
        // This may be anyone's request.
        Actor::wordPress('setup')->act($this->takeBaselines(...));
    }

    /** @return State */
    public static function state(): array
    {
        /** @var State */
        return Signed::option(self::STATE) ?? [];
    }

    /** @return list<string> What stands unacknowledged. */
    public function daily(int $seconds): array
    {
        $state = self::state();
        if (Options::skips('drift')) {
            return [];
        }
        try {
            if (array_key_exists('survey', $state) || !Clock::isWithin(86_400, $state['last']['at'] ?? 0)) {
                $state = $this->slice($seconds);
            }
        } catch (Failure $failure) {
            return [$failure->sentence()];
        }

        return self::causes($state['last']['findings'] ?? []);
    }

    /**
     * Goes on with the survey that is under way, or begins one.
     *
     * @return State Without a `survey` once it has ended.
     * @throws Failure
     */
    public function slice(int $seconds): array
    {
        $hadLock = ProcessLock::hold(self::STATE, function () use ($seconds): void {
            [$state, $deadline] = [self::state(), microtime(true) + $seconds];
            [$survey, $findings] = [$state['survey'] ?? $this->drift->begin(), $state['findings'] ?? []];
            do {
                $findings = self::keep($findings, $this->drift->step($survey));
            } while (!$survey['done'] && microtime(true) < $deadline);
            if (!$survey['done']) {
                Signed::keep(self::STATE, ['survey' => $survey, 'findings' => $findings] + $state);

                return;
            }
            self::conclude($survey, $findings);
            if ($findings !== [] && $findings !== ($state['last']['findings'] ?? [])) {
                $this->recorder->record([
                    'notice' => ['drift_found' => [
                        'records' => $survey['drifted'],
                        'causes' => self::causes($findings),
                    ]],
                ]);
            }
        });

        return $hadLock
            ? self::state()
            : ['survey' => self::state()['survey'] ?? $this->drift->begin()] + self::state();
    }

    /**
     * @param list<Kept> $kept
     * @param Finding|null $finding
     * @return list<Kept>
     */
    public static function keep(array $kept, ?array $finding): array
    {
        return (
            $finding === null || count($kept) >= self::MOST_KEPT
                ? $kept
                : [
                    ...$kept,
                    [
                        'type' => $finding['type'],
                        'id' => $finding['id'],
                        'lines' => array_slice(Differences::of($finding), 0, 50),
                    ],
                ]
        );
    }

    /**
     * @param Survey $survey
     * @param list<Kept> $findings
     */
    public static function conclude(array $survey, array $findings): void
    {
        Signed::keep(self::STATE, ['last' => [
            'at' => time(),
            'checked' => $survey['checked'],
            'drifted' => $survey['drifted'],
            'findings' => $findings,
        ]]);
    }

    /** @throws Failure */
    public function acknowledge(string $type, string $id, string $reason): bool
    {
        $hadDrifted = $this->drift->acknowledge($type, $id, $reason);
        $state = self::state();
        if (array_key_exists('last', $state)) {
            $open = array_filter(
                $state['last']['findings'],
                static fn(array $kept): bool => [$kept['type'], (string) $kept['id']] !== [$type, $id],
            );
            $state['last']['drifted'] -= count($state['last']['findings']) - count($open);
            $state['last']['findings'] = array_values($open);
            Signed::keep(self::STATE, $state);
        }

        return $hadDrifted;
    }

    /**
     * @param list<Kept> $findings
     * @return list<string>
     */
    private static function causes(array $findings): array
    {
        return array_slice(array_merge([], ...array_column($findings, 'lines')), 0, self::MOST_TOLD);
    }
}

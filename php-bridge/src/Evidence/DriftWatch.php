<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Closure;
use Tallystick\Base\Actor;
use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Problems;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Recording\Recorder;

/**
 * The survey that cron makes once a day and the Integrity screen on request, in slices, and its last result.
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

    private const PATIENCE_SECONDS = 20;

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

    /** For when the log has been upgraded or settled, and may lack snapshots. */
    public function startAfresh(): void
    {
        try {
            self::inTurn(function (): void {
                $last = array_intersect_key(self::state(), ['last' => true]);
                Signed::keep(
                    self::STATE,
                    Options::skips('drift') ? $last : ['survey' => $this->drift->begin()] + $last,
                );
            });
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
            $findings = $this->conclude($survey, $findings);
            if ($findings !== [] && $findings !== ($state['last']['findings'] ?? [])) {
                $this->recorder->record([
                    'notice' => ['drift_found' => [
                        'records' => self::state()['last']['drifted'] ?? $survey['drifted'],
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
     * Keeps the result of a survey that was made without `slice`.
     *
     * @param Survey $survey
     * @param list<Kept> $findings
     * @throws Failure
     */
    public function adopt(array $survey, array $findings): void
    {
        self::inTurn(fn(): array => $this->conclude($survey, $findings));
    }

    /** @throws Failure */
    public function acknowledge(string $type, string $id, string $reason): bool
    {
        $hadDrifted = $this->drift->acknowledge($type, $id, $reason);
        self::inTurn(static function () use ($type, $id): void {
            $state = self::state();
            $last = $state['last'] ?? null;
            if ($last === null) {
                return;
            }
            $isOther = static fn(array $kept): bool => $kept['type'] !== $type || (string) $kept['id'] !== $id;
            $open = array_values(array_filter($last['findings'], $isOther));
            $drifted = $last['drifted'] - count($last['findings']) + count($open);
            Signed::keep(self::STATE, ['last' => ['drifted' => $drifted, 'findings' => $open] + $last] + $state);
        });

        return $hadDrifted;
    }

    /**
     * Only during this process's turn.
     *
     * @param Survey $survey
     * @param list<Kept> $findings
     * @return list<Kept> Without those that someone has acknowledged or put right since the survey met them.
     * @throws Failure
     */
    private function conclude(array $survey, array $findings): array
    {
        $open = [];
        foreach ($findings as $finding) {
            if ($this->drift->differs($finding['type'], $finding['id'])) {
                $open[] = $finding;
            }
        }
        Signed::keep(self::STATE, ['last' => [
            'at' => time(),
            'checked' => $survey['checked'],
            'drifted' => $survey['drifted'] - count($findings) + count($open),
            'findings' => $open,
        ]]);

        return $open;
    }

    /** Waits for a slice that is running, which would otherwise write its older state over this one. */
    private static function inTurn(Closure $work): void
    {
        if (!ProcessLock::hold(self::STATE, $work, self::PATIENCE_SECONDS)) {
            $work();
        }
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

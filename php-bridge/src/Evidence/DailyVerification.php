<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\Signed;
use Tallystick\Recording\Recorder;

/**
 * Verifies the log once a day, a slice in each run of cron, so that a big log needs no long request.
 *
 * @phpstan-import-type Progress from Verification
 * @phpstan-import-type Finding from Findings
 */
final class DailyVerification
{
    private const STATE = 'tallystick_daily_verification';
    private const DAY_SECONDS = 86_400;
    private const SLICE_SECONDS = 15;
    private const MOST_CAUSES = 10;

    /** Whether the last causes say only that the log could not be checked. */
    public bool $couldNotCheck = false;

    public function __construct(
        private readonly Verification $verification,
        private readonly Recorder $recorder,
    ) {}

    /** @return list<string> What is wrong with the log. */
    public function advance(): array
    {
        $this->couldNotCheck = false;
        // Signed, so that nobody with only the database can put the next verification off.
        /** @var array{began: int, progress: Progress|null} $state */
        $state = Signed::option(self::STATE) ?? ['began' => 0, 'progress' => null];
        $verdict = Verdict::now();
        $isOutdated = ($verdict->standing['is_current'] ?? true) === false;
        if ($state['progress'] === null && !$isOutdated && Clock::isWithin(self::DAY_SECONDS, $state['began'])) {
            return self::alarm($verdict);
        }
        try {
            $began = $state['progress'] === null ? time() : $state['began'];
            $progress = $this->slice($state['progress']);
            Signed::store(self::STATE, ['began' => $began, 'progress' => $progress['done'] ? null : $progress]);
            if ($progress['done'] && $progress['findings'] !== []) {
                $causes = self::causes($progress['findings']);
                $this->recorder->record(['notice' => ['verification_failed' => ['causes' => $causes]]]);
            }

            return self::alarm(Verdict::now());
        } catch (Failure $failure) {
            $this->couldNotCheck = true;

            return [$failure->sentence()];
        }
    }

    /**
     * @param Progress|null $progress
     * @return Progress
     * @throws Failure
     */
    private function slice(?array $progress): array
    {
        $deadline = time() + self::SLICE_SECONDS;
        do {
            $progress = $this->verification->step($progress);
        } while (!$progress['done'] && time() < $deadline);

        return $progress;
    }

    /** @return list<string> */
    private static function alarm(Verdict $verdict): array
    {
        return $verdict->name === 'damaged' ? [$verdict->headline(), ...self::causes($verdict->findings())] : [];
    }

    /**
     * @param list<Finding> $findings
     * @return list<string>
     */
    private static function causes(array $findings): array
    {
        return array_map(Findings::explain(...), array_slice($findings, 0, self::MOST_CAUSES));
    }
}

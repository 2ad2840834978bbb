<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\Signed;
use Tallystick\Recording\Recorder;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Ui\Cli\Progress;

/**
 * Verifies the log once a day, a slice in each run of cron, so that a big log needs no long request.
 *
 * @phpstan-import-type Progress from Verification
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

    /** @return list<string> What was wrong the last time. */
    public function advance(): array
    {
        $this->couldNotCheck = false;
        // Signed, so that nobody with only the database can put the next verification off.
        /** @var array{began: int, progress: Progress|null, causes: list<string>} $state */
        $state = Signed::option(self::STATE) ?? [
            'began' => 0,
            'progress' => null,
            'causes' => [],
        ];
        // A reader may have met an altered entry since, and an administrator may have dealt with one.
        $hasNews = $state['causes'] === [] && array_key_exists('altered', TroubleFiles::read());
        if ($state['progress'] === null && Clock::isWithin(self::DAY_SECONDS, $state['began']) && !$hasNews) {
            $causes = (Verification::last()['progress']['findings'] ?? null) === [] ? [] : $state['causes'];
            Signed::store(self::STATE, array_replace($state, ['causes' => $causes]));

            return $causes;
        }
        $state['began'] = $state['progress'] === null ? time() : $state['began'];
        try {
            $progress = $this->slice($state['progress']);
        } catch (Failure $failure) {
            $this->couldNotCheck = true;

            return [$failure->sentence()];
        }
        $causes = $progress['done'] ? $this->conclude($progress) : $state['causes'];
        Signed::store(self::STATE, [
            'began' => $state['began'],
            'progress' => $progress['done'] ? null : $progress,
            'causes' => $causes,
        ]);

        return $causes;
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

    /**
     * @param Progress $progress
     * @return list<string>
     */
    private function conclude(array $progress): array
    {
        $causes = array_map(Findings::explain(...), array_slice($progress['findings'], 0, self::MOST_CAUSES));
        if ($causes !== []) {
            $this->recorder->record(['notice' => ['verification_failed' => ['causes' => $causes]]]);
        }

        return $causes;
    }
}

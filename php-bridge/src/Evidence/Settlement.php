<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Recording\SettingsSeal;

/**
 * Takes a damaged log to the verdict `acknowledged` in one step, whatever that needs.
 *
 * Each part is sealed by itself and is done only where it is needed, so a settlement that was cut short can be repeated.
 *
 * @phpstan-import-type Standing from Verdict
 */
final class Settlement
{
    public function __construct(
        private readonly Verification $verification,
        private readonly Checkpoints $checkpoints,
        private readonly SettingsSeal $settings,
        private readonly DriftWatch $watch,
    ) {}

    /**
     * @param string|null $shown The digest of the findings that the person has read.
     * @return list<string> What was done, for them to read.
     * @throws Failure
     */
    public function settle(string $reason, ?string $shown = null): array
    {
        if (trim($reason) === '') {
            throw new Failure(__('Nothing was done, because you must say why. Enter a reason.', 'tallystick'));
        }
        $standing = $this->verification->standing();
        if ($shown !== null && $shown !== $standing['digest']) {
            throw self::hasChanged();
        }
        $isRestore = $standing['next_step'] === 'finish_restore';
        if (!$standing['is_current']) {
            $standing = $this->verifyAgain($standing);
        }
        $findings = $standing['progress']['findings'];
        // The core explains why rows without a seal cannot be acknowledged.
        if ($standing['can_acknowledge'] || array_column($findings, 'seq') === []) {
            $this->verification->acknowledge($standing['progress'], $reason);
        }
        $said = [__('Your reason is sealed into the log, and the damage stays on record.', 'tallystick')];
        if ($isRestore && $this->restoreSettings()) {
            $said[] = __('The backup had older settings for Tallystick. The newer ones were kept.', 'tallystick');
        }
        if (!$this->canSign()) {
            $said[] = $this->checkpoints->startSeries($reason);
        }
        $this->watch->startAfresh();

        return $said;
    }

    /**
     * @param Standing $shown
     * @return Standing
     * @throws Failure Where there is more than was shown.
     */
    private function verifyAgain(array $shown): array
    {
        $this->verification->whole();
        $standing = $this->verification->standing();
        $known = array_map(Findings::plain(...), $shown['progress']['findings']);
        if (array_diff(array_map(Findings::plain(...), $standing['progress']['findings']), $known) !== []) {
            throw self::hasChanged();
        }

        return $standing;
    }

    /** @throws Failure */
    private function restoreSettings(): bool
    {
        $disputed = array_keys($this->settings->check());
        foreach ($disputed as $name) {
            $this->settings->settle($name, 'restored');
        }

        return $disputed !== [];
    }

    /** @throws Failure */
    private function canSign(): bool
    {
        try {
            $this->checkpoints->make();
        } catch (Failure $failure) {
            if ($failure->getCode() !== Failure::UNSETTLED) {
                throw $failure;
            }

            return false;
        }

        return true;
    }

    private static function hasChanged(): Failure
    {
        return new Failure(__(
            'Nothing was done, because verifying has found something else since you read the result. Read the new result first.',
            'tallystick',
        ));
    }
}

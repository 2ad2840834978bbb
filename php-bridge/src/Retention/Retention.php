<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Closure;
use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\LongJob;
use Tallystick\Base\Options;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use Tallystick\Base\WebRoot;
use Tallystick\Bridge\Client;

/**
 * Has the core remove expired entries, and remembers how that last went.
 *
 * @phpstan-type Progress array{done: bool, expired: int, removed: int, damaged: int, archives: int}
 * @phpstan-type Last array{succeeded?: int, removed?: int, error?: string}
 */
final class Retention
{
    /** Who asks. The core removes nothing on the word of a clock that has leapt, unless a person vouches for it. */
    public const SCHEDULE = 'schedule';
    public const PERSON = 'person';
    public const PERSON_WHO_VOUCHES = 'person_who_vouches';

    private const LAST = 'tallystick_last_pruning';
    private const SLICE_SECONDS = 15;

    public function __construct(
        private readonly Client $client,
        private readonly string $by,
    ) {}

    /** @return Last */
    public static function last(): array
    {
        /** @var Last */
        return Signed::option(self::LAST) ?? [];
    }

    /** @return list<string> Why it has stopped, if it has. A clock that has leapt is a cause even where nothing expires. */
    public function daily(): array
    {
        try {
            $this->client->call('clock_check');
            if (Options::retentionDays() > 0 && !Clock::isWithin(86_400, self::last()['succeeded'] ?? 0)) {
                $this->slice();
            }

            return [];
        } catch (Failure $failure) {
            return [$failure->sentence()];
        }
    }

    /**
     * By the settings, for as long as a request can bear.
     *
     * @return Progress
     * @throws Failure
     */
    public function slice(): array
    {
        $deadline = time() + self::SLICE_SECONDS;

        return $this->prune(
            Options::retentionDays(),
            Archives::wantedFolder(),
            static fn(): bool => time() < $deadline,
        );
    }

    /**
     * @return Progress Of a run that has removed nothing yet.
     * @throws Failure
     */
    public function survey(int $days): array
    {
        /** @var Progress */
        return $this->client->call('prune', ['days' => $days, 'by' => $this->by]);
    }

    /**
     * @param Closure(Progress): bool $goesOn Asked before each batch.
     * @return Progress
     * @throws Failure
     */
    public function prune(int $days, ?string $folder, Closure $goesOn): array
    {
        $progress = ['done' => false, 'expired' => 0, 'removed' => 0, 'damaged' => 0, 'archives' => 0];
        $work = function () use ($days, $folder, $goesOn, &$progress): void {
            $progress = $this->survey($days);
            while (!$progress['done'] && $goesOn($progress)) {
                LongJob::breathe();
                /** @var Progress $progress */
                $progress = $this->client->call('prune', [
                    'days' => $days,
                    'archive' => $folder,
                    'archive_is_served' => $folder !== null && WebRoot::includes($folder),
                    'progress' => $progress,
                ]);
            }
        };
        try {
            if (!ProcessLock::hold(self::LAST, $work)) {
                throw new Failure(__(
                    'Another process is already removing expired entries. Try again when it has finished.',
                    'tallystick',
                ));
            }
        } catch (Failure $failure) {
            Signed::store(self::LAST, ['error' => $failure->sentence()] + self::last());

            throw $failure;
        }
        if ($progress['done']) {
            Signed::store(self::LAST, ['succeeded' => time(), 'removed' => $progress['removed']]);
        }

        return $progress;
    }

    /** @param Progress $progress */
    public static function summary(array $progress): string
    {
        /* translators: %s: a number of entries. */
        $removed = _n('Removed %s expired entry.', 'Removed %s expired entries.', $progress['removed'], 'tallystick');
        /* translators: %s: a number of entries. */
        $damaged = _n(
            '%s more was left in place, because it fails verification.',
            '%s more were left in place, because they fail verification.',
            $progress['damaged'],
            'tallystick',
        );

        $summary = sprintf($removed, number_format_i18n($progress['removed']));
        $rest = sprintf($damaged, number_format_i18n($progress['damaged']));

        return $progress['damaged'] > 0 ? "{$summary} {$rest}" : $summary;
    }
}

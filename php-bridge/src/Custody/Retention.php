<?php

declare(strict_types=1);

namespace Tallystick\Custody;

use Closure;
use Tallystick\Core\Client;
use Tallystick\Core\Constants;
use Tallystick\Core\Failure;
use Tallystick\Core\LongJob;
use Tallystick\Core\Paths;
use Tallystick\Core\Signed;
use Tallystick\Options;
use Tallystick\Outbound\Turn;

/**
 * Has the core remove expired entries, and remembers how that last went.
 *
 * @phpstan-type Progress array{done: bool, expired: int, removed: int, damaged: int, archives: int}
 * @phpstan-type Last array{succeeded?: int, removed?: int, error?: string}
 */
final class Retention
{
    private const LAST = 'tallystick_last_pruning';
    private const SLICE_SECONDS = 15;

    public function __construct(
        private readonly Client $client,
    ) {}

    /** 0 for ever. */
    public static function days(): int
    {
        return max(0, (int) filter_var(get_option('tallystick_retention_days')));
    }

    public static function folder(): string
    {
        return untrailingslashit(Constants::text('TALLYSTICK_ARCHIVE_DIR') ?? Paths::state() . '/archives');
    }

    /** The folder, if the owner wants archives. */
    public static function wantedFolder(): ?string
    {
        return Options::isOn('tallystick_retention_archive') ? self::folder() : null;
    }

    /** @return list<string> Their names, newest first. */
    public static function archives(): array
    {
        $names = is_dir(self::folder()) ? (array) scandir(self::folder(), SCANDIR_SORT_DESCENDING) : [];

        return array_values(array_filter(
            array_map(strval(...), $names),
            static fn(string $name): bool => preg_match('/^entries-[0-9a-f-]+\.jsonl$/D', $name) === 1,
        ));
    }

    /** @return iterable<array{bytes: string}> One of archives(), in pieces. */
    public static function read(string $name): iterable
    {
        $file = new \SplFileObject(self::folder() . "/{$name}");
        while (!$file->eof()) {
            yield ['bytes' => (string) $file->fread(1 << 20)];
        }
    }

    /** @return Last */
    public static function last(): array
    {
        /** @var Last */
        return Signed::option(self::LAST) ?? [];
    }

    /** @return list<string> Why it has stopped, if it has. */
    public function daily(): array
    {
        if (self::days() === 0 || (self::last()['succeeded'] ?? 0) > (time() - 86_400)) {
            return [];
        }
        try {
            $this->slice();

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

        return $this->prune(self::days(), self::wantedFolder(), static fn(): bool => time() < $deadline);
    }

    /**
     * @return Progress Of a run that has removed nothing yet.
     * @throws Failure
     */
    public function survey(int $days): array
    {
        /** @var Progress */
        return $this->client->call('prune', ['days' => $days]);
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
                    'progress' => $progress,
                ]);
            }
        };
        try {
            if (!Turn::take(self::LAST, $work)) {
                throw new Failure(__('Another process is pruning the log.', 'tallystick'), Failure::BAD_REQUEST);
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
            '%s more was left in place, because it does not verify.',
            '%s more were left in place, because they do not verify.',
            $progress['damaged'],
            'tallystick',
        );

        $summary = sprintf($removed, number_format_i18n($progress['removed']));
        $rest = sprintf($damaged, number_format_i18n($progress['damaged']));

        return $progress['damaged'] > 0 ? "{$summary} {$rest}" : $summary;
    }
}

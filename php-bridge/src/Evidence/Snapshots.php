<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Signed;
use Tallystick\Recording\Posts\TrackedTypes;

/** What a comparison has to know of the log's snapshots: since when they are complete, and which to renew. */
final class Snapshots
{
    /** For each type, when every record last had a snapshot, and the highest id then. */
    private const COMPLETE = 'tallystick_baselines';

    /** A snapshot is renewed this long before retention would remove it. */
    private const RENEWAL_DAYS = 3;

    /** @return array{complete: mixed, renew_before: int} */
    public static function of(string $type): array
    {
        $days = Options::retentionDays();

        return [
            'complete' => Signed::option(self::COMPLETE)[$type] ?? null,
            'renew_before' => $days > self::RENEWAL_DAYS ? time() - (($days - self::RENEWAL_DAYS) * 86_400) : 0,
        ];
    }

    /** @return array{complete: mixed, renew_before: int} */
    public static function ofSite(): array
    {
        $known = self::of(SiteDrift::TYPE);

        return ['complete' => Items::of($known['complete'])[0] ?? null] + $known;
    }

    /** @param list<string> $unaccounted Types with a record that the log knows nothing of. They keep their earlier mark. */
    public static function noteComplete(int $began, int $lastId, array $unaccounted): void
    {
        $earlier = array_intersect_key(Signed::option(self::COMPLETE) ?? [], array_flip($unaccounted));
        Signed::keep(
            self::COMPLETE,
            $earlier + array_fill_keys([...TrackedTypes::all(), SiteDrift::TYPE], [$began, $lastId]),
        );
    }
}

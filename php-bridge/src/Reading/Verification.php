<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Wording\Findings;

/**
 * A verification, one step at a time.
 *
 * @phpstan-import-type Finding from Findings
 * @phpstan-type Progress array{
 *     done: bool, last_seq: int, entries: int, adopted: int, blanked: int, head: array{key_id: string}|null,
 *     noted_seq: int|null, findings: list<Finding>, findings_left_out: int
 * }
 */
final class Verification
{
    private const REPORTED = ['entries', 'adopted', 'blanked', 'head', 'noted_seq', 'findings', 'findings_left_out'];

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * @param Progress|null $progress
     * @return Progress
     * @throws Failure
     */
    public function step(?array $progress): array
    {
        /** @var Progress */
        return $this->client->call('verify', ['progress' => $progress]);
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
        );
    }
}

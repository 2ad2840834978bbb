<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Posts\TrackedTypes;

/**
 * A record as it stood at some time, beside what it is now.
 *
 * @phpstan-import-type Compared from Drift
 * @phpstan-type Past array{
 *     type: string, id: int, at: string, life: string, basis: int|null, rest: string|null, pruned_before: string|null,
 *     fields: list<Compared>, names: array<string, string>
 * }
 */
final class State
{
    public function __construct(
        private readonly Client $client,
        private readonly PresentRecords $records,
    ) {}

    /**
     * @return Past
     * @throws Failure
     */
    public function at(int $id, string $time): array
    {
        $type = $this->type($id);

        /** @var Past */
        return (
            ['type' => $type, 'id' => $id]
            + Items::of($this->client->call('state', [
                'type' => $type,
                'id' => $id,
                'at' => $time,
                'zone' => wp_timezone_string(),
                'record' => $this->records->one($type, $id),
            ]))
        );
    }

    /** @throws Failure */
    private function type(int $id): string
    {
        $types = TrackedTypes::all();
        $type = $id > 0 ? get_post_type($id) : false;
        if (in_array($type, $types, strict: true)) {
            return $type;
        }
        /** @var array{entries: list<array{object_type: string}>} $page */
        $page = $this->client->call('list', [
            'limit' => 1,
            'filter' => ['is' => ['object' => [(string) $id], 'type' => $types, 'family' => ['lifecycle']]],
        ]);

        return $page['entries'][0]['object_type'] ?? throw new Failure(
            sprintf(
                /* translators: %d: a post's id. */
                __('%d is not a tracked record, and the log has no history of a record with that ID.', 'tallystick'),
                $id,
            ),
            Failure::NOT_FOUND,
        );
    }
}

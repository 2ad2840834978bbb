<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Wire;
use Tallystick\Recording\Posts\Autosaves;
use Tallystick\Recording\Posts\Snapshot;
use Tallystick\Recording\Posts\TrackedPosts;
use WP_Post;

/** Tracked records as they stand in the database, read past every cache. */
final class PresentRecords
{
    private const BATCH = 50;
    private const BATCH_BYTES = 4 << 20;

    public function __construct(
        private readonly TrackedPosts $posts,
    ) {}

    /**
     * The next few, by id.
     *
     * @return array<int, array<string, mixed>>
     * @throws Failure
     */
    public function after(string $type, int $id): array
    {
        [$records, $bytes] = [[], 0];
        foreach (self::posts($type, "ID > {$id} ORDER BY ID LIMIT " . self::BATCH) as $post) {
            $records[$post->ID] = $this->snapshot($post);
            $bytes += strlen(Wire::json($records[$post->ID]));
            if ($bytes > self::BATCH_BYTES) {
                break;
            }
        }

        return $records;
    }

    /**
     * @return array<string, mixed>|null
     * @throws Failure
     */
    public function one(string $type, int $id): ?array
    {
        $post = self::posts($type, "ID = {$id}")[0] ?? null;

        return $post === null ? null : $this->snapshot($post);
    }

    /**
     * @param list<int> $ids
     * @return list<int> Those that are no record of the type.
     * @throws Failure
     */
    public static function missing(string $type, array $ids): array
    {
        $found = Database::rows('SELECT ID ' . self::from() . ' AND ID IN (' . implode(',', [0, ...$ids]) . ')', $type);

        return array_values(array_diff(array_unique($ids), array_column($found, 0)));
    }

    /**
     * @return list<WP_Post>
     * @throws Failure
     */
    private static function posts(string $type, string $rest): array
    {
        return Database::posts('SELECT * ' . self::from() . " AND {$rest}", $type);
    }

    private static function from(): string
    {
        $wpdb = Database::wpdb();
        $wasBorn =
            "EXISTS (SELECT 1 FROM {$wpdb->postmeta} WHERE post_id = p.ID AND meta_key = '" . TrackedPosts::BORN . "')";

        return "FROM {$wpdb->posts} p FORCE INDEX (PRIMARY) WHERE post_type = %s AND (post_status <> 'auto-draft' OR {$wasBorn})";
    }

    /**
     * @return array<string, mixed>
     * @throws Failure
     */
    private function snapshot(WP_Post $post): array
    {
        $snapshot = Snapshot::of(Autosaves::asLogged($post), $this->posts);
        Database::checkLastQuery();

        return ['post' => $this->posts->subject($post)] + $snapshot;
    }
}

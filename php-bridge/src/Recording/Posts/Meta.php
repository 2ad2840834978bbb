<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use WP_Post;

/**
 * Meta rows that are added, changed or removed. No hook passes the old value, so it is read before the write.
 *
 * @phpstan-import-type Row from MetaRows
 */
final class Meta
{
    /** @var array<string, Row> Rows as they stood before a write that is under way. */
    private array $before = [];

    /** @var array<string, true> Rows of a key with several, of which the write may touch only some. */
    private array $uncertain = [];

    /** @var array{string, WP_Post}|null The row whose update is under way and is to be logged, and its post. */
    private ?array $underWay = null;

    public function __construct(
        private readonly TrackedPosts $posts,
        private readonly MetaRows $rows,
        private readonly MetaFacts $facts,
    ) {}

    public function added(mixed $_row, mixed $postId, mixed $key, mixed $value): void
    {
        // An upload's path is written before WordPress announces the upload, whose entry has it.
        if ($key !== '_wp_attached_file') {
            $this->report($postId, Scalars::text($key), null, MetaRows::asStored($value));
        }
    }

    public function updating(mixed $row, mixed $postId, mixed $key, mixed $stored): void
    {
        $slot = Network::slot(Scalars::id($row));
        unset($this->before[$slot], $this->uncertain[$slot]);
        $post = $this->concerned($postId, Scalars::text($key));
        $this->underWay = $post === null ? null : [$slot, $post];
        if ($post === null) {
            return;
        }
        // Without a key, WordPress returns the values as stored.
        /** @var array<string, list<string|null>> $cached */
        $cached = get_metadata_raw('post', Scalars::id($postId)) ?? [];
        $values = $cached[Scalars::text($key)] ?? [];
        // Such a write changes no row, and a request that logs nothing must cost no SQL.
        if ($values === [$stored === null ? null : Scalars::text($stored)]) {
            return;
        }
        $this->remember($this->rows->beforeUpdate(
            Scalars::id($row),
            Scalars::id($postId),
            Scalars::text($key),
            $values,
        ));
        $this->posts->passwords->noteTwin(Scalars::id($postId), Scalars::text($key), $cached);
        if (count($values) !== 1) {
            $this->uncertain[$slot] = true;
        }
    }

    public function updated(mixed $row, mixed $postId, mixed $key, mixed $value): void
    {
        $slot = Network::slot(Scalars::id($row));
        $before = $this->before[$slot] ?? null;
        [$post, $this->underWay] = [($this->underWay[0] ?? null) === $slot ? $this->underWay[1] ?? null : null, null];
        $after = array_key_exists($slot, $this->uncertain) ? MetaRows::read([Scalars::id($row)])[0] ?? null : null;
        unset($this->before[$slot], $this->uncertain[$slot]);

        $new = $after === null ? MetaRows::asStored($value) : (string) $after['meta_value'];
        if ($before === null) {
            // The cache said that nothing would change, and was wrong.
            $this->report($postId, Scalars::text($key), false, $new);

            return;
        }
        // The Custom Fields box can rename a key. MySQL also matches keys in any case.
        $oldKey = (string) $before['meta_key'];
        $newKey = (string) ($after['meta_key'] ?? $key);
        if ($oldKey !== $newKey) {
            $this->report($postId, $oldKey, (string) $before['meta_value'], null);
        }
        $this->facts->record(
            $post !== null && $newKey === $key ? $post : $this->concerned($postId, $newKey),
            $newKey,
            $oldKey === $newKey ? (string) $before['meta_value'] : null,
            $new,
        );
    }

    /** @param list<int|string> $rows */
    public function deleting(array $rows, mixed $postId, mixed $key): void
    {
        // A deletion from all posts names any of them, or none: the rows themselves say whose they are.
        if (
            $this->rows->deletesEverywhere
                ? !TrackedTypes::isHousekeeping(Scalars::text($key))
                : $this->concerned($postId, Scalars::text($key)) !== null
        ) {
            $this->remember(MetaRows::read(wp_parse_id_list($rows)));
        }
    }

    /** @param list<int|string> $rows */
    public function deleted(array $rows): void
    {
        foreach (wp_parse_id_list($rows) as $id) {
            $row = $this->before[Network::slot($id)] ?? null;
            unset($this->before[Network::slot($id)]);
            if ($row !== null) {
                $this->report($row['post_id'], (string) $row['meta_key'], (string) $row['meta_value'], null);
            }
        }
    }

    /** The post, if that key of it is logged. */
    private function concerned(mixed $postId, string $key): ?WP_Post
    {
        $post = TrackedTypes::isHousekeeping($key) ? null : $this->posts->followed($postId);

        return $post !== null && Content::logsMeta($post, $key) ? $post : null;
    }

    /** $old is false where it is not known. */
    public function report(mixed $postId, string $key, string|false|null $old, ?string $new): void
    {
        $this->facts->record($this->concerned($postId, $key), $key, $old, $new);
    }

    /** @param list<Row> $rows */
    private function remember(array $rows): void
    {
        foreach ($rows as $row) {
            $this->before[Network::slot($row['meta_id'])] = $row;
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Recording\Transactions;

/**
 * Meta rows as they are stored. The cache may be older than another request's edit, so it is
 * believed only where the write under way has itself just filled it.
 *
 * @phpstan-type Row array{meta_id: int|numeric-string, post_id: int|numeric-string, meta_key: string|null, meta_value: string|null}
 */
final class MetaRows
{
    /** Whether the deletion under way takes its key from every post. */
    public bool $deletesEverywhere = false;

    /** The slot of the post whose meta the write under way found uncached. */
    private ?string $uncached = null;

    /** @var list<int> The row that was taken from the cache for it. */
    private array $assumed = [];

    public function updating(mixed $_check, mixed $postId): void
    {
        $this->begin(Scalars::id($postId));
    }

    public function updatingByRow(): void
    {
        $this->begin(0);
    }

    public function deleting(mixed ...$asked): void
    {
        $this->deletesEverywhere = Scalars::isOn($asked[4] ?? false);
    }

    /**
     * @param list<string|null> $cached The key's values in the cache.
     * @return list<Row>
     */
    public function beforeUpdate(int $id, int $postId, string $key, array $cached): array
    {
        if (count($cached) === 1 && $this->uncached === Network::slot($postId)) {
            [$this->uncached, $this->assumed] = [null, [$id]];

            return [['meta_id' => $id, 'post_id' => $postId, 'meta_key' => $key, 'meta_value' => $cached[0]]];
        }

        // Where a second row has the key in another case, the first may not have been the cached one.
        return self::read([$id, ...$this->assumed]);
    }

    /**
     * @param array<int> $ids
     * @return list<Row>
     */
    public static function read(array $ids): array
    {
        $wpdb = Database::primary();
        $list = implode(',', [0, ...$ids]);

        $rows = [];
        foreach (Database::rows(
            "SELECT meta_id, post_id, meta_key, meta_value FROM {$wpdb->postmeta} WHERE meta_id IN ({$list})"
                . Transactions::waitingForWriters(),
        ) as $row) {
            $rows[] = [
                'meta_id' => (int) $row[0],
                'post_id' => (int) $row[1],
                'meta_key' => $row[2],
                'meta_value' => $row[3],
            ];
        }

        return $rows;
    }

    private function begin(int $postId): void
    {
        $this->uncached = $postId > 0 && wp_cache_get($postId, 'post_meta') === false ? Network::slot($postId) : null;
        $this->assumed = [];
    }

    public static function asStored(mixed $value): string
    {
        return (string) (is_array($value) || is_object($value) || is_string($value) ? maybe_serialize($value) : $value);
    }
}

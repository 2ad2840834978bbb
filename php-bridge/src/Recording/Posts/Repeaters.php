<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Recording\NetEffect;
use Tallystick\Recording\Recorder;
use WP_Post;

/** An ACF repeater is saved cell by cell. Its cells are compared once the save is over, so that the core can see whole rows come and go. */
final class Repeaters
{
    /** @var array<string, list<string>> For each post, the repeaters that are being written. */
    private static array $open = [];

    public function __construct(
        private readonly TrackedPosts $posts,
        private readonly MetaFacts $facts,
    ) {}

    public static function cover(int $id, string $key): bool
    {
        return array_filter(self::$open[Network::slot($id)] ?? [], static fn(string $repeater): bool => self::isPartOf(
            $repeater,
            $key,
        )) !== [];
    }

    /** A repeater within a repeater is part of the outer one. */
    public function begin(int $id, string $key): void
    {
        $post = self::cover($id, $key) ? null : $this->posts->followed($id);
        if ($post !== null && Content::logsMeta($post, $key)) {
            NetEffect::watch(
                "rows {$id} {$key}",
                static fn(): array => self::cells($id, $key),
                fn(mixed $old, mixed $new): mixed => $this->compare($post, $key, Items::of($old), Items::of($new)),
            );
            self::$open[Network::slot($id)][] = $key;
        }
    }

    public function end(int $id, string $key): void
    {
        NetEffect::settle("rows {$id} {$key}");
    }

    /**
     * @param array<array-key, mixed> $old
     * @param array<array-key, mixed> $new
     */
    private function compare(WP_Post $post, string $key, array $old, array $new): void
    {
        $slot = Network::slot($post->ID);
        self::$open[$slot] = array_values(array_diff(self::$open[$slot] ?? [], [$key]));
        $stored = static fn(array $cells, string $cell): ?string => array_key_exists($cell, $cells)
            ? Scalars::text($cells[$cell])
            : null;
        $fact = fn(string $cell): array => (
            ['post' => $this->posts->subject($post)]
            + $this->facts->of($post, $cell, $stored($old, $cell), $stored($new, $cell))
        );
        if ($old !== $new) {
            $cells = array_diff(array_map(strval(...), array_keys($new + $old)), [$key]);
            Services::get(Recorder::class)->record(['rows' => [
                'count' => $fact($key),
                'cells' => array_map($fact, array_values($cells)),
            ]]);
        }
    }

    /**
     * @return array<array-key, string|null>
     * @throws Failure
     */
    private static function cells(int $id, string $key): array
    {
        $wpdb = Database::primary();
        $rows = Database::rows(
            "SELECT meta_key, meta_value FROM {$wpdb->postmeta} WHERE post_id = %d AND meta_key LIKE %s ORDER BY meta_id",
            $id,
            $wpdb->esc_like($key) . '%',
        );

        return array_column(
            array_filter($rows, static fn(array $row): bool => self::isPartOf($key, (string) $row[0])),
            1,
            0,
        );
    }

    private static function isPartOf(string $repeater, string $key): bool
    {
        return preg_match('/^' . preg_quote($repeater, '/') . '(_\d+_.+)?$/Ds', $key) === 1;
    }
}

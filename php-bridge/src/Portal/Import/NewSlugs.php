<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;

/** The slugs that wp_unique_post_slug() would give to new posts of a flat type, without its query for each try. */
final class NewSlugs
{
    private const LONGEST = 200;

    /** @var array<array-key, true> */
    private array $taken = [];

    /** @var array<array-key, int> For a slug whose numbered forms are in $taken, the next number to try. */
    private array $numbers = [];

    /**
     * @param non-empty-list<string> $wanted
     * @throws Failure
     */
    public function __construct(
        private readonly string $type,
        array $wanted,
    ) {
        $this->learn('IN (' . implode(',', array_fill(0, count($wanted), '%s')) . ')', ...$wanted);
    }

    /** @throws Failure */
    public function next(string $wanted, string $status, int $parent): string
    {
        if (in_array($status, ['draft', 'pending', 'auto-draft'], strict: true)) {
            return $wanted;
        }
        /** @var string|null $chosen */
        $chosen = apply_filters('pre_wp_unique_post_slug', null, $wanted, 0, $status, $this->type, $parent);
        if ($chosen !== null) {
            return $chosen;
        }
        $isBad = Scalars::isOn(apply_filters('wp_unique_post_slug_is_bad_flat_slug', false, $wanted, $this->type));
        /** @var \WP_Rewrite|null $rewrite */
        // @mago-expect lint:no-global -- No function gives the names of the feeds.
        $rewrite = $GLOBALS['wp_rewrite'] ?? null;
        $reserved = ['embed', ...Items::of($rewrite?->feeds)];
        $isFree = !$isBad && !$this->isTaken($wanted) && !in_array($wanted, $reserved, strict: true);
        $slug = $isFree ? $wanted : $this->numbered($wanted);

        return Scalars::text(apply_filters('wp_unique_post_slug', $slug, 0, $status, $this->type, $parent, $wanted));
    }

    /** With the slug that a post has got in the end. */
    public function take(string $slug): void
    {
        $this->taken[strtolower($slug)] = true;
    }

    /** WordPress takes an empty slug, and "0", for free. */
    private function isTaken(string $slug): bool
    {
        return $slug !== '' && $slug !== '0' && array_key_exists(strtolower($slug), $this->taken);
    }

    /** @throws Failure */
    private function numbered(string $wanted): string
    {
        if (!array_key_exists($wanted, $this->numbers)) {
            $start = _truncate_post_slug($wanted, self::LONGEST - 10);
            $this->learn('LIKE %s', Database::wpdb()->esc_like($start === $wanted ? "{$start}-" : $start) . '%');
        }
        $number = ($this->numbers[$wanted] ?? 2) - 1;
        do {
            $number++;
            $slug = _truncate_post_slug($wanted, self::LONGEST - strlen("-{$number}")) . "-{$number}";
        } while ($this->isTaken($slug));
        $this->numbers[$wanted] = $number;

        return $slug;
    }

    /** @throws Failure */
    private function learn(string $condition, string ...$values): void
    {
        $posts = Database::wpdb()->posts;
        $sql = "SELECT post_name FROM {$posts} WHERE post_type = %s AND post_name {$condition}";
        foreach (Database::rows($sql, $this->type, ...$values) as $row) {
            $this->take((string) $row[0]);
        }
    }
}

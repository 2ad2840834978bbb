<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use WP_Post;
use WP_Query;

/**
 * Lists the records that a viewer may see. A criterion about a field matches only records on which
 * the viewer sees that field, so that no filter, search or order tells what is hidden.
 *
 * @phpstan-type Criteria array{
 *     page: int, per_page: int, orderby: string, order: string, archived: bool, search?: string, category?: int,
 *     status?: string, client?: int, location?: int, assigned_to?: int
 * }
 */
final class Directory
{
    public const FIELD_FILTERS = ['status', 'client', 'location', 'assigned_to'];

    public const DEFAULTS = [
        'page' => 1,
        'per_page' => 20,
        'orderby' => 'title',
        'order' => 'asc',
        'archived' => false,
    ];

    private const SEARCHED_KINDS = ['text', 'number', 'notes', 'choice', 'email', 'ip', 'mac', 'urls'];

    /**
     * @param Criteria $criteria
     * @return array{list<WP_Post>, int} One page, and the total.
     */
    public function find(string $type, array $criteria, Viewer $viewer): array
    {
        $where = $this->where($type, $criteria, $viewer);
        $query = new WP_Query();
        $narrow = static fn(mixed $clause = null, mixed $running = null): mixed => $running === $query
            ? Scalars::text($clause) . $where
            : $clause;
        $order = strtoupper($criteria['order']);
        $args = [
            'post_type' => $type,
            'post_status' => array_diff(get_post_stati(['internal' => false]), ['trash', 'auto-draft']),
            'orderby' => [$criteria['orderby'] === 'id' ? 'ID' : $criteria['orderby'] => $order, 'ID' => $order],
            'tax_query' => array_key_exists('category', $criteria)
                ? [['taxonomy' => "{$type}-category", 'terms' => $criteria['category']]]
                : [],
            'ignore_sticky_posts' => true,
            Database::UNRESTRICTED => true,
        ];
        add_filter('posts_where', $narrow, PHP_INT_MAX, 2);
        try {
            /** @var list<WP_Post> $posts */
            $posts = $query->query($args + ['paged' => $criteria['page'], 'posts_per_page' => $criteria['per_page']]);
            // Past the last page, WordPress does not count.
            if ($posts === [] && $criteria['page'] > 1) {
                $query->query($args + ['posts_per_page' => 1, 'fields' => 'ids']);
            }
        } finally {
            remove_filter('posts_where', $narrow, PHP_INT_MAX);
        }

        return [$posts, $query->found_posts];
    }

    /**
     * The next records by id, at a cost that does not grow with the depth.
     *
     * @param Criteria $criteria
     * @return list<WP_Post>
     * @throws Failure
     */
    public function after(int $id, int $limit, string $type, array $criteria, Viewer $viewer): array
    {
        $wpdb = Database::wpdb();
        $terms = array_key_exists('category', $criteria)
            ? [['taxonomy' => "{$type}-category", 'terms' => $criteria['category']]]
            : [];
        /** @var array{join: string, where: string} $inCategory */
        $inCategory = get_tax_sql($terms, $wpdb->posts, 'ID');

        return Database::posts(
            "SELECT {$wpdb->posts}.* FROM {$wpdb->posts} FORCE INDEX (PRIMARY) {$inCategory['join']} WHERE post_type = %s AND post_status NOT IN ('trash', 'auto-draft')
                AND ID > %d {$inCategory['where']} {$this->where(
     $type,
     $criteria,
     $viewer,
 )} GROUP BY ID ORDER BY ID LIMIT %d",
            $type,
            $id,
            $limit,
        );
    }

    /**
     * @param Criteria $criteria
     * @return list<string> All that those records have.
     * @throws Failure
     */
    public function metaKeys(string $type, array $criteria, Viewer $viewer): array
    {
        $wpdb = Database::wpdb();
        $rows = Database::rows(
            "SELECT DISTINCT CAST(k.meta_key AS BINARY) FROM {$wpdb->posts} JOIN {$wpdb->postmeta} k ON k.post_id = {$wpdb->posts}.ID
            WHERE post_type = %s AND post_status NOT IN ('trash', 'auto-draft') {$this->where(
                $type,
                $criteria,
                $viewer,
            )} ORDER BY 1",
            $type,
        );

        return array_values(array_diff(array_map(strval(...), array_column($rows, 0)), ['']));
    }

    /**
     * What to add to a query's WHERE: all of the criteria but the category.
     *
     * @param Criteria $criteria
     */
    public function where(string $type, array $criteria, Viewer $viewer): string
    {
        return ' AND ' . implode(' AND ', $this->conditions($type, $criteria, $viewer));
    }

    /**
     * @param Criteria $criteria
     * @return list<string>
     */
    private function conditions(string $type, array $criteria, Viewer $viewer): array
    {
        $posts = Database::wpdb()->posts;
        $isWhole = $viewer->condition($posts, Viewer::FULL);
        $needsWhole =
            $criteria['archived']
            || array_key_exists('category', $criteria)
            || !in_array($criteria['orderby'], ['id', 'title'], strict: true);
        $conditions = [
            $needsWhole ? $isWhole : $viewer->condition($posts, Viewer::SUMMARY),
            ($criteria['archived'] ? '' : 'NOT ') . self::hasMeta(['_archived'], '=', '1'),
        ];
        foreach (array_intersect_key(
            Fields::of($type),
            array_flip(self::FIELD_FILTERS),
            $criteria,
        ) as $name => $field) {
            $value = $criteria[$name] ?? '';
            $conditions[] = is_int($value)
                ? self::hasMeta([$field['key']], 'REGEXP', RecordTypes::idPattern([$value]))
                : self::hasMeta([$field['key']], '=', (string) $value);
            $conditions[] = Fields::showsValueToClients($field) ? 'TRUE' : $isWhole;
        }

        return (
            ($criteria['search'] ?? '') === ''
                ? $conditions
                : [...$conditions, $this->search($type, $criteria['search'] ?? '', $isWhole)]
        );
    }

    private function search(string $type, string $words, string $isWhole): string
    {
        $wpdb = Database::wpdb();
        $pattern = '%' . $wpdb->esc_like($words) . '%';
        $searched = array_filter(Fields::of($type), static fn(array $field): bool => in_array(
            $field['kind'],
            self::SEARCHED_KINDS,
            strict: true,
        ));
        $shown = self::hasMeta(
            array_column(array_filter($searched, Fields::showsValueToClients(...)), 'key'),
            'LIKE',
            $pattern,
        );
        $hidden = self::hasMeta(array_column($searched, 'key'), 'LIKE', $pattern);
        $like = (string) $wpdb->prepare('LIKE %s', $pattern);

        return "({$wpdb->posts}.post_title {$like} OR {$shown} OR ({$isWhole} AND ({$wpdb->posts}.post_content {$like} OR {$hidden})))";
    }

    /** @param list<string> $keys */
    public static function hasMeta(array $keys, string $comparison, string $value): string
    {
        $wpdb = Database::wpdb();
        $list = implode(',', ['NULL', ...array_fill(0, count($keys), '%s')]);
        $sql = "EXISTS (SELECT 1 FROM {$wpdb->postmeta} m WHERE m.post_id = {$wpdb->posts}.ID AND m.meta_key IN ({$list}) AND m.meta_value {$comparison} %s)";

        return (string) $wpdb->prepare($sql, [...$keys, $value]);
    }
}

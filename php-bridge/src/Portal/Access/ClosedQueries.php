<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use WP_Comment_Query;
use WP_Query;
use wpdb;

/** The part of Closed that is SQL. It too is loaded at the start. */
final class ClosedQueries
{
    public static function unfiltered(mixed $posts, WP_Query $query): mixed
    {
        $condition = self::outsideRecords(self::wpdb()->posts . '.ID');
        if ($posts !== null || $condition === '') {
            return $posts;
        }
        $parts = preg_split('/\n\s*WHERE 1=1/', (string) $query->request, 2);
        if ($parts === false || count($parts) < 2) {
            return [];
        }
        $query->request = implode("\nWHERE 1=1{$condition}", $parts);

        return null;
    }

    /**
     * @param array<string, mixed> $clauses
     * @return array<string, mixed>
     */
    public static function posts(array $clauses): array
    {
        $where = self::text($clauses['where'] ?? null);
        $clauses['where'] = " AND (1=1 {$where})" . self::outsideRecords(self::wpdb()->posts . '.ID');

        return $clauses;
    }

    /** For a statement whose only posts table may have any alias. */
    public static function byType(mixed $where): mixed
    {
        if (Closed::trusts(get_current_user_id())) {
            return $where;
        }

        return self::whereClause($where) . ' AND post_type NOT IN (' . self::types() . ')';
    }

    public static function commentCache(WP_Comment_Query $query): void
    {
        $query->query_vars['cache_domain'] = 'tallystick-closed-' . get_current_user_id();
    }

    /**
     * @param array<string, mixed> $clauses
     * @return array<string, mixed>
     */
    public static function comments(array $clauses): array
    {
        $where = self::text($clauses['where'] ?? null);
        $clauses['where'] = ($where === '' ? '1=1' : "({$where})") . self::outsideRecords('comment_post_ID');

        return $clauses;
    }

    public static function commentFeed(mixed $where): string
    {
        return self::whereClause($where) . self::outsideRecords('comment_post_ID');
    }

    /** Holds unless $column is the id of a record, or of a post that belongs to one. */
    private static function outsideRecords(string $column): string
    {
        if (Closed::trusts(get_current_user_id())) {
            return '';
        }
        $posts = self::wpdb()->posts;

        return (
            " AND NOT EXISTS (SELECT 1 FROM {$posts} subject JOIN {$posts} owner"
            . " ON owner.ID = IF(subject.post_type IN ('attachment', 'revision'), subject.post_parent, subject.ID)"
            . " WHERE subject.ID = {$column} AND owner.post_type IN ("
            . self::types()
            . '))'
        );
    }

    private static function whereClause(mixed $where): string
    {
        return trim(self::text($where)) === '' ? 'WHERE 1=1' : self::text($where);
    }

    private static function text(mixed $sql): string
    {
        return is_string($sql) ? $sql : '';
    }

    private static function types(): string
    {
        return "'" . implode("','", Closed::types()) . "'";
    }

    private static function wpdb(): wpdb
    {
        /** @var wpdb */
        return $GLOBALS['wpdb'];
    }
}

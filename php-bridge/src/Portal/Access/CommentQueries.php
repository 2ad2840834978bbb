<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Database;
use WP_Comment_Query;

/** Keeps the comments on a record, and on its files, from those who do not see the whole record. */
final class CommentQueries
{
    public function narrowFeed(string $where): string
    {
        return $where . $this->condition();
    }

    /** Comment queries are cached by their variables, not by their SQL. */
    public function separateCache(WP_Comment_Query $query): void
    {
        if (self::mayTouchRecords($query)) {
            $state = is_user_logged_in() ? wp_cache_get_last_changed('posts') : '';
            $query->query_vars['cache_domain'] =
                'tallystick-' . md5((string) ($query->query_vars['cache_domain'] ?? '') . $this->condition() . $state);
        }
    }

    /**
     * @param array<string, string> $clauses
     * @return array<string, string>
     */
    public function narrow(array $clauses, WP_Comment_Query $query): array
    {
        $condition = self::mayTouchRecords($query) ? $this->condition() : '';
        $where = $clauses['where'] === '' ? '1=1' : $clauses['where'];

        return $condition === '' ? $clauses : ['where' => "({$where}){$condition}"] + $clauses;
    }

    private static function mayTouchRecords(WP_Comment_Query $query): bool
    {
        $post = (int) ($query->query_vars['post_id'] ?? 0);

        return $post === 0 || RecordTypes::owner(abs($post)) !== null;
    }

    private function condition(): string
    {
        $viewer = Viewer::current();

        $wpdb = Database::wpdb();
        $subject = "(SELECT IF(s.post_type = 'attachment', s.post_parent, s.ID) FROM {$wpdb->posts} s WHERE s.ID = {$wpdb->comments}.comment_post_ID)";

        return $viewer->isUnrestricted() ? '' : ' AND ' . Queries::parentIsVisible($viewer, $subject);
    }
}

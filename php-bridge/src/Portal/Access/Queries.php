<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Constants;
use Tallystick\Base\Database;
use Tallystick\Base\Fields;
use WP_Query;

/** Narrows WordPress's lists of posts and files in SQL, so that their totals are right too. */
final class Queries
{
    /**
     * get_posts() turns the clause filters off, and other plugins rely on that. This hook runs all
     * the same, between the making of the statement and its use.
     */
    public function narrowUnfiltered(mixed $posts, WP_Query $query): mixed
    {
        $condition = $posts === null && !in_array($query->get('suppress_filters'), [false, '', 0, null], strict: true)
            ? $this->condition($query)
            : '';
        if ($condition === '') {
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
     * @param array<string, string> $clauses
     * @return array<string, string>
     */
    public function narrowPosts(array $clauses, WP_Query $query): array
    {
        $condition = $this->condition($query);

        // In brackets, since a search plugin may have added an OR.
        return $condition === '' ? $clauses : ['where' => " AND (1=1 {$clauses['where']}){$condition}"] + $clauses;
    }

    private function condition(WP_Query $query): string
    {
        $viewer = $this->restrictedViewer($query);
        if ($viewer === null) {
            return '';
        }
        $posts = Database::wpdb()->posts;
        $records = self::unlessHidden($viewer, $posts, $this->allowsSummaries($query) ? Viewer::SUMMARY : Viewer::FULL);

        return (
            " AND {$records} AND ({$posts}.post_type <> 'attachment' OR "
            . self::parentIsVisible($viewer, "{$posts}.post_parent")
            . ')'
        );
    }

    private function restrictedViewer(WP_Query $query): ?Viewer
    {
        /** @var string|list<string> $asked */
        $asked = $query->get('post_type');
        $types = array_map(sanitize_key(...), array_filter((array) $asked));
        $mayHoldRecords = $types === []
            ? $query->is_search
            || $query->is_tax
            || $query->is_category
            || $query->is_tag
            || $query->is_attachment
            || $query->is_page
            : array_intersect($types, ['any', 'attachment']) !== []
            || array_filter($types, RecordTypes::isGuarded(...)) !== [];
        $viewer = $mayHoldRecords && $query->get(Database::UNRESTRICTED) !== true ? Viewer::current() : null;

        return $viewer?->isUnrestricted() === false ? $viewer : null;
    }

    /**
     * A client's records are in a result only where the site's own code asked, and asked nothing
     * about a hidden field. What core lists by itself, it prints whole.
     */
    private function allowsSummaries(WP_Query $query): bool
    {
        $isCoresOwn =
            Constants::isOn('REST_REQUEST')
            || Constants::isOn('XMLRPC_REQUEST')
            || $query->is_feed
            || $query->is_main_query() && !$query->is_singular;

        return (
            !$isCoresOwn
            && (string) $query->get('s') === ''
            && ($query->tax_query->queries ?? []) === []
            && !$this->asksAboutHiddenMeta($query)
        );
    }

    /** An order by meta is among the clauses too. */
    private function asksAboutHiddenMeta(WP_Query $query): bool
    {
        $harmless = ['_archived'];
        foreach (array_map(Fields::own(...), RecordTypes::NAMES) as $fields) {
            $shown =
                array_filter($fields, Fields::showsValueToClients(...))
                + array_intersect_key($fields, ['client' => true]);
            $harmless = [...$harmless, ...array_column($shown, 'key')];
        }
        /** @var list<array{key?: mixed, compare_key?: string}> $clauses */
        $clauses = $query->meta_query->get_clauses();
        $isHidden = static fn(array $clause): bool => (
            !in_array($clause['key'] ?? null, $harmless, strict: true)
            || ($clause['compare_key'] ?? '=') !== '='
        );

        return array_filter($clauses, $isHidden) !== [];
    }

    public function narrowNeighbours(string $where): string
    {
        $viewer = RecordTypes::isGuarded(get_post_type()) ? Viewer::current() : null;

        return $viewer === null ? $where : $where . ' AND ' . $viewer->condition('p', Viewer::SUMMARY);
    }

    /** @param array<string, mixed> $args */
    public function narrowArchives(string $where, array $args): string
    {
        return RecordTypes::isGuarded($args['post_type'] ?? null)
            ? $where . ' AND ' . Viewer::current()->condition(Database::wpdb()->posts, Viewer::SUMMARY)
            : $where;
    }

    private static function unlessHidden(Viewer $viewer, string $alias, string $sight): string
    {
        return "({$alias}.post_type NOT IN (" . RecordTypes::sqlList() . ") OR {$viewer->condition($alias, $sight)})";
    }

    /** A condition that holds unless $column is the id of a record that the viewer does not see whole. */
    public static function parentIsVisible(Viewer $viewer, string $column): string
    {
        return (
            'NOT EXISTS (SELECT 1 FROM '
            . Database::wpdb()->posts
            . " owner WHERE owner.ID = {$column} AND NOT "
            . self::unlessHidden($viewer, 'owner', Viewer::FULL)
            . ')'
        );
    }
}

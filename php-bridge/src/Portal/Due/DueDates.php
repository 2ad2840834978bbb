<?php

declare(strict_types=1);

namespace Tallystick\Portal\Due;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Directory;
use Tallystick\Portal\Screens\Columns;
use WP_Post;

/**
 * The service and warranty dates that are coming up, or have just passed.
 *
 * @phpstan-type Due array{post: WP_Post, field: string, day: string}
 */
final class DueDates
{
    public const USUAL_DAYS = 30;

    /** A service stays due until it is done. A warranty that ended long ago is no news. */
    private const DAYS_PAST = ['next_service_date' => 36_500, 'warranty_expiry' => 30];

    /**
     * @param int|null $assignee Only this user's.
     * @return array{list<Due>, int} The earliest first, and how many there are.
     * @throws Failure
     */
    public static function find(Viewer $viewer, int $days, ?int $assignee, int $limit, int $offset = 0): array
    {
        $wpdb = Database::wpdb();
        [$names, $dates] = [[], ['FALSE']];
        $day = "REPLACE(due.meta_value, '-', '')";
        foreach (RecordTypes::managed() as $type) {
            foreach (array_intersect_key(Fields::own($type), self::DAYS_PAST) as $name => $field) {
                $names[$type][$field['key']] = $name;
                $dates[] =
                    (string) $wpdb->prepare(
                        "(post_type = %s AND due.meta_key = %s AND {$day} BETWEEN %s AND %s",
                        $type,
                        $field['key'],
                        self::inDays(-self::DAYS_PAST[$name]),
                        self::inDays($days),
                    )
                    . self::narrow($type, $viewer, $assignee)
                    . ')';
            }
        }
        $from =
            "FROM {$wpdb->postmeta} due JOIN {$wpdb->posts} ON {$wpdb->posts}.ID = due.post_id
            WHERE post_status = 'publish' AND {$day} REGEXP '^[0-9]{8}$' AND ("
            . implode(' OR ', $dates)
            . ')';
        $rows = Database::rows(
            "SELECT ID, due.meta_key, {$day} {$from} ORDER BY 3, post_title, ID LIMIT %d OFFSET %d",
            $limit,
            $offset,
        );
        _prime_post_caches(Fields::ids(array_column($rows, 0)), false);
        $found = [];
        foreach ($rows as [$id, $key, $digits]) {
            $post = RecordTypes::find($id);
            $name = $names[(string) $post?->post_type][(string) $key] ?? null;
            if ($post !== null && $name !== null) {
                $found[] = ['post' => $post, 'field' => $name, 'day' => (string) Columns::day((string) $digits)];
            }
        }

        return [
            $found,
            count($rows) < $limit && $offset === 0
                ? count($rows)
                : (int) (Database::rows("SELECT COUNT(*) {$from} LIMIT %d", 1)[0][0] ?? 0),
        ];
    }

    public static function label(string $field): string
    {
        return $field === 'warranty_expiry' ? __('Warranty ends', 'tallystick') : __('Service', 'tallystick');
    }

    /** To what the viewer sees in full, and what is neither archived nor decommissioned. */
    private static function narrow(string $type, Viewer $viewer, ?int $assignee): string
    {
        $fields = Fields::own($type);
        $keys = static fn(string ...$names): array => array_column(
            array_intersect_key($fields, array_flip($names)),
            'key',
        );

        return ' AND '
        . implode(' AND ', [
            $viewer->condition(Database::wpdb()->posts, Viewer::FULL),
            'NOT ' . Directory::hasMeta(['_archived'], '=', '1'),
            'NOT ' . Directory::hasMeta($keys('status'), '=', 'Decommissioned'),
            $assignee === null
                ? 'TRUE'
                : Directory::hasMeta(
                    $keys('assigned_to', 'assigned_to_secondary'),
                    'REGEXP',
                    RecordTypes::idPattern([$assignee]),
                ),
        ]);
    }

    private static function inDays(int $days): string
    {
        return current_datetime()->modify("{$days} days")->format('Ymd');
    }
}

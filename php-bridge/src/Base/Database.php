<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;
use WP_Post;
use wpdb;

/** The plugin's own use of $wpdb. */
final class Database
{
    /** A query variable for the site's own code. No request can set it. */
    public const UNRESTRICTED = 'tallystick_unrestricted';

    public static function wpdb(): wpdb
    {
        /** @var wpdb */
        return $GLOBALS['wpdb'];
    }

    /** For reads that a replica's lag would make wrong. Under HyperDB and LudicrousDB it lasts for the request. */
    public static function primary(): wpdb
    {
        // LudicrousDB has deprecated HyperDB's name for it.
        $isRenamed = method_exists(self::wpdb(), 'send_reads_to_primaries');
        $toPrimary = [self::wpdb(), $isRenamed ? 'send_reads_to_primaries' : 'send_reads_to_masters'];
        if (is_callable($toPrimary)) {
            $toPrimary();
        }

        return self::wpdb();
    }

    /**
     * Runs queries from inside someone else's hook, who may still read what $wpdb says of their own last one.
     *
     * @template T
     * @param Closure(): T $work
     * @return T
     */
    public static function aside(Closure $work): mixed
    {
        $wpdb = self::wpdb();
        $last = [$wpdb->insert_id, $wpdb->rows_affected, $wpdb->num_rows, $wpdb->last_error, $wpdb->last_result];
        $wasQuiet = $wpdb->suppress_errors();
        try {
            return $work();
        } finally {
            $wpdb->suppress_errors($wasQuiet);
            [$wpdb->insert_id, $wpdb->rows_affected, $wpdb->num_rows, $wpdb->last_error, $wpdb->last_result] = $last;
        }
    }

    /**
     * $wpdb answers a failed query with no rows, which work over all records must not take for the end.
     *
     * @return list<list<string|null>>
     * @throws Failure
     */
    public static function rows(string $sql, int|string ...$values): array
    {
        /** @var list<list<string|null>> */
        return self::select($sql, $values, 'ARRAY_N');
    }

    /**
     * @return list<array<string, string|null>>
     * @throws Failure
     */
    public static function named(string $sql): array
    {
        /** @var list<array<string, string|null>> */
        return self::select($sql, [], 'ARRAY_A');
    }

    /**
     * @return list<WP_Post> From the database, not from the cache.
     * @throws Failure
     */
    public static function posts(string $sql, int|string ...$values): array
    {
        /** @var list<\stdClass> $rows */
        $rows = self::select($sql, $values, 'OBJECT');

        return array_map(static fn(\stdClass $row): WP_Post => new WP_Post(sanitize_post($row, 'raw')), $rows);
    }

    /** @throws Failure */
    public static function write(string $sql): void
    {
        self::wpdb()->query($sql);
        self::checkLastQuery();
    }

    /**
     * Each value goes under the column that its key names, whatever keys the other rows have and in whatever order.
     *
     * @param non-empty-list<array<string, string|null>> $rows
     * @return int The first row's id.
     * @throws Failure
     */
    public static function insert(string $table, array $rows): int
    {
        $columns = array_keys(array_merge(...$rows));
        $opening = "INSERT INTO {$table} (`" . implode('`,`', str_replace('`', '``', $columns)) . '`) VALUES ';
        $first = null;
        $tuples = '';
        foreach ($rows as $place => $row) {
            $tuples .= ($tuples === '' ? '' : ',') . self::tuple($columns, $row);
            // Below the smallest packet limit that a supported server has by default.
            if (strlen($tuples) > (1 << 20) || $place === array_key_last($rows)) {
                self::write($opening . $tuples);
                $first ??= (int) self::wpdb()->insert_id;
                $tuples = '';
            }
        }

        return (int) $first;
    }

    /** @throws Failure */
    public static function checkLastQuery(): void
    {
        if (self::wpdb()->last_error !== '') {
            throw new Failure(self::wpdb()->last_error, Failure::DATABASE);
        }
    }

    public static function hasOwnUser(): bool
    {
        return !in_array(
            Constants::text('TALLYSTICK_DB_USER'),
            [null, self::setting('dbuser', 'DB_USER')],
            strict: true,
        );
    }

    public static function name(): string
    {
        return self::setting('dbname', 'DB_NAME');
    }

    /** A db.php drop-in may connect with other values than the constants, or keep none of its own. */
    public static function setting(string $property, string $constant): string
    {
        $own = self::wpdb()->__isset($property) ? (string) self::wpdb()->__get($property) : '';

        return $own === '' ? (string) Constants::text($constant) : $own;
    }

    /**
     * @param array<int|string> $values
     * @param 'ARRAY_A'|'ARRAY_N'|'OBJECT' $shape
     * @throws Failure
     */
    private static function select(string $sql, array $values, string $shape): mixed
    {
        $wpdb = self::primary();
        $rows = $wpdb->get_results(
            $values === [] ? $sql : (string) $wpdb->prepare($sql, array_values($values)),
            $shape,
        );
        self::checkLastQuery();

        return $rows;
    }

    /**
     * @param list<string> $columns
     * @param array<string, string|null> $row
     */
    private static function tuple(array $columns, array $row): string
    {
        $values = [];
        foreach ($columns as $column) {
            $values[] = match (true) {
                !array_key_exists($column, $row) => 'DEFAULT',
                $row[$column] === null => 'NULL',
                default => "'" . Scalars::text(esc_sql($row[$column])) . "'",
            };
        }

        return '(' . implode(',', $values) . ')';
    }
}

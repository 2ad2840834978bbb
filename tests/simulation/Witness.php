<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/** Notes each real write to WordPress's tables, with triggers. A rollback takes its notes back too. */
final class Witness
{
    public const OPTIONS = [
        'blogname',
        'blogdescription',
        'posts_per_page',
        'timezone_string',
        'default_comment_status',
    ];

    /** Of these, every meta key that is not hidden is logged. */
    private const TRACKED = "'asset', 'location', 'support_ticket'";

    private const LOGGED = self::TRACKED . ", 'post', 'page', 'client'";

    public static function triggers(string $prefix): string
    {
        $typeOf = static fn(string $id): string => "(SELECT post_type FROM {$prefix}posts WHERE ID = {$id})";
        $term = "(SELECT CONCAT('term ', name) FROM {$prefix}terms JOIN {$prefix}term_taxonomy USING (term_id) WHERE term_taxonomy_id = ROW.term_taxonomy_id)";
        $options = "'" . implode("','", [...self::OPTIONS, "{$prefix}user_roles"]) . "'";
        // For each table: which rows count, the thing that a row is about, and each field with its value.
        $tables = [
            "{$prefix}posts" => [
                'ROW.post_type IN (' . self::LOGGED . ", 'attachment')",
                "CONCAT(IF(ROW.post_type = 'attachment', 'file ', 'post '), ROW.ID)",
                [
                    "'exists'" => '1',
                    "'title'" => 'ROW.post_title',
                    "'content'" => 'ROW.post_content',
                    // The manual leaves out the status by which a record's file is kept hidden.
                    "'post_status'" => "IF(ROW.post_type = 'attachment', NULL, ROW.post_status)",
                ],
            ],
            "{$prefix}postmeta" => [
                "LEFT(ROW.meta_key, 1) <> '_' AND {$typeOf('ROW.post_id')} IN (" . self::TRACKED . ')',
                "CONCAT('post ', ROW.post_id)",
                ['ROW.meta_key' => 'ROW.meta_value'],
            ],
            "{$prefix}term_relationships" => [
                "{$typeOf('ROW.object_id')} IN (" . self::LOGGED . ')',
                "CONCAT('post ', ROW.object_id)",
                [$term => '1'],
            ],
            "{$prefix}terms" => [
                'TRUE',
                "CONCAT('term ', ROW.term_id)",
                ["'exists'" => '1', "'name'" => "REPLACE(ROW.name, '&amp;', '&')"],
            ],
            "{$prefix}options" => [
                "ROW.option_name IN ({$options})",
                "'option'",
                ['ROW.option_name' => 'ROW.option_value'],
            ],
            'wp_users' => [
                'TRUE',
                "CONCAT('user ', ROW.ID)",
                ["'exists'" => '1', "'user_email'" => 'ROW.user_email', "'display_name'" => 'ROW.display_name'],
            ],
            'wp_usermeta' => [
                "ROW.meta_key = '{$prefix}capabilities'",
                "CONCAT('user ', ROW.user_id)",
                ["'roles'" => 'ROW.meta_value'],
            ],
        ];
        $sql = 'CREATE TABLE writes (id SERIAL, thing TEXT, field TEXT, old TEXT, new TEXT, actor BIGINT, request BIGINT) CHARSET utf8mb4;';
        foreach ($tables as $table => [$counts, $thing, $fields]) {
            foreach (['INSERT' => 'NEW', 'UPDATE' => 'NEW', 'DELETE' => 'OLD'] as $event => $row) {
                $notes = '';
                foreach ($fields as $field => $value) {
                    $old = $event === 'INSERT' ? 'NULL' : self::short(str_replace('ROW.', 'OLD.', $value));
                    $new = $event === 'DELETE' ? 'NULL' : self::short(str_replace('ROW.', 'NEW.', $value));
                    $notes .= "IF NOT (CAST({$old} AS BINARY) <=> CAST({$new} AS BINARY)) THEN
                        INSERT writes VALUES (NULL, {$thing}, {$field}, {$old}, {$new}, COALESCE(@actor, 0), CONNECTION_ID()); END IF;";
                }
                $body = str_replace('ROW.', "{$row}.", "IF {$counts} THEN {$notes} END IF");
                $sql .= "CREATE TRIGGER {$table}_{$event} AFTER {$event} ON {$table} FOR EACH ROW {$body};";
            }
        }

        return $sql;
    }

    /** SQL for a value, or for its hash where it is long. */
    public static function short(string $value): string
    {
        return "IF(LENGTH({$value}) > 30000, MD5({$value}), {$value})";
    }

    /** @return list<Change> The writes since the last call, in their order. */
    public static function take(Stage $stage): array
    {
        $changes = [];
        foreach ($stage->db->run('SELECT * FROM writes ORDER BY id; DELETE FROM writes') as $row) {
            $by = [(int) $row['actor'], (int) $row['request']];
            [$old, $new] = array_map(self::opened(...), [$row['old'], $row['new']]);
            array_push($changes, ...match (true) {
                $row['field'] === 'roles' => Change::ofSet(
                    $row['thing'],
                    'role',
                    self::held($old),
                    self::held($new),
                    ...$by,
                ),
                str_ends_with($row['field'], 'user_roles') => Change::ofSet(
                    'role steward',
                    'capability',
                    self::held($old['steward']['capabilities']),
                    self::held($new['steward']['capabilities']),
                    ...$by,
                ),
                default => [new Change($row['thing'], htmlspecialchars_decode($row['field']), $old, $new, ...$by)],
            });
        }

        return $changes;
    }

    private static function opened(?string $stored): mixed
    {
        return str_starts_with((string) $stored, 'a:') ? unserialize($stored) : $stored;
    }

    private static function held(?array $capabilities): array
    {
        return array_keys(array_filter($capabilities ?? []));
    }
}

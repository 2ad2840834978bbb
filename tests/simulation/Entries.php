<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/** Reads the log straight from its tables, so that any version of the plugin can be judged. */
final class Entries
{
    private const TERM_FIELDS = ['category', 'post_tag'];

    public static function newest(Stage $stage): int
    {
        return (int) $stage->db->value("SELECT MAX(seq) FROM {$stage->prefix}tallystick_ledger");
    }

    public static function after(Stage $stage, int $seq): array
    {
        $column = static fn(string $name): string => "COALESCE(a.{$name}, o.{$name}, s.{$name})";
        [$old, $new] = [Witness::short($column('old_value')), Witness::short($column('new_value'))];

        return $stage->db->run(
            "SELECT l.seq, l.action, l.family, l.object_type, l.object_id, l.user_id, l.content_blanked_by, l.details, {$column(
                'field_name',
            )} field, {$old} old, {$new} new
            FROM {$stage->prefix}tallystick_ledger l
            LEFT JOIN {$stage->prefix}asset_activity_log a ON l.log = 'asset' AND a.id = l.row_id
            LEFT JOIN {$stage->prefix}location_activity_log o ON l.log = 'location' AND o.id = l.row_id
            LEFT JOIN {$stage->prefix}audit_logs s ON l.log = 'site' AND s.log_id = l.row_id
            WHERE l.seq > {$seq} ORDER BY l.seq",
        );
    }

    /** @return list<Change> What an entry claims about the things that the triggers watch. */
    public static function claims(array $entry): array
    {
        ['action' => $action, 'object_id' => $id, 'field' => $field] = $entry;
        $actor = (int) $entry['user_id'];
        [$old, $new] = [self::opened($entry['old']), self::opened($entry['new'])];
        $kind = preg_match('/^(user|term)_/', $action) === 1 ? strtok($action, '_') : 'post';
        $thing = "{$kind} {$id}";
        $isOfPost = in_array($action, ['field_change', 'status_change'], true);

        return match (true) {
            $entry['object_type'] === 'attachment' => self::ofFile($action, $id, $actor),
            str_starts_with($action, 'file_') => self::ofFile(
                $action,
                json_decode((string) $entry['details'], true)['attachment_id'] ?? 0,
                $actor,
            ),
            in_array($action, ['created', 'user_created', 'term_created'], true) => [new Change(
                $thing,
                'exists',
                null,
                '1',
                $actor,
            )],
            in_array($action, ['deleted', 'user_deleted', 'term_deleted'], true) => [new Change(
                $thing,
                'exists',
                '1',
                null,
                $actor,
            )],
            $entry['content_blanked_by'] !== null => [],
            $action === 'user_roles_changed' => Change::ofSet($thing, 'role', (array) $old, (array) $new, $actor),
            $action === 'role_changed' => Change::ofSet("role {$id}", 'capability', (array) $old, (array) $new, $actor),
            $action === 'option_changed' && in_array($id, Witness::OPTIONS, true) => [new Change(
                'option',
                $id,
                $old,
                $new,
                $actor,
            )],
            $isOfPost && in_array($field, self::TERM_FIELDS, true) => Change::ofSet(
                $thing,
                'term',
                (array) $old,
                (array) $new,
                $actor,
            ),
            $isOfPost && !in_array($field, ['slug', 'date', 'author'], true) && !str_starts_with($field, '_'),
            $action === 'user_changed' && in_array($field, ['user_email', 'display_name'], true),
            $action === 'term_changed' && $field === 'name',
                => [new Change($thing, $field, $old, $new, $actor)],
            default => [],
        };
    }

    /** @return list<Change> */
    private static function ofFile(string $action, int|string $id, int $actor): array
    {
        return match ($action) {
            'created', 'file_uploaded' => [new Change("file {$id}", 'exists', null, '1', $actor)],
            'deleted', 'file_deleted' => [new Change("file {$id}", 'exists', '1', null, $actor)],
            default => [],
        };
    }

    private static function opened(?string $stored): mixed
    {
        return is_array(json_decode((string) $stored, true)) ? json_decode($stored, true) : $stored;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Job;

/**
 * Tells an open import the names that its cells may refer to. The core decides which ones match.
 *
 * @phpstan-import-type Outline from Import
 */
final class Lookups
{
    private const CHUNK = 5000;

    public function __construct(
        private readonly Job $job,
    ) {}

    /**
     * @param Outline $outline
     * @throws Failure
     */
    public function teach(string $type, array $outline): void
    {
        [$fields, $mapped] = [Fields::of($type), array_filter(array_column($outline['columns'], 'field'))];
        $this->posts('key', $type, $fields[$outline['key']]['key'] ?? null);
        $marks = [...$outline['marks'], ...array_intersect($mapped, ['location'])];
        foreach (array_intersect_key($fields, array_flip($marks)) as $name => $field) {
            $this->posts("mark:{$name}", $type, $field['key']);
        }
        foreach (array_intersect_key($fields, array_flip($mapped)) as ['kind' => $kind, 'post_type' => $of]) {
            match ($kind) {
                'post' => $this->posts(
                    'post:' . ($of ?? 'post'),
                    $of ?? 'post',
                    $of === 'attachment' ? '_wp_attached_file' : null,
                ),
                'term' => $this->terms("term:{$of}", (string) $of),
                default => null,
            };
        }
        $this->trash('trash', $type);
        $this->trash('trash:client', 'client');
        array_map($this->owners(...), array_unique([$type, 'location']));
        array_map($this->users(...), array_chunk($outline['users'], 500));
        $this->terms('term', "{$type}-category");
    }

    /** @throws Failure */
    private function terms(string $kind, string $taxonomy): void
    {
        $wpdb = Database::wpdb();
        $this->learn($kind, Database::rows(
            "SELECT t.term_id, t.name FROM {$wpdb->terms} t JOIN {$wpdb->term_taxonomy} x USING (term_id) WHERE x.taxonomy = %s",
            $taxonomy,
        ));
    }

    /** @throws Failure */
    private function posts(string $kind, string $type, ?string $metaKey): void
    {
        $wpdb = Database::wpdb();
        $name = $metaKey === null
            ? 'p.post_title'
            : (string) $wpdb->prepare(
                "(SELECT meta_value FROM {$wpdb->postmeta} WHERE post_id = p.ID AND meta_key = %s ORDER BY meta_id LIMIT 1)",
                $metaKey,
            );
        $after = 0;
        do {
            $rows = Database::rows(
                "SELECT p.ID, {$name} FROM {$wpdb->posts} p FORCE INDEX (PRIMARY) WHERE p.post_type = %s
                    AND p.post_status NOT IN ('trash', 'auto-draft') AND p.ID > %d ORDER BY p.ID LIMIT %d",
                $type,
                $after,
                self::CHUNK,
            );
            $this->learn($kind, array_map(
                static fn(array $row): array => [
                    $row[0],
                    match (true) {
                        // A file goes by its name, without its folder.
                        $metaKey === '_wp_attached_file' => wp_basename((string) $row[1]),
                        $kind === 'mark:location' => (string) (Fields::ids(Wire::unstore($row[1]))[0] ?? ''),
                        default => $row[1],
                    },
                ],
                $rows,
            ));
            $after = (int) ($rows[count($rows) - 1][0] ?? 0);
        } while (count($rows) === self::CHUNK);
    }

    /**
     * On a network, only the members of this site.
     *
     * @param list<string> $names
     * @throws Failure
     */
    private function users(array $names): void
    {
        $wpdb = Database::wpdb();
        $ids = implode(',', [
            0,
            ...Fields::ids(array_map(static fn(string $name): string => ltrim($name, '#'), $names)),
        ]);
        $list = implode(',', array_fill(0, count($names), '%s'));
        $rows = Database::rows(
            "SELECT ID, user_login, user_email, display_name FROM {$wpdb->users}
                WHERE ID IN ({$ids}) OR user_login IN ({$list}) OR user_email IN ({$list}) OR display_name IN ({$list})",
            ...$names,
            ...$names,
            ...$names,
        );
        $rows = array_filter(
            $rows,
            static fn(array $row): bool => !is_multisite() || is_user_member_of_blog((int) $row[0]),
        );
        foreach ([1 => 'login', 2 => 'login', 3 => 'user'] as $column => $kind) {
            $this->learn($kind, array_map(static fn(array $row): array => [
                $row[0],
                $row[$column],
            ], array_values($rows)));
        }
    }

    /**
     * @param list<list<string|null>> $rows
     * @throws Failure
     */
    private function learn(string $kind, array $rows): void
    {
        $this->job->call('import_learn', [
            'kind' => $kind,
            'names' => array_map(static fn(array $row): array => [(int) $row[0], (string) $row[1]], $rows),
        ]);
    }

    /** @throws Failure */
    private function owners(string $type): void
    {
        [$wpdb, $after] = [Database::wpdb(), 0];
        do {
            $rows = Database::rows(
                "SELECT m.post_id, m.meta_value, m.meta_id FROM {$wpdb->postmeta} m JOIN {$wpdb->posts} p ON p.ID = m.post_id
                WHERE p.post_type = %s AND m.meta_key = %s AND m.meta_id > %d ORDER BY m.meta_id LIMIT %d",
                $type,
                Fields::of($type)['client']['key'] ?? '',
                $after,
                self::CHUNK,
            );
            $pairs = [];
            foreach ($rows as $row) {
                foreach (Fields::ids(Wire::unstore($row[1])) as $client) {
                    $pairs[] = [$row[0], (string) $client];
                }
                $after = (int) $row[2];
            }
            $this->learn('owner', $pairs);
        } while (count($rows) === self::CHUNK);
    }

    /** @throws Failure */
    private function trash(string $kind, string $type): void
    {
        $wpdb = Database::wpdb();
        $this->learn($kind, Database::rows(
            "SELECT ID, post_title FROM {$wpdb->posts} WHERE post_type = %s AND post_status = 'trash' LIMIT %d",
            $type,
            self::CHUNK,
        ));
    }
}

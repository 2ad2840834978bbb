<?php

declare(strict_types=1);

namespace Tallystick\Recording\Migration;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Wire;

/** The tables of another log. They are only ever read. */
final class Source
{
    /** For each: its table, key, time and site columns, and then the table, key, name and value columns of its meta. */
    private const LAYOUTS = [
        'simple-history' => [
            ['{site}simple_history',          'id',         'date', null],
            ['{site}simple_history_contexts', 'history_id', 'key',  'value'],
        ],
        'stream' => [
            ['{base}stream',      'ID',        'created',  'blog_id'],
            ['{base}stream_meta', 'record_id', 'meta_key', 'meta_value'],
        ],
        'wp-activity-log' => [
            ['{base}wsal_occurrences', 'id',            'created_on', 'site_id'],
            ['{base}wsal_metadata',    'occurrence_id', 'name',       'value'],
        ],
        'portal' => [['{site}wp_audit_logs', 'log_id', 'timestamp', null], null],
    ];

    /** @var array{string, string, string, string|null} */
    private readonly array $layout;

    /** @var array{string, string, string, string}|null */
    private readonly ?array $meta;

    /** @throws Failure */
    public function __construct(
        public readonly string $name,
    ) {
        [$this->layout, $this->meta] = self::LAYOUTS[$name] ?? throw new Failure(sprintf(
            /* translators: %s: a list of names. */
            __('The source must be one of %s.', 'tallystick'),
            implode(', ', array_keys(self::LAYOUTS)),
        ));
    }

    /**
     * @return list<self> Those that have a table here, whether or not their plugin is active.
     * @throws Failure
     */
    public static function present(): array
    {
        return array_values(array_filter(
            array_map(static fn(string $name): self => new self($name), array_keys(self::LAYOUTS)),
            static fn(self $source): bool => $source->exists(),
        ));
    }

    public function table(): string
    {
        return self::prefixed($this->layout[0]);
    }

    /** @throws Failure */
    public function exists(): bool
    {
        return Database::rows('SHOW TABLES LIKE %s', Database::wpdb()->esc_like($this->table())) !== [];
    }

    /** @throws Failure */
    public function count(int $after, ?int $before = null): int
    {
        return (int) (Database::rows("SELECT COUNT(*) {$this->from($after, $before)}")[0][0] ?? 0);
    }

    /**
     * A row's time as it is stored. It shows whether an id still names the row that it once did.
     *
     * @return array{int, string}|null Of the first row from this id on.
     * @throws Failure
     */
    public function landmark(int $id): ?array
    {
        $row =
            Database::rows(
                "SELECT `{$this->layout[1]}`, `{$this->layout[2]}` {$this->from($id - 1, null)} ORDER BY 1 LIMIT 1",
            )[0] ?? null;

        return $row === null ? null : [(int) $row[0], (string) $row[1]];
    }

    /**
     * @param int|null $before A Unix time.
     * @return list<array{id: int, columns: object, meta: object}> Oldest first.
     * @throws Failure
     */
    public function rows(int $after, ?int $before, int $most): array
    {
        $found = Database::named("SELECT * {$this->from($after, $before)} ORDER BY `{$this->layout[1]}` LIMIT {$most}");
        [$rows, $meta] = [[], $this->meta(Fields::ids(array_column($found, $this->layout[1])))];
        foreach ($found as $row) {
            $id = (int) ($row[$this->layout[1]] ?? 0);
            $rows[] = [
                'id' => $id,
                'columns' => (object) array_map(static fn(?string $cell): mixed => Wire::value(Wire::unstore(
                    $cell,
                )), $row),
                'meta' => (object) ($meta[$id] ?? []),
            ];
        }

        return $rows;
    }

    /**
     * @param list<int> $ids
     * @return array<int, array<array-key, mixed>> A name that has several rows gets a list.
     * @throws Failure
     */
    private function meta(array $ids): array
    {
        if ($this->meta === null || $ids === []) {
            return [];
        }
        [[$table, $key, $name, $value], $found] = [$this->meta, []];
        $list = implode(',', $ids);
        foreach (Database::rows(
            "SELECT `{$key}`, `{$name}`, `{$value}` FROM `" . self::prefixed($table) . "` WHERE `{$key}` IN ({$list})",
        ) as $row) {
            $found[(int) $row[0]][(string) $row[1]][] = Wire::unstore($row[2]);
        }
        $plain = static fn(array $values): mixed => Wire::value(count($values) === 1 ? $values[0] : $values);

        return array_map(static fn(array $cells): array => array_map($plain, $cells), $found);
    }

    private function from(int $after, ?int $before): string
    {
        [, $key, $time, $site] = $this->layout;
        $limit = match ($this->name) {
            'wp-activity-log' => (string) $before,
            'portal' => "'" . (string) wp_date('Y-m-d H:i:s', (int) $before) . "'",
            default => "'" . gmdate('Y-m-d H:i:s', (int) $before) . "'",
        };
        // What these plugins log for a whole network goes to its main site.
        $sites = (is_main_site() ? '0, ' : '') . get_current_blog_id();

        return (
            "FROM `{$this->table()}` WHERE `{$key}` > {$after}"
            . ($site !== null && is_multisite() ? " AND `{$site}` IN ({$sites})" : '')
            . ($before === null ? '' : " AND `{$time}` < {$limit}")
        );
    }

    private static function prefixed(string $table): string
    {
        return strtr($table, ['{site}' => Database::wpdb()->prefix, '{base}' => Database::wpdb()->base_prefix]);
    }
}

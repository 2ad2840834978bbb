<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Items;
use Tallystick\Base\Names;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Portal\Access\Clients;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Recording\Posts\Repeaters;
use WP_Error;
use WP_Post;

/**
 * Creates and changes records. The core judges the whole edit first, so a refused one writes nothing.
 *
 * @phpstan-type Plan array{columns: array<string, string>, meta: array<string, mixed>, categories: list<int>|null}
 */
final class Editor
{
    public function __construct(
        private readonly Client $client,
        private readonly Projector $projector,
    ) {}

    /**
     * @param array<array-key, mixed> $changes
     * @throws Failure
     */
    public function create(string $type, array $changes, Viewer $viewer): int|WP_Error
    {
        return self::insert($type, $this->plan(
            $type,
            ['type' => $type, 'post_status' => 'publish'],
            $changes,
            $viewer,
        ));
    }

    /**
     * @param Plan $plan
     * @throws Failure
     */
    public static function insert(string $type, array $plan): int|WP_Error
    {
        $meta = array_filter($plan['meta'], static fn(mixed $value): bool => $value !== null);
        $post = $plan['columns']
        + [
            'post_type' => $type,
            'post_status' => 'publish',
            'meta_input' => $meta,
            'tax_input' => $type === 'client' ? [] : ["{$type}-category" => $plan['categories'] ?? []],
        ];

        $id = wp_insert_post(wp_slash($post), wp_error: true);
        if ($id instanceof WP_Error) {
            return $id;
        }
        // WordPress does not tell of a field that the database refused. Writing it again does.
        $isMissing = static fn(int|string $key): bool => !metadata_exists('post', $id, (string) $key);
        self::writeFields($id, array_filter($meta, $isMissing, ARRAY_FILTER_USE_KEY));
        // WordPress passes over `tax_input` where there is no user, as under WP-CLI.
        if (!is_user_logged_in() && ($plan['categories'] ?? []) !== []) {
            wp_set_object_terms($id, $plan['categories'] ?? [], "{$type}-category");
        }

        return $id;
    }

    /**
     * @param array<array-key, mixed> $changes
     * @throws Failure
     */
    public function update(WP_Post $post, array $changes, Viewer $viewer): int|WP_Error
    {
        return self::apply($post, $this->planUpdate($post, $changes, $viewer));
    }

    /**
     * @param array<array-key, mixed> $changes
     * @return Plan
     * @throws Failure
     */
    public function planUpdate(WP_Post $post, array $changes, Viewer $viewer): array
    {
        return $this->plan($post->post_type, $this->projector->gather($post), $changes, $viewer);
    }

    /**
     * @param Plan $plan
     * @throws Failure
     */
    public static function apply(WP_Post $post, array $plan): int|WP_Error
    {
        $repeaters = array_column(
            array_filter(
                Fields::of($post->post_type),
                static fn(array $field): bool => (
                    ($field['columns'] ?? []) !== []
                    && array_key_exists($field['key'], $plan['meta'])
                ),
            ),
            'key',
        );
        array_map(static fn(string $key): mixed => Services::get(Repeaters::class)->begin($post->ID, $key), $repeaters);
        try {
            self::writeFields($post->ID, $plan['meta']);
        } finally {
            array_map(static fn(string $key): mixed => Services::get(Repeaters::class)->end(
                $post->ID,
                $key,
            ), $repeaters);
        }
        $terms = $plan['categories'] === null
            ? []
            : wp_set_object_terms($post->ID, $plan['categories'], "{$post->post_type}-category");

        $isChanged =
            $plan['columns'] !== []
            || ($plan['meta'] !== [] || $plan['categories'] !== null) && !doing_action('save_post');

        return match (true) {
            $terms instanceof WP_Error => $terms,
            $isChanged => self::savePost($post, $plan['columns']),
            default => $post->ID,
        };
    }

    /**
     * @param array<array-key, mixed> $meta Null removes a field.
     * @throws Failure If the database refuses one. WordPress then answers as it does for a value that is unchanged.
     */
    private static function writeFields(int $id, array $meta): void
    {
        foreach (array_keys($meta) as $key) {
            Database::wpdb()->last_error = '';
            $written = $meta[$key] === null
                ? delete_post_meta($id, wp_slash((string) $key))
                : update_post_meta($id, wp_slash((string) $key), wp_slash([$meta[$key]])[0]);
            if ($written === false) {
                Database::checkLastQuery();
            }
        }
    }

    /**
     * A save filters all of a post's text by this user's right to post HTML, also text that they
     * did not touch. That text is put back.
     *
     * @param array<string, string> $columns
     */
    private static function savePost(WP_Post $post, array $columns): int|WP_Error
    {
        $untouched = array_diff_key([
            'post_title' => $post->post_title,
            'post_content' => $post->post_content,
            'post_excerpt' => $post->post_excerpt,
        ], $columns);
        $keep = static fn(array $data, array $input): array => ($input['ID'] ?? null) === $post->ID
            ? wp_slash($untouched) + $data
            : $data;
        add_filter('wp_insert_post_data', $keep, PHP_INT_MIN, 2);
        try {
            return wp_update_post(wp_slash(['ID' => $post->ID] + $columns), wp_error: true);
        } finally {
            remove_filter('wp_insert_post_data', $keep, PHP_INT_MIN);
        }
    }

    public static function archive(WP_Post $post): void
    {
        update_post_meta($post->ID, '_archived', '1');
    }

    public static function restore(WP_Post $post): void
    {
        delete_post_meta($post->ID, '_archived');
    }

    public static function isArchived(WP_Post $post): bool
    {
        return get_post_meta($post->ID, '_archived', single: true) === '1';
    }

    /**
     * @param array<string, mixed> $record
     * @param array<array-key, mixed> $changes
     * @return Plan
     * @throws Failure
     */
    private function plan(string $type, array $record, array $changes, Viewer $viewer): array
    {
        $existing = [];
        foreach (Fields::of($type) as $name => ['kind' => $kind]) {
            foreach (array_keys(Names::of($kind, array_slice(
                Fields::ids($changes[$name] ?? null),
                0,
                1000,
            ))) as $reference) {
                $id = (int) substr($reference, strlen("{$kind}:"));
                $existing[$reference] = match ($kind) {
                    'post' => (string) get_post_type($id),
                    'term' => Scalars::text(get_term_field('taxonomy', $id)),
                    default => $kind,
                };
            }
        }
        $categories = is_array($changes['categories'] ?? null) ? $changes['categories'] : [];
        $ids = Fields::ids($categories, array_column(array_filter($categories, is_array(...)), 'id'));
        $found = $ids === []
            ? []
            : get_terms([
                'taxonomy' => "{$type}-category",
                'include' => array_slice($ids, 0, 1000),
                'hide_empty' => false,
                'fields' => 'ids',
            ]);
        foreach (Fields::ids($found) as $id) {
            $existing["term:{$id}"] ??= 'term';
        }

        /** @var Plan */
        return $this->client->call('plan_edit', [
            'viewer' => $viewer->forCore(),
            'record' => $record,
            'changes' => (object) $changes,
            'existing' => (object) $existing,
            'owners' => (object) self::owners(
                Fields::of($type)['location']['key'] ?? '',
                (int) ($record['id'] ?? 0),
                $changes['location'] ?? null,
            ),
        ]);
    }

    /** @return array<int, list<int>> The clients of the record's location, and of the one that it is to get. */
    private static function owners(string $key, int $record, mixed $given): array
    {
        $present = $key === '' ? [] : array_values(Items::of(get_post_meta($record, $key)));
        $owners = [];
        foreach (array_filter(array_map(RecordTypes::find(...), Fields::ids($given, ...$present))) as $location) {
            $owners[$location->ID] = Clients::ofRecord($location);
        }

        return $owners;
    }
}

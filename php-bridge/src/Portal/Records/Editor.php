<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Items;
use Tallystick\Base\Names;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Shield;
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
        return Insertion::insert($type, $this->plan(
            $type,
            ['type' => $type, 'post_status' => 'publish'],
            $changes,
            $viewer,
        ));
    }

    /** @param string $what A record's title, or a field's key. */
    public static function refusedByPlugin(string $what): Failure
    {
        /* translators: %s: a record's title, or a field's name. */
        return new Failure(sprintf(__('Another plugin has refused to store “%s”', 'tallystick'), $what));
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
        $writes = count($plan['meta']) + ($plan['categories'] === null ? 0 : 1);
        if ($writes === 0) {
            return $plan['columns'] === [] ? $post->ID : self::savePost($post, $plan['columns']);
        }
        // Counting inside the transaction would lock rows that edits of other records need too.
        $wasDeferred = wp_defer_term_counting();
        wp_defer_term_counting(true);
        try {
            return self::applyTogether($post, $plan);
        } finally {
            wp_defer_term_counting($wasDeferred);
        }
    }

    /**
     * @param Plan $plan
     * @throws Failure
     */
    private static function applyTogether(WP_Post $post, array $plan): int
    {
        $savesPost = $plan['columns'] !== [] || !doing_action('save_post');

        return AllOrNothing::run(static function (Closure $keep) use ($post, $plan, $savesPost): int {
            // Two edits of one record take turns, where each could otherwise wait for a row that the other holds.
            Database::write('SELECT ID FROM ' . Database::wpdb()->posts . " WHERE ID = {$post->ID} FOR UPDATE");
            self::writeFields($post, $plan);
            if (!$savesPost) {
                return $post->ID;
            }
            // Once the row is written, and before other plugins hear of it: they expect others to see what they see.
            $keepWhenWritten = static function (mixed $_new = null, mixed $_old = null, mixed $saved = null) use (
                $post,
                $keep,
            ): void {
                if ($saved instanceof WP_Post && $saved->ID === $post->ID) {
                    $keep();
                }
            };
            add_action('transition_post_status', $keepWhenWritten, PHP_INT_MIN, 3);
            try {
                $saved = self::savePost($post, $plan['columns']);
            } finally {
                remove_action('transition_post_status', $keepWhenWritten, PHP_INT_MIN);
            }

            return $saved instanceof WP_Error
                ? throw new Failure($saved->get_error_message(), Failure::DATABASE)
                : $saved;
        });
    }

    /**
     * @param Plan $plan
     * @throws Failure
     */
    private static function writeFields(WP_Post $post, array $plan): void
    {
        $taxonomy = "{$post->post_type}-category";
        // One of ACF's fields may save terms of the same taxonomy, and the record then gets both.
        $hasAcf = AcfFields::among($post->ID, $plan['meta']) !== [];
        if ($plan['categories'] !== null && $hasAcf) {
            FieldWriter::setTerms($post->ID, $plan['categories'], $taxonomy);
        }
        $repeaters = [];
        foreach (Fields::of($post->post_type) as $field) {
            if (($field['columns'] ?? []) !== [] && array_key_exists($field['key'], $plan['meta'])) {
                $repeaters[] = $field['key'];
                Services::get(Repeaters::class)->begin($post->ID, $field['key']);
            }
        }
        try {
            FieldWriter::write($post->ID, $plan['meta']);
        } finally {
            foreach ($repeaters as $key) {
                Services::get(Repeaters::class)->end($post->ID, $key);
            }
        }
        if ($plan['categories'] !== null && $hasAcf) {
            FieldWriter::addTerms($post->ID, $plan['categories'], $taxonomy);
        } elseif ($plan['categories'] !== null) {
            FieldWriter::setTerms($post->ID, $plan['categories'], $taxonomy);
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
        $keep = Shield::around($keep);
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

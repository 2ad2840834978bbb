<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\FormerNames;
use Tallystick\Base\Items;
use Tallystick\Base\Names;
use Tallystick\Base\Problems;
use Tallystick\Base\Services;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Recording\Posts\TrackedPosts;
use WP_Post;
use WP_Term;

/** Gathers records for the core, which decides what a viewer gets of them. */
final class Projector
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * For the public functions: what cannot be shown, for whatever reason, is null.
     *
     * @return array<string, mixed>|null
     */
    public function format(string $type, mixed $record, mixed $userId): ?array
    {
        $post = $type === 'client' ? RecordTypes::guarded($record) : RecordTypes::find($record);
        $viewer = new Viewer($userId === null ? get_current_user_id() : (int) (is_numeric($userId) ? $userId : 0));
        try {
            return $post === null ? null : $this->project($type, [$post], $viewer)[0];
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());

            return null;
        }
    }

    /**
     * One call of the core, and a number of SQL statements that does not grow with the list.
     *
     * @param list<WP_Post> $posts
     * @return list<array<string, mixed>|null>
     * @throws Failure
     */
    public function project(string $type, array $posts, Viewer $viewer): array
    {
        [$records, $references] = $this->gatherAll($type, $posts);
        $names =
            FormerNames::besides('user', ...$references['user'])
            + FormerNames::besides('post', ...$references['post'])
            + Names::of('term', ...$references['term']);

        /** @var list<array<string, mixed>|null> */
        return $this->client->call("format_{$type}_for_api", [
            'viewer' => $viewer->forCore(),
            'records' => $records,
            'names' => (object) $names,
        ]);
    }

    /**
     * Records and names for an export or import, in which a user goes by login, as that is unique.
     *
     * @param list<WP_Post> $posts
     * @param list<string> $otherKeys Meta to hand over besides the fields'.
     * @return array{records: list<array<string, mixed>>, names: object}
     * @throws Failure
     */
    public function forFile(string $type, array $posts, array $otherKeys = []): array
    {
        // A query that failed would pass for records without fields.
        update_postmeta_cache(array_column($posts, 'ID'));
        Database::checkLastQuery();
        [$records, $references] = $this->gatherAll($type, $posts, $otherKeys);
        Database::checkLastQuery();
        // An import would not find what is in the trash by its name.
        $live = array_filter(
            Names::of('post', ...$references['post']),
            static fn(string $reference): bool => (
                get_post_status((int) substr($reference, strlen('post:'))) !== 'trash'
            ),
            ARRAY_FILTER_USE_KEY,
        );
        $names = $live + Names::of('term', ...$references['term']);
        foreach (Names::logins(...$references['user']) as $id => $login) {
            $names["user:{$id}"] = $login;
        }

        return ['records' => $records, 'names' => (object) $names];
    }

    /**
     * @param list<WP_Post> $posts
     * @param list<string> $otherKeys
     * @return array{list<array<string, mixed>>, array<string, list<mixed>>} The records, and their fields' values by kind.
     */
    private function gatherAll(string $type, array $posts, array $otherKeys = []): array
    {
        $ids = array_map(static fn(WP_Post $post): int => $post->ID, $posts);
        update_postmeta_cache($ids);
        update_object_term_cache($ids, $type);
        $metas = array_map(fn(WP_Post $post): array => $this->meta($post) + self::otherMeta($post, $otherKeys), $posts);
        $references = ['user' => [], 'post' => [], 'term' => []];
        foreach (Fields::of($type) as ['key' => $key, 'kind' => $kind]) {
            $references[$kind] = array_merge($references[$kind] ?? [], ...array_column($metas, $key));
        }

        return [array_map(self::describe(...), $posts, $metas), $references];
    }

    /** @return array<string, mixed> A record as the core takes it. */
    public function gather(WP_Post $post): array
    {
        return self::describe($post, $this->meta($post));
    }

    /** @return array<string, list<mixed>> Only the defined fields, with ACF's twins and repeater cells. */
    private function meta(WP_Post $post): array
    {
        $keys = array_keys(array_diff(array_column(Fields::of($post->post_type), 'kind', 'key'), ['secret']));
        $names = implode('|', array_map(static fn(int|string $key): string => preg_quote(
            (string) $key,
            '/',
        ), [...$keys, '_archived']));
        /** @var array<string, list<string|null>> $stored */
        $stored = get_post_meta($post->ID);
        $wanted = array_filter(
            $stored,
            static fn(int|string $key): bool => preg_match("/^_?({$names})(_\\d+_.+)?$/D", (string) $key) === 1,
            ARRAY_FILTER_USE_KEY,
        );
        return array_map(self::open(...), $wanted);
    }

    /**
     * @param list<string> $keys
     * @return array<string, list<mixed>>
     */
    private static function otherMeta(WP_Post $post, array $keys): array
    {
        /** @var array<string, list<string|null>> $stored */
        $stored = $keys === [] ? [] : array_intersect_key(Items::of(get_post_meta($post->ID)), array_flip($keys));

        return array_map(self::open(...), $stored);
    }

    /**
     * @param array<array-key, mixed> $meta
     * @return list<string> The keys that ACF keeps as passwords, at any depth of its fields.
     */
    private static function passwords(WP_Post $post, array $meta): array
    {
        $passwords = Services::get(TrackedPosts::class)->passwords;

        return array_values(array_filter(
            array_map(strval(...), array_keys($meta)),
            static fn(string $key): bool => $passwords->includes($post->ID, $key),
        ));
    }

    /**
     * @param list<string|null> $rows
     * @return list<mixed>
     */
    private static function open(array $rows): array
    {
        return array_map(static fn(?string $row): mixed => Wire::value(Wire::unstore($row)), $rows);
    }

    /**
     * @param array<string, list<mixed>> $meta
     * @return array<string, mixed>
     */
    private static function describe(WP_Post $post, array $meta): array
    {
        // Not get_the_terms(), which answers for the current user.
        $taxonomy = "{$post->post_type}-category";
        $terms = get_object_term_cache($post->ID, $taxonomy);
        $terms = is_array($terms) ? $terms : wp_get_object_terms($post->ID, $taxonomy);
        /** @var list<WP_Term> $terms */
        $terms = is_array($terms) ? $terms : [];
        $secrets = self::passwords($post, $meta);

        return [
            'id' => $post->ID,
            'type' => $post->post_type,
            'post_status' => $post->post_status,
            'title' => $post->post_title,
            'content' => $post->post_content,
            'modified' => str_starts_with($post->post_modified_gmt, '0000') ? null : $post->post_modified_gmt,
            'meta' => (object) array_diff_key($meta, array_flip($secrets)),
            'secrets' => $secrets,
            'categories' => array_map(static fn(WP_Term $term): array => [
                $term->term_id,
                wp_specialchars_decode($term->name),
            ], $terms),
        ];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Records\AllOrNothing;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Records\Insertion;
use WP_Post;

/**
 * The rows of new records in the posts table, as wp_insert_post() would filter and store them.
 *
 * @phpstan-import-type Plan from Editor
 * @phpstan-type Row array<string, string|null>
 */
final class NewPosts
{
    /** Those of wp_insert_post(), in its order. */
    private const DEFAULTS = [
        'post_author' => 0,
        'post_content' => '',
        'post_content_filtered' => '',
        'post_title' => '',
        'post_excerpt' => '',
        'post_status' => 'draft',
        'post_type' => 'post',
        'comment_status' => '',
        'ping_status' => '',
        'post_password' => '',
        'to_ping' => '',
        'pinged' => '',
        'post_parent' => 0,
        'menu_order' => 0,
        'guid' => '',
        'import_id' => 0,
        'context' => '',
        'post_date' => '',
        'post_date_gmt' => '',
    ];

    /** @var list<WP_Post> */
    private array $posts = [];

    public function __construct(
        private readonly string $type,
    ) {}

    /**
     * Call finish() once their terms and fields are stored.
     *
     * @param non-empty-list<Plan> $plans
     * @return list<int>
     * @throws Failure
     */
    public function insert(array $plans): array
    {
        $given = array_map(fn(array $plan): array => Items::of(wp_slash(Insertion::arguments(
            $this->type,
            $plan,
        ))), $plans);
        $inputs = array_map(self::sanitize(...), $given);
        $wanted = array_map(static fn(array $input): string => sanitize_title(Scalars::text(
            $input['post_title'],
        )), $inputs);
        $slugs = new NewSlugs($this->type, $wanted);
        $rows = [];
        $marked = [];
        // A cluster does not number the rows of a statement one by one, so each is found again by a mark in its guid.
        $mark = 'tallystick-' . bin2hex(random_bytes(12));
        foreach ($inputs as $place => $input) {
            $rows[$place] = $this->row($input, $given[$place], $wanted[$place], $slugs);
            $marked[] = ['guid' => "{$mark}-{$place}"] + $rows[$place];
        }
        $table = Database::wpdb()->posts;
        $first = Database::insert($table, $marked);
        $found = array_column(Database::posts("SELECT * FROM {$table} WHERE ID >= %d", $first), null, 'guid');
        foreach ($rows as $place => $row) {
            $this->posts[] = self::confirmed($found["{$mark}-{$place}"] ?? null, $row);
        }
        $toCache = $this->posts;
        AllOrNothing::noteCached(...array_column($toCache, 'ID'));
        update_post_cache($toCache);
        array_map(self::nameIfNameless(...), $this->posts);

        return array_map(static fn(WP_Post $post): int => $post->ID, $this->posts);
    }

    /** @throws Failure */
    public function finish(): void
    {
        $wpdb = Database::wpdb();
        $guids = '';
        foreach ($this->posts as $post) {
            $guid = $post->guid === '' ? (string) get_permalink($post->ID) : $post->guid;
            $guids .= (string) $wpdb->prepare(' WHEN %d THEN %s', $post->ID, $guid);
        }
        $ids = implode(',', array_column($this->posts, 'ID'));
        Database::write("UPDATE {$wpdb->posts} SET guid = CASE ID{$guids} END WHERE ID IN ({$ids})");
        $stored = Database::posts("SELECT * FROM {$wpdb->posts} WHERE ID IN ({$ids})");
        array_map(clean_post_cache(...), $stored);
        update_post_cache($stored);
    }

    /**
     * @param array<array-key, mixed> $given
     * @return array<array-key, mixed>
     * @throws Failure
     */
    private static function sanitize(array $given): array
    {
        $defaults = array_replace(self::DEFAULTS, ['post_author' => get_current_user_id()]);
        /** @var array<string, mixed> $post */
        $post = array_merge($defaults, $given);
        $input = Items::of(sanitize_post($post, 'db'));
        if (Scalars::isOn(apply_filters('wp_insert_post_empty_content', false, $input))) {
            throw Editor::refusedByPlugin(stripslashes(Scalars::text($given['post_title'] ?? null)));
        }

        return $input;
    }

    /**
     * @param array<array-key, mixed> $input
     * @param array<array-key, mixed> $given
     * @return Row
     * @throws Failure
     */
    private function row(array $input, array $given, string $slug, NewSlugs $slugs): array
    {
        $now = (string) current_time('mysql');
        $data = array_intersect_key($input, self::DEFAULTS);
        unset($data['context']);
        $data['post_date'] = $now;
        $data['post_date_gmt'] = get_gmt_from_date($now);
        $data['comment_status'] = $data['comment_status'] === ''
            ? get_default_comment_status($this->type)
            : $data['comment_status'];
        $data['ping_status'] = $data['ping_status'] === ''
            ? get_default_comment_status($this->type, 'pingback')
            : $data['ping_status'];
        $parent = Scalars::id(apply_filters(
            'wp_insert_post_parent',
            $data['post_parent'],
            0,
            ['ID' => 0] + $data,
            $input,
        ));
        if ($slug !== '') {
            // No post in the trash has the slug, as WordPress adds a suffix to each when it goes there.
            apply_filters('add_trashed_suffix_to_trashed_posts', true, $slug, 0);
        }
        unset($data['import_id']);
        $data['post_parent'] = $parent;
        $data['post_name'] = $slugs->next($slug, Scalars::text($data['post_status']), $parent);
        $data['post_modified'] = $data['post_date'];
        $data['post_modified_gmt'] = $data['post_date_gmt'];
        $data['post_mime_type'] = '';

        /** @var array<string, int|string|null> $filtered */
        $filtered = wp_unslash(Items::of(apply_filters('wp_insert_post_data', $data, $input, $given, false)));
        do_action('pre_post_insert', $filtered);
        $slugs->take((string) ($filtered['post_name'] ?? ''));

        $row = [];
        foreach ($filtered as $column => $value) {
            $row[$column] = $value === null ? null : Scalars::text($value);
        }

        return $row;
    }

    /**
     * The database cuts or converts a value without a word.
     *
     * @param Row $row
     * @throws Failure
     */
    private static function confirmed(?WP_Post $post, array $row): WP_Post
    {
        $texts = array_intersect_key($row, array_flip([
            'post_title',
            'post_content',
            'post_type',
            'post_status',
            'post_name',
        ]));
        if ($post === null || array_diff_assoc($texts, array_intersect_key(get_object_vars($post), $texts)) !== []) {
            throw new Failure(sprintf(
                /* translators: %s: a record's title. */
                __('The database did not store “%s” as it was given', 'tallystick'),
                $row['post_title'] ?? '',
            ));
        }
        $post->guid = $row['guid'] ?? '';

        return $post;
    }

    /** A title without a letter or a digit gives no slug, and WordPress then makes one of the id. */
    private static function nameIfNameless(WP_Post $post): void
    {
        if ($post->post_name !== '' || in_array($post->post_status, ['draft', 'pending', 'auto-draft'], strict: true)) {
            return;
        }
        $wanted = sanitize_title($post->post_title, (string) $post->ID);
        $slug = wp_unique_post_slug($wanted, $post->ID, $post->post_status, $post->post_type, $post->post_parent);
        Database::wpdb()->update(Database::wpdb()->posts, ['post_name' => $slug], ['ID' => $post->ID]);
        clean_post_cache($post);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Tallystick\Recording\UnderWay;
use WP_Post;

/** A post's creation, whose entry has the post with its first fields. */
final class Lifecycle
{
    /** @var array<string, array{int, int|false}> Posts being created: their id, and the process creating them. */
    private array $unborn = [];

    /** @var array<string, bool> Those of them whose fields are still being written, and whether their plugin will say when that is over. */
    private array $postponed = [];

    /** @var array<string, true> Posts that were logged before WordPress announced them. */
    private array $early = [];

    private bool $expectsInsert = false;
    private bool $hasSeenInsert = false;
    private ?Closure $insertWatcher = null;

    public function __construct(
        private readonly TrackedPosts $posts,
    ) {}

    /** On the `query` filter, from the first creation of a tracked post on. */
    private function watchInsert(mixed $query): mixed
    {
        $wpdb = Database::primary();
        if ($this->hasSeenInsert) {
            $this->hasSeenInsert = false;
            $this->expect((int) $wpdb->insert_id);
        }
        if ($this->expectsInsert && is_string($query) && str_starts_with($query, "INSERT INTO `{$wpdb->posts}` ")) {
            $this->expectsInsert = false;
            $this->hasSeenInsert = true;
        }

        return $query;
    }

    /**
     * wp_insert_post() sets a new post's meta and terms before any hook tells its id. They belong
     * in its snapshot, so the id is taken from the INSERT itself.
     *
     * @param array<string, mixed> $data
     * @param array<string, mixed> $input
     */
    public function writing(array $data, array $input, mixed $_raw = null, mixed $isUpdate = null): void
    {
        $type = (string) ($data['post_type'] ?? '');
        // A record's file is logged even where media are left out.
        if (($data['post_status'] ?? '') === 'auto-draft' || $type !== 'attachment' && !$this->posts->follows($type)) {
            return;
        }
        $id = (int) ($input['ID'] ?? 0);
        if ($isUpdate === false) {
            $this->expectsInsert = true;
            add_filter('query', $this->insertWatcher ??= Shield::around($this->watchInsert(...)), PHP_INT_MAX);
        } elseif ($id > 0 && get_post_status($id) === 'auto-draft' && !TrackedPosts::wasBorn($id)) {
            $this->expect($id);
        }
    }

    private function expect(int $id): void
    {
        $this->unborn[Network::slot($id)] = [$id, Host::processId()];
        $this->posts->cover($id);
        UnderWay::begin('posts');
    }

    /**
     * For posts that were inserted together, past wp_insert_post(). What $fill writes belongs in their snapshots.
     *
     * @param list<int> $ids
     */
    public function bornTogether(array $ids, Closure $fill): void
    {
        $this->expectsInsert = false;
        array_map($this->posts->cover(...), $ids);
        UnderWay::begin('batch');
        try {
            $fill();
        } finally {
            array_map($this->posts->uncover(...), $ids);
        }
        $posts = array_values(array_filter(array_map($this->posts->followed(...), $ids)));
        foreach ($posts === [] ? [] : Snapshot::ofAll($posts, $this->posts) as $place => $snapshot) {
            $this->posts->record('created', $posts[$place], $snapshot);
            $this->early[Network::slot($posts[$place]->ID)] = true;
        }
        UnderWay::end('batch');
    }

    /** After the listeners of `save_post`. */
    public function saved(int $id): void
    {
        if (($this->postponed[Network::slot($id)] ?? null) === false) {
            $this->born($id);
        }
    }

    /** For a plugin that says when it has filled its new post. */
    public function filled(int $id): void
    {
        if (array_key_exists(Network::slot($id), $this->postponed)) {
            $this->born($id);
        }
    }

    public function born(mixed $id): void
    {
        $wasForm = ($this->postponed[Network::slot(Scalars::id($id))] ?? null) === false;
        unset($this->unborn[Network::slot(Scalars::id($id))], $this->postponed[Network::slot(Scalars::id($id))]);
        $this->posts->uncover(Scalars::id($id));
        $post = $this->posts->followed($id);
        if ($post !== null) {
            $this->posts->record('created', $post, Snapshot::of($post, $this->posts));
        }
        if ($post !== null && $wasForm) {
            Services::get(Files::class)->inherit($post);
        }
        if ($this->unborn === []) {
            UnderWay::end('posts');
        }
    }

    /** A request that dies inside wp_insert_post() has made the post all the same. */
    public function finishBirths(): void
    {
        foreach ($this->unborn as $slot => [$id, $process]) {
            if ($slot === Network::slot($id) && $process === Host::processId()) {
                wp_cache_delete($id, 'posts');
                $this->born($id);
                if (get_post_type($id) === 'attachment') {
                    Services::get(Files::class)->added($id);
                }
            }
        }
    }

    public function transitioned(mixed $new, mixed $old, WP_Post $post): void
    {
        if ($this->early !== [] && array_key_exists(Network::slot($post->ID), $this->early)) {
            unset($this->early[Network::slot($post->ID)]);

            return;
        }
        $isUnlogged = fn(): bool => (
            $new !== 'auto-draft'
            && $this->posts->follows($post->post_type)
            && !TrackedPosts::wasBorn($post->ID)
        );
        if (
            !in_array($old, ['new', 'auto-draft'], strict: true)
            || !($this->posts->isCovered($post->ID) || $isUnlogged())
        ) {
            return;
        }
        // A form, and some plugins, go on to write the fields.
        $isFilledLater = apply_filters('tallystick_is_filled_later', false, $post) === true;
        if ($old === 'new' && !$isFilledLater) {
            $this->born($post->ID);

            return;
        }
        // There is code that makes such posts by the thousand, and never says that one is filled.
        array_map(fn(string $slot): mixed => $this->filled(
            (int) explode(':', $slot)[1],
        ), array_keys(array_filter($this->postponed)));
        $this->expect($post->ID);
        $this->postponed[Network::slot($post->ID)] = $isFilledLater;
    }
}

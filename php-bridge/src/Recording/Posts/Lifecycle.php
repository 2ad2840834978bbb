<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use WP_Post;

/** A post's creation and deletion. */
final class Lifecycle
{
    /** @var array<string, array{int, int|false}> Posts being created: their id, and the process creating them. */
    private array $unborn = [];

    /** @var array<string, array<string, mixed>> Snapshots of posts that are about to be deleted. */
    private array $dying = [];

    private bool $expectsInsert = false;
    private bool $hasSeenInsert = false;

    public function __construct(
        private readonly TrackedPosts $posts,
    ) {}

    /** @internal On the `query` filter, from the first creation of a tracked post on. */
    public function watchInsert(mixed $query): mixed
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
        if (
            ($data['post_status'] ?? '') === 'auto-draft'
            || !$this->posts->follows((string) ($data['post_type'] ?? ''))
        ) {
            return;
        }
        $id = (int) ($input['ID'] ?? 0);
        if ($isUpdate === false) {
            $this->expectsInsert = true;
            add_filter('query', [$this, 'watchInsert'], PHP_INT_MAX);
        } elseif ($id > 0 && get_post_status($id) === 'auto-draft' && !TrackedPosts::wasBorn($id)) {
            $this->expect($id);
        }
    }

    private function expect(int $id): void
    {
        $this->unborn[Network::slot($id)] = [$id, Host::processId()];
        $this->posts->cover($id);
    }

    public function transitioned(mixed $new, mixed $old, WP_Post $post): void
    {
        $isNew = $old === 'new' || $old === 'auto-draft';
        if (
            $isNew
            && (
                $this->posts->isCovered($post->ID)
                || $new !== 'auto-draft'
                && $this->posts->follows($post->post_type)
                && !TrackedPosts::wasBorn($post->ID)
            )
        ) {
            $this->born($post->ID);
        }
    }

    public function born(mixed $id): void
    {
        unset($this->unborn[Network::slot((int) $id)]);
        $this->posts->uncover((int) $id);
        $post = $this->posts->followed($id);
        if ($post !== null) {
            $this->posts->record('created', $post, Snapshot::of($post, $this->posts));
        }
    }

    /** A request that dies inside wp_insert_post() has made the post all the same. */
    public function finishBirths(): void
    {
        foreach ($this->unborn as $slot => [$id, $process]) {
            if ($slot === Network::slot($id) && $process === Host::processId()) {
                wp_cache_delete($id, 'posts');
                $this->born($id);
            }
        }
    }

    public function condemned(mixed $id, WP_Post $post): void
    {
        if ($this->posts->followed($id) !== null) {
            $this->dying[Network::slot($post->ID)] = Snapshot::of($post, $this->posts);
        }
    }

    public function deleting(mixed $_id, WP_Post $post): void
    {
        $snapshot = $this->dying[Network::slot($post->ID)] ?? null;
        unset($this->dying[Network::slot($post->ID)]);
        if ($snapshot !== null) {
            $this->posts->cover($post->ID);
            $this->posts->record('deleted', $post, $snapshot);
        }
    }
}

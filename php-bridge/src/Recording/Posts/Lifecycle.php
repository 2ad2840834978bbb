<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Host;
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
        private readonly TrackedPosts $scope,
    ) {}

    public function listen(): void
    {
        $this->scope->on('wp_insert_post_data', $this->writing(...), 4, PHP_INT_MAX);
        $this->scope->on('transition_post_status', $this->transitioned(...), 3);
        $this->scope->on('add_attachment', $this->born(...), 1);
        $this->scope->on('shutdown', $this->finishBirths(...), 0);
        foreach (['before_delete_post', 'delete_attachment'] as $hook) {
            // Other listeners may strip the post before it goes, or stop its going.
            $this->scope->on($hook, $this->condemned(...), 2);
            $this->scope->on($hook, $this->deleting(...), 2, PHP_INT_MAX);
        }
        $this->scope->on('deleted_post', fn(mixed $id): mixed => $this->scope->uncover((int) $id), 1, PHP_INT_MAX);
    }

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
    private function writing(array $data, array $input, mixed $_raw = null, mixed $isUpdate = null): void
    {
        if (
            ($data['post_status'] ?? '') === 'auto-draft'
            || !$this->scope->follows((string) ($data['post_type'] ?? ''))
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
        $this->unborn[TrackedPosts::slot($id)] = [$id, Host::processId()];
        $this->scope->cover($id);
    }

    private function transitioned(mixed $new, mixed $old, WP_Post $post): void
    {
        $isNew = $old === 'new' || $old === 'auto-draft';
        if (
            $isNew
            && (
                $this->scope->isCovered($post->ID)
                || $new !== 'auto-draft'
                && $this->scope->follows($post->post_type)
                && !TrackedPosts::wasBorn($post->ID)
            )
        ) {
            $this->born($post->ID);
        }
    }

    private function born(mixed $id): void
    {
        unset($this->unborn[TrackedPosts::slot((int) $id)]);
        $this->scope->uncover((int) $id);
        $post = $this->scope->followed($id);
        if ($post !== null) {
            $this->scope->record('created', $post, Snapshot::of($post, $this->scope));
        }
    }

    /** A request that dies inside wp_insert_post() has made the post all the same. */
    private function finishBirths(): void
    {
        foreach ($this->unborn as $slot => [$id, $process]) {
            if ($slot === TrackedPosts::slot($id) && $process === Host::processId()) {
                wp_cache_delete($id, 'posts');
                $this->born($id);
            }
        }
    }

    private function condemned(mixed $id, WP_Post $post): void
    {
        if ($this->scope->followed($id) !== null) {
            $this->dying[TrackedPosts::slot($post->ID)] = Snapshot::of($post, $this->scope);
        }
    }

    private function deleting(mixed $_id, WP_Post $post): void
    {
        $snapshot = $this->dying[TrackedPosts::slot($post->ID)] ?? null;
        unset($this->dying[TrackedPosts::slot($post->ID)]);
        if ($snapshot !== null) {
            $this->scope->cover($post->ID);
            $this->scope->record('deleted', $post, $snapshot);
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Wire;
use Tallystick\Hooks;
use Tallystick\Recording\NetEffect;
use WP_Post;

/** A post's deletion, whose entry has the post as it last was. Nothing is logged, or purged, until the post is gone. */
final class Deletions
{
    /** @var array<string, array<string, mixed>> Snapshots of posts that are about to be deleted. */
    private array $dying = [];

    /** @var array<string, array{WP_Post, int, array<string, mixed>}> Those that WordPress has begun to strip, with their sites. */
    private array $stripped = [];

    /** @var array<string, true> */
    private array $listenedFor = [];

    public function __construct(
        private readonly TrackedPosts $posts,
        private readonly Lifecycle $lifecycle,
    ) {}

    public function condemned(mixed $id, WP_Post $post): void
    {
        $this->lifecycle->filled($post->ID);
        if ($this->posts->followed($id) !== null) {
            NetEffect::settleAll();
            $this->dying[Network::slot($post->ID)] = Snapshot::of($post, $this->posts);
        }
    }

    public function deleting(mixed $_id, WP_Post $post): void
    {
        $snapshot = $this->dying[Network::slot($post->ID)] ?? null;
        unset($this->dying[Network::slot($post->ID)]);
        if ($snapshot !== null) {
            $this->posts->cover($post->ID);
            $this->stripped[Network::slot($post->ID)] = [$post, get_current_blog_id(), $snapshot];
            $this->listenFor($post->post_type);
        }
    }

    public function deleted(int $id): void
    {
        $deletion = $this->stripped[Network::slot($id)] ?? null;
        unset($this->stripped[Network::slot($id)]);
        if ($deletion !== null) {
            $this->posts->record('deleted', $deletion[0], $deletion[2]);
        }
    }

    /** A deletion was stopped halfway, by a listener or by the database. The post stays, without its fields and terms. */
    public function finish(): void
    {
        foreach ($this->stripped as [$post, $site, $snapshot]) {
            Network::onSite(fn(): mixed => $this->reportLosses($post, $snapshot), $site);
        }
        $this->stripped = [];
    }

    /** Since WordPress 6.6, a hook for the type comes before `deleted_post`, and a listener of that may end the request. */
    private function listenFor(string $type): void
    {
        if (!array_key_exists($type, $this->listenedFor)) {
            $this->listenedFor[$type] = true;
            Services::get(Hooks::class)->collect("deleted_post_{$type}", self::class, 'deleted');
        }
    }

    /** @param array<string, mixed> $snapshot */
    private function reportLosses(WP_Post $post, array $snapshot): void
    {
        $this->posts->uncover($post->ID);
        $table = Database::wpdb()->posts;
        // Then another request was first, and has logged it.
        if (Database::rows("SELECT 1 FROM {$table} WHERE ID = %d", $post->ID) === []) {
            return;
        }
        /** @var array{meta: list<array{mixed, mixed}>, terms: list<array{string, mixed}>, secrets: list<string>, names: object} $before */
        $before = $snapshot;
        /** @var array{meta: list<array{mixed, mixed}>, terms: list<array{string, mixed}>} $now */
        $now = Snapshot::of($post, $this->posts);
        $left = array_map(Wire::json(...), $now['meta']);
        foreach ($before['meta'] as [$key, $value]) {
            if (!in_array(Wire::json([$key, $value]), $left, strict: true)) {
                $this->posts->record('meta', $post, [
                    'key' => $key,
                    'old' => $value,
                    'new' => null,
                    'secret' => in_array($key, $before['secrets'], strict: true),
                    'has_twin' => str_starts_with(Scalars::text($value), 'field_'),
                    'names' => $before['names'],
                ]);
            }
        }
        $termsLeft = array_column($now['terms'], 1, 0);
        foreach ($before['terms'] as [$taxonomy, $terms]) {
            if ($terms !== ($termsLeft[$taxonomy] ?? [])) {
                $this->posts->record('terms', $post, [
                    'taxonomy' => $taxonomy,
                    'old' => $terms,
                    'new' => $termsLeft[$taxonomy] ?? [],
                ]);
            }
        }
    }
}

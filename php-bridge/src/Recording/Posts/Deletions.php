<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Network;
use Tallystick\Recording\NetEffect;
use WP_Post;

/** A post's deletion, whose entry has the post as it last was. */
final class Deletions
{
    /** @var array<string, array<string, mixed>> Snapshots of posts that are about to be deleted. */
    private array $dying = [];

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
            $this->posts->record('deleted', $post, $snapshot);
        }
    }
}

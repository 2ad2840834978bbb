<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use WP_Post;

/** For objects that a plugin keeps as posts, in a form that says little to a reader. */
abstract class PostWatcher extends Watcher
{
    /** @var list<string> */
    protected const TYPES = [];

    public function claims(mixed $isClaimed, mixed $type): bool
    {
        return $isClaimed === true || in_array($type, static::TYPES, strict: true);
    }

    public function writingPost(int $id): void
    {
        if ($this->claims(false, get_post_type($id))) {
            $this->touch($id);
        }
    }

    public function transitioned(mixed $_new, mixed $old, WP_Post $post): void
    {
        if ($old === 'new' && $this->claims(false, $post->post_type)) {
            $this->made($post->ID);
        }
    }
}

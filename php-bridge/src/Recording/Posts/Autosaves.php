<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Constants;
use WP_Post;

/** An autosave writes into its author's draft and is not logged. The next real save reports what it wrote. */
final class Autosaves
{
    /** Holds what the log last saw of the draft, and who has autosaved since. */
    private const KEPT = '_tallystick_before_autosave';

    private const FIELDS = ['title' => true, 'content' => true, 'excerpt' => true];

    public function __construct(
        private readonly TrackedPosts $posts,
    ) {}

    /**
     * What to compare a save with.
     *
     * @param array<string, string> $old
     * @param array<string, string> $new
     * @return array<string, string>
     */
    public function lastLogged(WP_Post $post, array $old, array $new): array
    {
        /** @var array{user: int, text: array<string, string>}|string $kept */
        $kept = get_post_meta($post->ID, self::KEPT, single: true);
        if (Constants::isOn('DOING_AUTOSAVE')) {
            if (!is_array($kept)) {
                update_post_meta($post->ID, self::KEPT, wp_slash([
                    'user' => get_current_user_id(),
                    'text' => array_intersect_key($old, self::FIELDS),
                ]));
            }

            return array_intersect_key($new, self::FIELDS) + $old;
        }
        if (!is_array($kept)) {
            return $old;
        }
        delete_post_meta($post->ID, self::KEPT);
        if ($kept['user'] === get_current_user_id()) {
            return $kept['text'] + $old;
        }
        $theirs = PostColumns::difference($kept['text'] + $old, $old);
        if ($theirs !== null) {
            $user = get_userdata($kept['user']);
            $actor = $user === false ? [] : ['login' => $user->user_login, 'email' => $user->user_email];
            $this->posts->record('post', $post, $theirs, ['user_id' => $kept['user'], 'route' => 'autosave'] + $actor);
        }

        return $old;
    }

    /** A copy of the post without what autosaves have written since its last entry. */
    public static function asLogged(WP_Post $post): WP_Post
    {
        /** @var array{text: array<string, string>}|string $kept */
        $kept = $post->post_status === 'draft' ? get_post_meta($post->ID, self::KEPT, single: true) : '';
        $text = is_array($kept) ? $kept['text'] : [];
        $copy = clone $post;
        $copy->post_title = $text['title'] ?? $post->post_title;
        $copy->post_content = $text['content'] ?? $post->post_content;
        $copy->post_excerpt = $text['excerpt'] ?? $post->post_excerpt;

        return $copy;
    }
}

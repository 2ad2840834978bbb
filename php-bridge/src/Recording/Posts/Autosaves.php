<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Constants;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Network;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Signed;
use Tallystick\Base\Wire;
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
        $kept = self::kept($post->ID);
        if (Constants::isOn('DOING_AUTOSAVE')) {
            if ($kept === null) {
                self::keep($post->ID, [
                    'user' => get_current_user_id(),
                    'text' => array_intersect_key($old, self::FIELDS),
                ]);
            }

            return array_intersect_key($new, self::FIELDS) + $old;
        }
        if ($kept === null) {
            return $old;
        }
        delete_post_meta($post->ID, self::KEPT);
        if ($kept['user'] === get_current_user_id()) {
            return $kept['text'] + $old;
        }
        $theirs = PostRow::difference($kept['text'] + $old, $old);
        if ($theirs !== null) {
            $user = get_userdata($kept['user']);
            $actor = $user === false ? [] : ['login' => $user->user_login, 'email' => $user->user_email];
            $this->posts->record('post', $post, $theirs, ['user_id' => $kept['user'], 'route' => 'autosave'] + $actor);
        }

        return $old;
    }

    /** For a query of the posts table. Reading the post's meta would cost a query of its own. */
    public static function sqlTest(): string
    {
        return (
            'EXISTS (SELECT 1 FROM '
            . Database::wpdb()->postmeta
            . " WHERE post_id = ID AND meta_key = '"
            . self::KEPT
            . "')"
        );
    }

    /** A copy of the post without what autosaves have written since its last entry. */
    public static function asLogged(WP_Post $post): WP_Post
    {
        $text = $post->post_status === 'draft' ? self::kept($post->ID)['text'] ?? [] : [];
        $copy = clone $post;
        $copy->post_title = $text['title'] ?? $post->post_title;
        $copy->post_content = $text['content'] ?? $post->post_content;
        $copy->post_excerpt = $text['excerpt'] ?? $post->post_excerpt;

        return $copy;
    }

    /**
     * Release 1 did not sign them.
     *
     * @throws Failure
     */
    public static function signAll(): void
    {
        $rows = Database::rows(
            'SELECT post_id FROM ' . Database::wpdb()->postmeta . ' WHERE meta_key = %s',
            self::KEPT,
        );
        foreach (Fields::ids(...$rows) as $id) {
            $kept = self::kept($id);
            if ($kept !== null) {
                self::keep($id, $kept);
            }
        }
    }

    /** @param array{user: int, text: array<string, string>, ...} $kept */
    private static function keep(int $id, array $kept): void
    {
        update_post_meta($id, self::KEPT, wp_slash(['mark' => self::mark($id, $kept)] + $kept));
    }

    /** @return array{user: int, text: array<string, string>, ...}|null One that was planted would blame a user, and blind the comparison. */
    private static function kept(int $id): ?array
    {
        /** @var array{user: int, text: array<string, string>, mark?: string|null}|string $kept */
        $kept = get_post_meta($id, self::KEPT, single: true);

        return is_array($kept) && (!SealedSettings::areInLog() || ($kept['mark'] ?? null) === self::mark($id, $kept))
            ? $kept
            : null;
    }

    /** @param array<array-key, mixed> $kept */
    private static function mark(int $id, array $kept): ?string
    {
        return Signed::mark(
            'autosave ' . Network::slot($id) . Wire::json([$kept['user'] ?? null, $kept['text'] ?? null]),
        );
    }
}

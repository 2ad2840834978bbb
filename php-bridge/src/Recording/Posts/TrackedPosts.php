<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use Tallystick\Recording\Recorder;
use WP_Post;

/** What the collectors share: which posts are tracked, and the way to the recorder. */
final class TrackedPosts
{
    public const BORN = '_tallystick_born';

    /** @var array<string, true> Posts being created or deleted, whose snapshot covers their fields. */
    private array $covered = [];

    public function __construct(
        private readonly Recorder $recorder,
        public readonly AcfPasswords $passwords,
    ) {}

    /** Tracked, or logged as the site's content. */
    public function follows(string $type): bool
    {
        return TrackedTypes::includes($type) || Content::family($type) !== null;
    }

    /** The record, if changes to its fields are to be logged one by one. */
    public function post(mixed $id): ?WP_Post
    {
        $post = $this->followed($id);

        return $post !== null && TrackedTypes::includes($post->post_type) ? $post : null;
    }

    /** The same for a record or content. A record's file is neither: it is logged on the record. */
    public function followed(mixed $id): ?WP_Post
    {
        $post = Scalars::id($id) > 0 ? get_post(Scalars::id($id)) : null;
        if (!$post instanceof WP_Post || $this->isCovered($post->ID) || self::isPackage($post)) {
            return null;
        }

        $isFile =
            $post->post_type === 'attachment'
            && $post->post_parent > 0
            && TrackedTypes::includes((string) get_post_type($post->post_parent));

        return ($isFile ? TrackedTypes::includes($post->post_type) : $this->follows($post->post_type))
        && !self::isUnborn($post)
            ? $post
            : null;
    }

    /** An auto-draft, unless it is a real record that was given that status. */
    public static function isUnborn(WP_Post $post): bool
    {
        return $post->post_status === 'auto-draft' && !self::wasBorn($post->ID);
    }

    public static function wasBorn(int $id): bool
    {
        return metadata_exists('post', $id, self::BORN);
    }

    public function cover(int $id): void
    {
        $this->covered[Network::slot($id)] = true;
    }

    public function uncover(int $id): void
    {
        unset($this->covered[Network::slot($id)]);
    }

    public function isCovered(int $id): bool
    {
        return array_key_exists(Network::slot($id), $this->covered);
    }

    /**
     * @param array<string, mixed> $fact
     * @param array<string, mixed>|null $context For a change that was not made in this request.
     */
    public function record(string $kind, WP_Post $post, array $fact, ?array $context = null): void
    {
        $this->recorder->record([$kind => ['post' => $this->subject($post)] + $fact], $context);
    }

    /** @return array<string, mixed> The post as the core takes it. */
    public function subject(WP_Post $post): array
    {
        $family = TrackedTypes::includes($post->post_type) ? null : Content::family($post->post_type);

        return [
            'id' => $post->ID,
            'type' => $post->post_type,
            'title' => Wire::name($post->post_title),
            'family' => $family,
        ];
    }

    /** WordPress keeps an uploaded plugin, theme or import among the media for a moment. */
    private static function isPackage(WP_Post $post): bool
    {
        return (
            $post->post_type === 'attachment'
            && in_array(
                get_post_meta($post->ID, '_wp_attachment_context', single: true),
                ['upgrader', 'import'],
                strict: true,
            )
        );
    }
}

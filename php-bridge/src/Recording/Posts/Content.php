<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Actor;
use Tallystick\Base\Fields;
use Tallystick\Base\Options;
use Tallystick\Base\RequestContext;
use Tallystick\Recording\Site\Gate;
use WP_Post;

/**
 * Which posts are the site's content. The collectors of tracked records log them, without their hidden meta.
 *
 * @phpstan-import-type Field from Fields
 */
final class Content
{
    private const META = ['_thumbnail_id', '_wp_page_template', '_wp_attachment_image_alt', '_wp_attached_file'];

    private const WITHOUT_SCREENS = ['custom_css', 'wp_template', 'wp_template_part', 'wp_font_family', 'wp_font_face'];

    /** WordPress makes these by itself while it draws a page. */
    private const MADE_ON_VIEW = ['wp_navigation', 'wp_global_styles'];

    /** `post`, `media` or `shop`, where this actor's changes to the type are wanted. */
    public static function family(string $type): ?string
    {
        $object = get_post_type_object($type);
        $family = match (true) {
            $type === 'attachment' => 'media',
            in_array($type, self::MADE_ON_VIEW, strict: true) => RequestContext::isView() ? null : 'post',
            in_array($type, self::WITHOUT_SCREENS, strict: true), $object?->show_ui, $object?->public => 'post',
            default => null,
        };

        /** @var string|null $family */
        $family = TrackedTypes::isLeftOut($type) ? null : apply_filters('tallystick_content_family', $family, $type);

        return $family !== null && Gate::allows($family) ? $family : null;
    }

    /** A post's hidden meta is other plugins' counters and caches. So is what changes while someone only reads. */
    public static function logsMeta(WP_Post $post, string $key): bool
    {
        $kind = self::knownField($post, $key)['kind'] ?? null;
        if ($kind !== null) {
            return $kind !== 'housekeeping';
        }

        return (
            in_array($key, self::META, strict: true)
            || TrackedTypes::includes($post->post_type)
            || !str_starts_with($key, '_') && self::isBeingEdited($post)
        );
    }

    /** A taxonomy without a screen is a plugin's own bookkeeping. */
    public static function logsTaxonomy(string $taxonomy): bool
    {
        $object = get_taxonomy($taxonomy);

        return (
            $object !== false
            && $object->show_ui
            && !in_array($taxonomy, Options::list('tallystick_ignored_types'), strict: true)
            || $taxonomy === 'post_format'
        );
    }

    private static function isBeingEdited(WP_Post $post): bool
    {
        $actor = Actor::now();

        return (
            !RequestContext::isView()
            && !$actor->isJob
            && (PHP_SAPI === 'cli' || $actor->user !== null && user_can($actor->user, 'edit_post', $post->ID))
        );
    }

    /** @return Field|null As another plugin defines the key, if it can tell without SQL. */
    public static function knownField(WP_Post $post, string $key): ?array
    {
        /** @var Field|null */
        return apply_filters('tallystick_known_meta', null, $post, $key);
    }
}

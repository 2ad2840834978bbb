<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\RequestContext;
use Tallystick\Recording\Site\Gate;
use WP_Post;

/** Which posts are the site's content. The collectors of tracked records log them, with little of their meta. */
final class Content
{
    private const META = ['_thumbnail_id', '_wp_page_template', '_wp_attachment_image_alt', '_wp_attached_file'];

    private const WITHOUT_SCREENS = ['custom_css', 'wp_template', 'wp_template_part', 'wp_font_family', 'wp_font_face'];

    /** WordPress makes these by itself while it draws a page. */
    private const MADE_ON_VIEW = ['wp_navigation', 'wp_global_styles'];

    /** `post` or `media`, where this actor's changes to the type are wanted. */
    public static function family(string $type): ?string
    {
        $object = get_post_type_object($type);
        $family = match (true) {
            $type === 'attachment' => 'media',
            in_array($type, self::MADE_ON_VIEW, strict: true) => RequestContext::isView() ? null : 'post',
            in_array($type, self::WITHOUT_SCREENS, strict: true), $object?->show_ui, $object?->public => 'post',
            default => null,
        };

        return $family !== null && Gate::allows($family) ? $family : null;
    }

    /** The rest of a post's meta is other plugins' counters and caches, unless its type is tracked. */
    public static function logsMeta(WP_Post $post, string $key): bool
    {
        return in_array($key, self::META, strict: true) || TrackedTypes::includes($post->post_type);
    }
}

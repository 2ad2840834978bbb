<?php

declare(strict_types=1);

namespace Tallystick\Portal\Timeline;

use Tallystick\Base\Services;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Ui\Assets;

/** A record's timeline on the front end, as a block and as a shortcode. Others get nothing, not even a frame. */
final class TimelineBlock
{
    public static function enqueueEditorScript(): void
    {
        Assets::register('block', ['wp-block-editor', 'wp-blocks', 'wp-components', 'wp-element', 'wp-i18n']);
        wp_enqueue_script('tallystick-block');
    }

    public static function register(): void
    {
        add_shortcode('tallystick_timeline', self::render(...));
        register_block_type('tallystick/timeline', [
            'api_version' => '3',
            'attributes' => ['id' => ['type' => 'integer', 'default' => 0]],
            'render_callback' => self::render(...),
        ]);
    }

    /** @param array{id?: scalar}|string $attributes Without an id, it is for the post that is being shown. */
    private static function render(array|string $attributes): string
    {
        $id = is_array($attributes) ? (int) ($attributes['id'] ?? 0) : 0;
        $post = Services::get(TrackedPosts::class)->post($id > 0 ? $id : get_the_ID());
        $viewer = Viewer::current();

        return $post !== null && History::isOpenTo($post, $viewer) ? Timeline::frame($post, $viewer)->markup : '';
    }
}

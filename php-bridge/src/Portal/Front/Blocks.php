<?php

declare(strict_types=1);

namespace Tallystick\Portal\Front;

use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Timeline\History;
use Tallystick\Portal\Timeline\Timeline;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Ui\Assets;
use Throwable;

/** The list of one's records, and a record's timeline, each as a block and as a shortcode. */
final class Blocks
{
    public static function enqueueEditorScript(): void
    {
        Assets::register('block', ['wp-block-editor', 'wp-blocks', 'wp-components', 'wp-element', 'wp-i18n']);
        wp_enqueue_script('tallystick-block');
    }

    public static function register(): void
    {
        if (shortcode_exists('tallystick_timeline')) {
            return;
        }
        $blocks = [
            'timeline' => [self::timeline(...), ['id' => ['type' => 'integer', 'default' => 0]]],
            'records' => [self::records(...), ['type' => ['type' => 'string', 'default' => '']]],
        ];
        foreach ($blocks as $name => [$draw, $attributes]) {
            $render = Shield::around($draw, static function (Throwable $error): string {
                Shield::tell($error);

                return '';
            });
            add_shortcode("tallystick_{$name}", $render);
            register_block_type("tallystick/{$name}", [
                'api_version' => '3',
                'attributes' => $attributes,
                'render_callback' => $render,
            ]);
        }
    }

    /** @param array<array-key, mixed>|string $attributes */
    private static function records(array|string $attributes): string
    {
        return RecordList::render($attributes);
    }

    /**
     * Those who may not read it get nothing, not even a frame.
     *
     * @param array{id?: scalar}|string $attributes Without an id, it is for the post that is being shown.
     */
    private static function timeline(array|string $attributes): string
    {
        $id = is_array($attributes) ? (int) ($attributes['id'] ?? 0) : 0;
        $post = Services::get(TrackedPosts::class)->post($id > 0 ? $id : get_the_ID());
        $viewer = Viewer::current();

        return $post !== null && History::isOpenTo($post, $viewer) ? Timeline::frame($post, $viewer)->markup : '';
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Timeline;

use Tallystick\Portal\Access\Viewer;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Ui\Assets;

/** A record's timeline on the front end, as a block and as a shortcode. Others get nothing, not even a frame. */
final class TimelineBlock
{
    public function __construct(
        private readonly TrackedPosts $scope,
    ) {}

    public function listen(): void
    {
        add_action('init', $this->register(...));
        add_action('enqueue_block_editor_assets', static function (): void {
            Assets::register('block', ['wp-block-editor', 'wp-blocks', 'wp-components', 'wp-element', 'wp-i18n']);
            wp_enqueue_script('tallystick-block');
        });
    }

    private function register(): void
    {
        add_shortcode('tallystick_timeline', $this->render(...));
        register_block_type('tallystick/timeline', [
            'api_version' => '3',
            'attributes' => ['id' => ['type' => 'integer', 'default' => 0]],
            'render_callback' => $this->render(...),
        ]);
    }

    /** @param array{id?: scalar}|string $attributes Without an id, it is for the post that is being shown. */
    private function render(array|string $attributes): string
    {
        $id = is_array($attributes) ? (int) ($attributes['id'] ?? 0) : 0;
        $post = $this->scope->post($id > 0 ? $id : get_the_ID());
        $viewer = Viewer::current($this->scope->fields);

        return $post !== null && History::isOpenTo($post, $viewer) ? Timeline::frame($post, $viewer)->markup : '';
    }
}

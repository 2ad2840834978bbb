<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use WP_Post;

/** The input for a reason, beside the button that saves a tracked post. */
final class ReasonBox
{
    public static function printInClassicEditor(mixed $post): void
    {
        if ($post instanceof WP_Post && TrackedTypes::includes($post->post_type)) {
            Assets::style();
            Html::div('misc-pub-section tallystick', Controls::reasonForChange())->print();
        }
    }

    public static function addToBlockEditor(mixed $_type, mixed $post): void
    {
        if ($post instanceof WP_Post && TrackedTypes::includes($post->post_type) && use_block_editor_for_post($post)) {
            Assets::script('reason');
            add_meta_box(
                'tallystick-reason',
                __('Audit Log', 'tallystick'),
                Controls::reasonForChange()->print(...),
                $post->post_type,
                'side',
                'high',
            );
        }
    }

    /** Its script puts it into Bulk Edit and Quick Edit, which have a hook only for a type with columns of its own. */
    public static function printForList(): void
    {
        if (TrackedTypes::includes((string) get_current_screen()?->post_type)) {
            Assets::script('reason');
            Html::tag('template', ['id' => 'tallystick-list-reason'], Controls::reasonForChange())->print();
        }
    }
}

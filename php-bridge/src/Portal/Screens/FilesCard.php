<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;
use WP_Post;

/** A record's files. Its script lists and changes them through core's media routes. */
final class FilesCard
{
    public static function render(WP_Post $post, Viewer $viewer): Html
    {
        Assets::script('files');
        $mayChange = $viewer->may('edit', $post) && $viewer->has('upload_files');

        return Html::tag(
            'div',
            ['class' => 'tallystick tallystick-files', 'data-record' => $post->ID, 'data-editable' => $mayChange],
            Html::tag('ul', ['data-list' => true]),
            Ui::message(),
            $mayChange
                ? Ui::labelled(
                    __('Add files', 'tallystick'),
                    Html::tag('input', ['type' => 'file', 'multiple' => true]),
                )
                : null,
            $mayChange
                ? Html::hint(__(
                    'Only people who see this record in full can download its files. Keep passwords in the vault.',
                    'tallystick',
                ))
                : null,
        );
    }
}

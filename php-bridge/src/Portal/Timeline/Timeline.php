<?php

declare(strict_types=1);

namespace Tallystick\Portal\Timeline;

use Tallystick\Base\Fields;
use Tallystick\Evidence\PastRecord;
use Tallystick\Evidence\State;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Undo\UndoScreen;
use Tallystick\Reading\Screens\FilterBar;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;
use WP_Post;

/**
 * A record's activity. The page gets an empty frame, which its script fills.
 *
 * @phpstan-import-type Past from State
 */
final class Timeline
{
    /** Its inputs have no names, since it may stand inside the post's form. */
    public static function frame(WP_Post $post, Viewer $viewer): Html
    {
        Assets::script('timeline');
        $isWhole = History::isWhole($post, $viewer);
        $select = static fn(string $name, string $label, array $options): Html => Ui::labelled($label, Html::tag(
            'select',
            ['data-filter' => $name],
            Ui::options(['' => $name === 'order' ? __('Newest first', 'tallystick') : __('Any', 'tallystick')]
            + array_map(strval(...), $options)),
        ));
        $fields = ['title' => Labels::titled('title')]
        + array_column(Fields::of($post->post_type), 'label', 'key')
        + ['content' => Labels::titled('content')];
        $panel = Html::div(
            'tallystick-fields',
            $select('field_name', __('Field', 'tallystick'), $fields),
            $select(
                'family',
                __('Category', 'tallystick'),
                array_diff_key(Labels::families(), ['log' => true], Labels::siteFamilies()),
            ),
            $isWhole ? $select('actor', __('User', 'tallystick'), []) : null,
            $select('order', __('Order', 'tallystick'), ['asc' => __('Oldest first', 'tallystick')]),
        );
        $timeline = Html::tag(
            'div',
            ['class' => 'tallystick tallystick-timeline', 'data-record' => $post->ID],
            FilterBar::row(static fn(string $name): array => ['data-filter' => $name], '', $panel),
            Html::tag('div', ['class' => 'tallystick-chips', 'data-chips' => true]),
            $isWhole ? null : Html::hint(__('You see your own actions only.', 'tallystick')),
            Html::tag('ol', ['class' => 'tallystick-feed', 'data-list' => true]),
            Ui::message(),
            Ui::button(__('Load more', 'tallystick'), ['data-more' => true, 'hidden' => true]),
        );

        return Html::join($timeline, $isWhole ? self::past($post) : null);
    }

    private static function past(WP_Post $post): Html
    {
        Assets::script('past');

        return Html::tag(
            'details',
            ['class' => 'tallystick tallystick-past', 'data-record' => $post->ID],
            Html::tag('summary', [], __('See the record as it was at an earlier time', 'tallystick')),
            Html::div(
                'tallystick-filters',
                Ui::labelled(
                    __('Date and time', 'tallystick'),
                    Html::tag('input', [
                        'type' => 'datetime-local',
                        'step' => 1,
                        'value' => (string) wp_date('Y-m-d\\TH:i:s', time() - 86_400),
                    ]),
                ),
                Ui::button(__('Compare with now', 'tallystick')),
            ),
            Ui::message(),
            Html::tag('div', ['data-result' => true]),
        );
    }

    /** @param Past $past */
    public static function comparison(array $past, string $at): Html
    {
        $restore = UndoScreen::addressOfPast($past, $at);
        $rows = [];
        foreach (PastRecord::rows($past) as [
            'field' => $field,
            'then' => $then,
            'now' => $now,
            'differs' => $differs,
        ]) {
            $rows[] = [$field, ...($differs === true ? Ui::beforeAndAfter($then, $now) : [$then, $now])];
        }

        return Html::join(
            Html::p(PastRecord::headline($past)),
            Ui::table([__('Field', 'tallystick'), __('At that time', 'tallystick'), __('Now', 'tallystick')], $rows),
            $restore === null
                ? null
                : Html::p(Html::tag(
                    'a',
                    ['class' => 'button', 'href' => $restore],
                    __('Put the record back as it was', 'tallystick'),
                )),
        );
    }

    /**
     * For those who may read a record's history, and not the whole log.
     *
     * @param array<array-key, mixed> $actions
     * @return array<array-key, mixed>
     */
    public static function addRowAction(array $actions, mixed $post): array
    {
        $isOffered =
            $post instanceof WP_Post
            && $post->post_status !== 'trash'
            && TrackedTypes::includes($post->post_type)
            && History::isOpenTo($post, Viewer::current());
        $address = $isOffered ? (string) get_edit_post_link($post, 'raw') : '';

        return (
            $actions
            + (
                $address === ''
                    ? []
                    : [
                        'tallystick_history' => Html::link(
                            "{$address}#tallystick-activity",
                            __('History', 'tallystick'),
                        )->markup,
                    ]
            )
        );
    }
}

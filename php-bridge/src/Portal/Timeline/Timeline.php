<?php

declare(strict_types=1);

namespace Tallystick\Portal\Timeline;

use Tallystick\Evidence\PastRecord;
use Tallystick\Evidence\State;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Screens\Saves;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;
use WP_Post;

/**
 * A record's activity. The page gets an empty frame, which its script fills.
 *
 * @phpstan-import-type Past from State
 * @phpstan-import-type Shown from Entries
 */
final class Timeline
{
    /** Its inputs have no names, since it may stand inside the post's form. */
    public static function frame(WP_Post $post, Viewer $viewer): Html
    {
        Assets::script('timeline');
        $families =
            ['' => __('All activity', 'tallystick')]
            + array_diff_key(Labels::families(), ['log' => true], Labels::siteFamilies());
        $isWhole = History::isWhole($post, $viewer);

        $timeline = Html::tag(
            'div',
            ['class' => 'tallystick tallystick-timeline', 'data-record' => $post->ID],
            Html::div(
                'tallystick-filters',
                Ui::labelled(
                    __('Category', 'tallystick'),
                    Html::tag('select', ['data-filter' => 'family'], Ui::options($families)),
                ),
                $isWhole
                    ? Ui::labelled(
                        __('User', 'tallystick'),
                        Html::tag('select', ['data-filter' => 'actor'], Ui::options(['' => __(
                            'Anyone',
                            'tallystick',
                        )])),
                    )
                    : null,
                Ui::labelled(
                    __('From', 'tallystick'),
                    Html::tag('input', ['type' => 'date', 'data-filter' => 'since']),
                ),
                Ui::labelled(__('To', 'tallystick'), Html::tag('input', ['type' => 'date', 'data-filter' => 'until'])),
            ),
            $isWhole ? null : Html::hint(__('You see your own actions only.', 'tallystick')),
            Html::tag('ol', ['class' => 'tallystick-saves', 'data-list' => true]),
            Ui::message(),
            Ui::button(__('Load more', 'tallystick'), ['data-more' => true, 'hidden' => true]),
        );

        return Html::join($timeline, $isWhole ? self::past($post) : null);
    }

    /** @param list<Shown> $entries */
    public static function items(array $entries): Html
    {
        $items = [];
        foreach (Saves::group($entries) as $save) {
            $items[] = Html::tag(
                'li',
                ['tabindex' => -1],
                Saves::render(
                    $save,
                    $save[0]['outcome'] === 'success' ? Html::join() : Ui::outcome($save[0]['outcome']),
                ),
            );
        }

        return Html::join(...$items);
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
    public static function comparison(array $past): Html
    {
        $rows = [];
        foreach (PastRecord::rows($past) as [
            'field' => $field,
            'then' => $then,
            'now' => $now,
            'differs' => $differs,
        ]) {
            $marked = static fn(string $tag, string $text): Html|string => (
                $differs === true ? Html::tag($tag, [], $text === '' ? '—' : $text) : $text
            );
            $rows[] = [$field, $marked('del', $then), $marked('ins', $now)];
        }

        return Html::join(
            Html::p(PastRecord::headline($past)),
            Ui::table([__('Field', 'tallystick'), __('At that time', 'tallystick'), __('Now', 'tallystick')], $rows),
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Ui;

/** For a list that is read by page numbers. */
final class Paging
{
    /** Links to the page before and the page after, by that argument of the address. */
    public static function links(string $argument, int $page, int $pages): ?Html
    {
        $link = static fn(int $number, string $text): ?Html => (
            $number < 1 || $number > $pages
                ? null
                : Html::tag('a', ['class' => 'button', 'href' => add_query_arg($argument, $number)], $text)
        );

        return $pages < 2
            ? null
            : Html::div(
                'tallystick-paging',
                $link($page - 1, __('Previous', 'tallystick')),
                /* translators: 1 and 2: numbers of pages. */
                sprintf(__('Page %1$s of %2$s', 'tallystick'), number_format_i18n($page), number_format_i18n($pages)),
                $link($page + 1, __('Next', 'tallystick')),
            );
    }
}

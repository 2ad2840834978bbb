<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Wire;
use Tallystick\Evidence\Verdict;
use Tallystick\Reading\Filter;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/** The Audit Log. It prints what can be found in a moment; its script finishes the search, counts, and gets more. */
final class LogScreen
{
    private const PER_PAGE = 20;

    public function __construct(
        private readonly FilterBar $bar,
    ) {}

    /** @throws Failure */
    public function render(): Html
    {
        $filters = new LogFilters(Input::query());
        try {
            $results = self::results($filters);
        } catch (Failure $failure) {
            $results = $failure->isCallersFault() ? Ui::failure($failure) : throw $failure;
        }

        return Html::div(
            'tallystick-reading',
            Verdict::now()->line(),
            $this->bar->render($filters),
            $results,
            LogDownload::form($filters),
        );
    }

    /** @throws Failure */
    private static function results(LogFilters $filters): Html
    {
        Assets::script('log');
        $acts = (new Acts(Filter::from($filters->values()), [], $filters->order))->find(null, self::PER_PAGE);
        $state = [
            'filters' => (object) $filters->query(),
            'size' => self::PER_PAGE,
            'count' => count($acts->found),
            'next' => $acts->next,
            'folded' => implode(',', $acts->folded),
        ];
        $empty = $filters->values() === []
            ? __('Nothing has been logged yet. Change an asset or a location, and it will appear here.', 'tallystick')
            : __('No entries match. Try fewer filters or a wider range of dates.', 'tallystick');
        $turned = $filters->order === 'asc'
            ? Html::link($filters->url(['order' => null]), __('Show the newest first', 'tallystick'))
            : Html::link($filters->url(['order' => 'asc']), __('Show the oldest first', 'tallystick'));

        return Html::tag(
            'div',
            ['class' => 'tallystick-log', 'data-state' => Wire::json($state)],
            Html::div('tallystick-paging', Ui::message(), $turned),
            (new Feed())->whole($acts),
            Html::tag(
                'p',
                [
                    'class' => 'tallystick-empty',
                    'data-empty' => true,
                    'hidden' => $acts->found !== [] || $acts->next !== null,
                ],
                $empty,
            ),
            Html::p(Ui::button(__('Load more', 'tallystick'), ['data-more' => true, 'hidden' => true])),
        );
    }
}

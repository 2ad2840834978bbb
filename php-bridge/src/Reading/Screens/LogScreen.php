<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Filter;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/**
 * The Audit Log. It prints what can be found in a moment; its script finishes the search and counts.
 * Pages are cut by entry number, so that a deep one costs no more than the first.
 *
 * @phpstan-import-type Facets from LogFilters
 */
final class LogScreen
{
    private const PER_PAGE = 20;

    public function __construct(
        private readonly Client $client,
        private readonly Entries $entries,
    ) {}

    /** @throws Failure */
    public function render(): Html
    {
        $filters = new LogFilters();
        try {
            $results = $this->results($filters);
        } catch (Failure $failure) {
            $results = $failure->isCallersFault() ? Ui::failure($failure) : throw $failure;
        }
        /** @var Facets $facets */
        $facets = $this->client->call('facets');

        return Html::join($filters->form($facets), $results, LogDownload::form($filters));
    }

    /** @throws Failure */
    private function results(LogFilters $filters): Html
    {
        Assets::script('log');
        // The cursor of each page that led here, for the way back.
        $trail = array_values(wp_parse_id_list(Input::text('before')));
        $page = $this->entries->glance(
            Filter::from($filters->values(), Filter::NOT),
            $trail[count($trail) - 1] ?? null,
            self::PER_PAGE,
        );
        $url = static fn(array $cursors): string => $filters->url([
            'before' => $cursors === [] ? null : implode(',', array_map(intval(...), $cursors)),
        ]);
        $state = [
            'filters' => (object) $filters->values(),
            'skipped' => count($trail) * self::PER_PAGE,
            'shown' => count($page['entries']),
            'wanted' => self::PER_PAGE,
            'next' => $page['next'],
            'older' => $filters->url(['before' => implode(',', [...$trail, ''])]),
        ];
        $empty = $filters->chosen === []
            ? __('Nothing has been logged yet. Change an asset or a location, and it will appear here.', 'tallystick')
            : __('No entries match. Try fewer filters or a wider range of dates.', 'tallystick');

        return Html::tag(
            'div',
            ['class' => 'tallystick-log', 'data-state' => Wire::json($state)],
            Html::tag(
                'nav',
                ['class' => 'tallystick-paging', 'aria-label' => __('Pages of the log', 'tallystick')],
                Ui::message(),
                $trail === []
                    ? null
                    : Html::tag('a', ['class' => 'button', 'href' => $url([])], __('Newest', 'tallystick')),
                $trail === []
                    ? null
                    : Html::tag(
                        'a',
                        ['class' => 'button', 'href' => $url(array_slice($trail, 0, -1))],
                        __('Newer', 'tallystick'),
                    ),
                Html::tag(
                    'a',
                    [
                        'class' => 'button',
                        'data-older' => true,
                        'hidden' => $page['next'] === null,
                        'href' => $url([...$trail, $page['next']]),
                    ],
                    __('Older', 'tallystick'),
                ),
            ),
            Html::tag(
                'table',
                ['class' => 'widefat striped'],
                Html::tag(
                    'thead',
                    [],
                    Html::tag(
                        'tr',
                        [],
                        ...array_map(self::heading(...), array_keys(LogRows::columns()), LogRows::columns()),
                    ),
                ),
                Html::tag('tbody', ['data-rows' => true], LogRows::render($page['entries'])),
            ),
            Html::tag(
                'p',
                [
                    'class' => 'tallystick-empty',
                    'data-empty' => true,
                    'hidden' => $page['entries'] !== [] || $page['next'] !== null,
                ],
                $empty,
            ),
        );
    }

    private static function heading(string $column, string $label): Html
    {
        return Html::tag('th', ['scope' => 'col', 'class' => "column-{$column}"], $label);
    }
}

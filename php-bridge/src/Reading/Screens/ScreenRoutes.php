<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Filter;
use Tallystick\Reading\LogRoutes;
use Tallystick\Ui\Html;
use Tallystick\Ui\Routes;
use WP_REST_Request;

/**
 * Pieces of the screens, for the plugin's own scripts. They return markup, and are no public API.
 *
 * @phpstan-import-type Stats from Statistics
 */
final class ScreenRoutes
{
    public const ARGUMENTS = [
        'cursor' => ['type' => 'integer', 'minimum' => 0],
        'limit' => ['type' => 'integer', 'minimum' => 1, 'maximum' => 100, 'default' => 20],
    ];

    private const WIDGET_ENTRIES = 5;

    public function __construct(
        private readonly Client $client,
        private readonly Entries $entries,
    ) {}

    public function register(): void
    {
        $mayRead = Routes::needs(Roles::VIEW_LOG);
        Routes::addForScreens([
            '/rows' => Routes::endpoint('GET', $mayRead, $this->rows(...), self::ARGUMENTS),
            '/count' => Routes::endpoint('GET', $mayRead, $this->count(...), self::ARGUMENTS),
            '/widget' => Routes::endpoint('GET', $mayRead, $this->widget(...)),
        ]);
    }

    /** @return array<string, mixed> */
    private function rows(WP_REST_Request $request): array
    {
        $page = $this->entries->glance(
            Filter::from(LogRoutes::given($request), Filter::NOT),
            Routes::cursor($request),
            (int) $request['limit'],
        );

        return [
            'html' => LogRows::render($page['entries'])->markup,
            'count' => count($page['entries']),
            'next' => $page['next'],
        ];
    }

    /** @return array<string, mixed> */
    private function count(WP_REST_Request $request): array
    {
        return $this->entries->countSome([
            'filter' => Filter::from(LogRoutes::given($request), Filter::NOT),
            'cursor' => Routes::cursor($request),
            'budget_ms' => Entries::budget(),
        ]);
    }

    /** @return array{html: string} */
    private function widget(): array
    {
        $everything = Filter::from([], Filter::NOT);
        /** @var Stats $stats */
        $stats = $this->client->call('stats', ['filter' => $everything]);
        $items = [];
        foreach (Saves::group($this->entries->glance($everything, null, self::WIDGET_ENTRIES)['entries']) as $save) {
            $items[] = Html::tag('li', [], Saves::render($save));
        }

        return [
            'html' => Html::join(
                Html::tag('h3', [], Statistics::summary($stats)),
                Statistics::chart($stats['by_day']),
                Html::tag('ol', ['class' => 'tallystick-saves'], ...$items),
            )->markup,
        ];
    }
}

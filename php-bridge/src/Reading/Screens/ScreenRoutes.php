<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\Verdict;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Filter;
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
        'folded' => ['type' => 'string'],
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
        $filters = new LogFilters($request->get_query_params());

        return (new Feed())->slice($filters->acts(Filter::from($filters->values()), $request));
    }

    /** @return array<string, mixed> */
    private function count(WP_REST_Request $request): array
    {
        return $this->entries->countSome([
            'filter' => Filter::from((new LogFilters($request->get_query_params()))->values()),
            'cursor' => Routes::cursor($request),
            'budget_ms' => Entries::budget(),
        ]);
    }

    /** @return array{html: string} */
    private function widget(): array
    {
        $everything = Filter::from([]);
        /** @var Stats $stats */
        $stats = $this->client->call('stats', ['filter' => $everything]);
        $newest = (new Acts($everything))->find(null, self::WIDGET_ENTRIES);

        return [
            'html' => Html::join(
                Verdict::now()->line(),
                Html::tag('h3', [], Statistics::summary($stats)),
                Statistics::chart($stats['by_day']),
                (new Feed())->whole($newest),
            )->markup,
        ];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Portal\Screens\FieldsForm;
use Tallystick\Portal\Timeline\History;
use Tallystick\Portal\Timeline\Timeline;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Filter;
use Tallystick\Reading\LogRoutes;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Ui\Html;
use Tallystick\Ui\Routes;
use WP_Post;
use WP_REST_Request;

/**
 * Pieces of the screens, for the plugin's own scripts. They return markup, and are no public API.
 *
 * @phpstan-import-type Stats from Statistics
 */
final class ScreenRoutes
{
    private const TIMELINE_PAGE = 20;
    private const WIDGET_ENTRIES = 5;

    public function __construct(
        private readonly Routes $routes,
        private readonly Client $client,
        private readonly Entries $entries,
        private readonly TrackedPosts $scope,
    ) {}

    public function register(): void
    {
        $mayRead = $this->routes->needs(Roles::VIEW_LOG);
        $args = [
            'cursor' => ['type' => 'integer', 'minimum' => 0],
            'limit' => ['type' => 'integer', 'minimum' => 1, 'maximum' => 100, 'default' => 20],
        ];
        self::add([
            '/rows' => Routes::endpoint('GET', $mayRead, $this->rows(...), $args),
            '/count' => Routes::endpoint('GET', $mayRead, $this->count(...), $args),
            '/refusal/(?P<id>\d+)' => Routes::endpoint(
                'POST',
                static fn(): bool => is_user_logged_in(),
                static fn(WP_REST_Request $request): string => FieldsForm::takeRefusal(Routes::record(
                    $request,
                ))['message'],
            ),
            '/widget' => Routes::endpoint('GET', $mayRead, $this->widget(...)),
            '/timeline/(?P<id>\d+)' => Routes::endpoint(
                'GET',
                fn(WP_REST_Request $request): bool => $this->post($request) !== null,
                $this->timeline(...),
                $args,
            ),
        ]);
    }

    /** @param array<non-falsy-string, array<string, mixed>> $endpoints By path. */
    public static function add(array $endpoints): void
    {
        foreach ($endpoints as $path => $endpoint) {
            register_rest_route('tallystick-screens/v1', $path, [$endpoint + ['show_in_index' => false]]);
        }
    }

    /** @return array<string, mixed> */
    private function rows(WP_REST_Request $request): array
    {
        $page = $this->entries->glance(
            Filter::from(LogRoutes::given($request), Filter::NOT),
            self::cursor($request),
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
            'cursor' => self::cursor($request),
            'budget_ms' => Entries::budget(),
        ]);
    }

    /** @return array<string, mixed> */
    private function timeline(WP_REST_Request $request): array
    {
        $post = $this->post($request) ?? Routes::record($request);
        $viewer = $this->routes->viewer();
        $page = $this->entries->glance(
            History::filter($post, $viewer, LogRoutes::given($request)),
            self::cursor($request),
            self::TIMELINE_PAGE,
        );
        /** @var array{users?: list<array{int, string|null}>} $facets */
        $facets = self::cursor($request) === null && History::isWhole($post, $viewer)
            ? $this->client->call('facets', ['object' => [$post->post_type, (string) $post->ID]])
            : [];

        return [
            'html' => Timeline::items($page['entries'])->markup,
            'count' => count($page['entries']),
            'next' => $page['next'],
            'users' => $facets['users'] ?? [],
        ];
    }

    /** @return array{html: string} */
    private function widget(): array
    {
        $everything = Filter::from([], Filter::NOT);
        /** @var Stats $stats */
        $stats = $this->client->call('stats', ['filter' => $everything]);
        $items = [];
        foreach (Saves::group($this->entries->glance($everything, null, self::WIDGET_ENTRIES)['entries']) as $save) {
            $items[] = Html::tag('li', [], Saves::render($save, Saves::subject($save[0])));
        }

        return [
            'html' => Html::join(
                Html::tag('h3', [], Statistics::summary($stats)),
                Statistics::chart($stats['by_day']),
                Html::tag('ol', ['class' => 'tallystick-saves'], ...$items),
            )->markup,
        ];
    }

    private function post(WP_REST_Request $request): ?WP_Post
    {
        $post = $this->scope->post($request->get_url_params()['id'] ?? 0);

        return $post !== null && History::isOpenTo($post, $this->routes->viewer()) ? $post : null;
    }

    private static function cursor(WP_REST_Request $request): ?int
    {
        return $request['cursor'] === null ? null : (int) $request['cursor'];
    }
}

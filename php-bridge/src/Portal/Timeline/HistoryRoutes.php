<?php

declare(strict_types=1);

namespace Tallystick\Portal\Timeline;

use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Names;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\State;
use Tallystick\Portal\Access\RecordGuard;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Reading\Abilities;
use Tallystick\Reading\LogRoutes;
use Tallystick\Reading\LogSchemas;
use Tallystick\Reading\Screens\Feed;
use Tallystick\Reading\Screens\LogFilters;
use Tallystick\Reading\Screens\ScreenRoutes;
use Tallystick\Recording\Erased;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Ui\Routes;
use Tallystick\Ui\Schemas;
use WP_Post;
use WP_REST_Request;
use WP_REST_Response;

/** One record's history: its route and its ability, and the pieces of the Activity box. */
final class HistoryRoutes
{
    /** The filters that the record itself settles. */
    private const GIVEN = ['log' => true, 'type' => true, 'object' => true, 'record' => true, 'client' => true];

    public function __construct(
        private readonly Client $client,

        private readonly TrackedPosts $posts,
        private readonly LogRoutes $log,
    ) {}

    public function register(): void
    {
        foreach (RecordTypes::managed() as $type) {
            Routes::add(
                "/{$type}s/(?P<id>\\d+)/history",
                LogSchemas::entry(),
                Routes::endpoint(
                    'GET',
                    RecordGuard::needs($type, 'history', 'own_history'),
                    $this->history(...),
                    array_diff_key(LogRoutes::listing(), self::GIVEN),
                ),
            );
        }
        Routes::addForScreens([
            '/timeline/(?P<id>\d+)' => Routes::endpoint(
                'GET',
                fn(WP_REST_Request $request): bool => $this->post($request) !== null,
                $this->timeline(...),
                ScreenRoutes::ARGUMENTS,
            ),
            '/state/(?P<id>\d+)' => Routes::endpoint('GET', $this->mayReplay(...), $this->state(...), ['at' => [
                'type' => 'string',
                'required' => true,
            ]]),
        ]);
    }

    public static function addAbility(): void
    {
        $record = ['id' => ['description' => "The asset's or location's id.", 'type' => 'integer', 'required' => true]];
        Abilities::add(
            'record-history',
            $record + array_diff_key(LogRoutes::filters() + Schemas::PAGING, self::GIVEN),
            [
                'label' => __('Read a record’s history', 'tallystick'),
                'description' => __('Lists what was done to one asset or location, newest first.', 'tallystick'),
                'output_schema' => Abilities::ENTRIES,
                'permission_callback' => static function (mixed $input): bool {
                    $request = new WP_REST_Request();
                    $request->set_url_params(['id' => self::id($input)]);

                    return RecordGuard::needs(self::type($input), 'history', 'own_history')($request) === true;
                },
                'execute_callback' => static fn(mixed $input): mixed => Abilities::ask(
                    '/' . self::type($input) . 's/' . self::id($input) . '/history',
                    $input,
                ),
            ],
        );
    }

    private function history(WP_REST_Request $request): WP_REST_Response
    {
        $record = RecordGuard::record($request);

        return $this->log->page($request, History::filter($record, Viewer::current(), LogRoutes::given($request)));
    }

    /** @return array<string, mixed> */
    private function timeline(WP_REST_Request $request): array
    {
        $post = $this->post($request) ?? RecordGuard::record($request);
        $viewer = Viewer::current();
        $filters = new LogFilters($request->get_query_params());
        $acts = $filters->acts(History::filter($post, $viewer, $filters->values()), $request);
        /** @var array{users?: list<array{int, string|null}>} $facets */
        $facets = Routes::cursor($request) === null && History::isWhole($post, $viewer)
            ? $this->client->call('facets', ['object' => [$post->post_type, (string) $post->ID]])
            : [];

        /** @var array<int, string|null> $logins */
        $logins = array_column($facets['users'] ?? [], 1, 0);
        $names = Erased::omit(Names::of('user', array_keys($logins)));

        return (
            (new Feed("{$post->post_type}:{$post->ID}"))->slice($acts)
            + ['users' => array_map(static fn(int $id): array => [
                $id,
                $names["user:{$id}"] ?? $logins[$id] ?? "#{$id}",
            ], array_keys($logins))]
        );
    }

    private function post(WP_REST_Request $request): ?WP_Post
    {
        $post = $this->posts->post($request->get_url_params()['id'] ?? 0);

        return $post !== null && History::isOpenTo($post, Viewer::current()) ? $post : null;
    }

    private function mayReplay(WP_REST_Request $request): bool
    {
        $post = $this->posts->post($request->get_url_params()['id'] ?? 0);

        return $post !== null && History::isWhole($post, Viewer::current());
    }

    /**
     * @return array{html: string}
     * @throws Failure
     */
    private function state(WP_REST_Request $request): array
    {
        $past = Services::get(State::class)->at((int) $request->get_url_params()['id'], (string) $request['at']);

        return ['html' => Timeline::comparison($past, (string) $request['at'])->markup];
    }

    private static function id(mixed $input): int
    {
        return (int) (Items::of($input)['id'] ?? 0);
    }

    private static function type(mixed $input): string
    {
        return RecordTypes::find(self::id($input))->post_type ?? 'asset';
    }
}

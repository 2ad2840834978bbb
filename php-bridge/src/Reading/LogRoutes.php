<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Ui\Routes;
use Tallystick\Ui\Schemas;
use WP_REST_Request;
use WP_REST_Response;

/** `entries` and `stats`. */
final class LogRoutes
{
    public function __construct(
        private readonly Client $client,
        private readonly Entries $entries,
    ) {}

    public function register(): void
    {
        $mayRead = Routes::needs(Roles::VIEW_LOG);

        Routes::add(
            '/entries',
            LogSchemas::entry(),
            Routes::endpoint(
                'GET',
                $mayRead,
                fn(WP_REST_Request $request): mixed => $this->page($request, self::filter($request)),
                self::listing(),
            ),
        );
        Routes::add(
            '/entries/(?P<seq>\d+)',
            LogSchemas::entry(),
            Routes::endpoint('GET', $mayRead, fn(WP_REST_Request $request): mixed => $this->entries->one(
                (int) $request->get_url_params()['seq'],
            )),
        );
        Routes::add(
            '/stats',
            LogSchemas::stats(),
            Routes::endpoint(
                'GET',
                $mayRead,
                fn(WP_REST_Request $request): mixed => $this->client->call('stats', [
                    'filter' => self::filter($request),
                ]),
                self::filters(),
            ),
        );
    }

    /** @param array<string, mixed> $filter */
    public function page(WP_REST_Request $request, array $filter): WP_REST_Response
    {
        $size = (int) $request['per_page'];
        $cursor = $request['after_seq'] === null ? null : (int) $request['after_seq'];
        $query = [
            'filter' => $filter,
            'offset' => ((int) $request['page'] - 1) * $size,
            'cursor' => $cursor,
            'oldest_first' => $request['order'] === 'asc',
            'orderby' => $request['orderby'] === 'time' ? 'time' : 'seq',
        ];

        ['entries' => $entries, 'next' => $next] = $this->entries->page($query, $size);
        // A page number would skip what did not fit.
        $goOn = $next !== null && count($entries) < $size ? ['after_seq' => $next, 'page' => false] : null;

        return Routes::page($request, $entries, $this->entries->count($filter), $goOn);
    }

    /** @return array<string, mixed> */
    private static function filter(WP_REST_Request $request): array
    {
        return Filter::from(self::given($request));
    }

    /** @return array<string, string> An empty filter is one that a form left blank. */
    public static function given(WP_REST_Request $request): array
    {
        /** @var array<string, string> $given */
        $given = array_filter(array_intersect_key($request->get_params(), Filter::describe()), is_string(...));

        return array_diff($given, ['']);
    }

    /** @return array<string, array<string, mixed>> */
    public static function filters(): array
    {
        return array_map(static fn(string $description): array => [
            'description' => $description,
            'type' => 'string',
        ], Filter::describe());
    }

    /** @return array<string, array<string, mixed>> The arguments of a route that lists entries. */
    public static function listing(): array
    {
        return self::filters()
        + Schemas::PAGING
        + [
            'order' => ['type' => 'string', 'enum' => ['desc', 'asc'], 'default' => 'desc'],
            'orderby' => [
                'description' => 'By time, imported entries come at their own dates, and not where they were sealed.',
                'type' => 'string',
                'enum' => ['seq', 'time'],
                'default' => 'seq',
            ],
            'after_seq' => [
                'description' => 'Go on after this entry, in that order. Unlike a page number, it does not shift as entries arrive.',
                'type' => 'integer',
                'minimum' => 0,
            ],
        ];
    }
}

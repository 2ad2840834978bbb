<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Base\Failure;
use Tallystick\Base\Roles;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\Verification;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Timeline\History;
use Tallystick\Ui\Routes;
use Tallystick\Ui\Schemas;
use WP_REST_Request;
use WP_REST_Response;

/**
 * `entries`, `stats`, `verify`, and each record's `history`.
 *
 * @phpstan-import-type Progress from Verification
 */
final class LogRoutes
{
    public function __construct(
        private readonly Routes $routes,
        private readonly Client $client,
        private readonly Entries $entries,
    ) {}

    public function register(): void
    {
        $routes = $this->routes;
        $mayRead = $routes->needs(Roles::VIEW_LOG);
        $filters = array_map(static fn(string $description): array => [
            'description' => $description,
            'type' => 'string',
        ], Filter::describe(Filter::NOT));
        $listing = $filters
        + Schemas::PAGING
        + [
            'order' => ['type' => 'string', 'enum' => ['desc', 'asc'], 'default' => 'desc'],
            'after_seq' => [
                'description' => 'Go on after this entry, in that order. Unlike a page number, it does not shift as entries arrive.',
                'type' => 'integer',
                'minimum' => 0,
            ],
        ];
        $steps = [
            'checkpoint' => [
                'type' => 'string',
                'maxLength' => 100_000,
                'description' => 'With the first request: a checkpoint that the log must extend.',
            ],
            'cursor' => ['description' => 'From the answer before.', 'type' => 'string'],
            'seconds' => [
                'description' => 'How long to work before answering.',
                'type' => 'integer',
                'default' => 10,
                'minimum' => 0,
                'maximum' => 25,
            ],
        ];

        $routes->add(
            '/entries',
            Schemas::entry(),
            Routes::endpoint(
                'GET',
                $mayRead,
                fn(WP_REST_Request $request): mixed => $this->page($request, self::filter($request)),
                $listing,
            ),
        );
        $routes->add(
            '/entries/(?P<seq>\d+)',
            Schemas::entry(),
            Routes::endpoint('GET', $mayRead, fn(WP_REST_Request $request): mixed => $this->entries->one(
                (int) $request->get_url_params()['seq'],
            )),
        );
        $routes->add(
            '/stats',
            Schemas::stats(),
            Routes::endpoint(
                'GET',
                $mayRead,
                fn(WP_REST_Request $request): mixed => $this->client->call('stats', [
                    'filter' => self::filter($request),
                ]),
                $filters,
            ),
        );
        $routes->add(
            '/verify',
            Schemas::verification(),
            Routes::endpoint('GET, POST', $mayRead, $this->verify(...), $steps),
        );
        foreach (RecordTypes::NAMES as $type) {
            $args = array_diff_key($listing, ['log' => true, 'type' => true, 'object' => true]);
            $routes->add(
                "/{$type}s/(?P<id>\\d+)/history",
                Schemas::entry(),
                Routes::endpoint(
                    'GET',
                    $routes->needsOnRecord($type, 'history', 'own_history'),
                    $this->history(...),
                    $args,
                ),
            );
        }
    }

    private function history(WP_REST_Request $request): WP_REST_Response
    {
        $record = Routes::record($request);

        return $this->page($request, History::filter($record, $this->routes->viewer(), self::given($request)));
    }

    /** @param array<string, mixed> $filter */
    private function page(WP_REST_Request $request, array $filter): WP_REST_Response
    {
        $size = (int) $request['per_page'];
        $cursor = $request['after_seq'] === null ? null : (int) $request['after_seq'];
        $query = [
            'filter' => $filter,
            'offset' => ((int) $request['page'] - 1) * $size,
            'cursor' => $cursor,
            'oldest_first' => $request['order'] === 'asc',
        ];

        return Routes::page(
            $request,
            iterator_to_array($this->entries->list($query, $size), preserve_keys: false),
            $this->entries->count($filter),
        );
    }

    /** @return array<string, mixed> */
    private static function filter(WP_REST_Request $request): array
    {
        return Filter::from(self::given($request), Filter::NOT);
    }

    /** @return array<string, string> An empty filter is one that a form left blank. */
    public static function given(WP_REST_Request $request): array
    {
        /** @var array<string, string> $given */
        $given = array_filter(
            array_intersect_key($request->get_params(), Filter::describe(Filter::NOT)),
            is_string(...),
        );

        return array_diff($given, ['']);
    }

    /**
     * The progress goes to the caller, signed, because the database under test is no place to keep it.
     *
     * @return array<string, mixed>
     */
    private function verify(WP_REST_Request $request): array
    {
        /** @var Progress|null $progress */
        $progress = $request['cursor'] === null ? null : Signed::unpack((string) $request['cursor']);
        if ($request['cursor'] !== null && $progress === null) {
            throw new Failure(
                __('The cursor is not one that this site gave out. Start again without it.', 'tallystick'),
                Failure::BAD_REQUEST,
                'cursor',
            );
        }
        $deadline = microtime(true) + (int) $request['seconds'];
        do {
            $progress = (new Verification($this->client))->step(
                $progress,
                $request['checkpoint'] === null ? null : (string) $request['checkpoint'],
            );
        } while (!$progress['done'] && microtime(true) < $deadline);

        return (
            Verification::report($progress)
            + [
                'last_seq' => $progress['last_seq'],
                'cursor' => $progress['done'] ? null : Signed::pack($progress),
            ]
        );
    }
}

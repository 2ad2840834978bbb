<?php

declare(strict_types=1);

namespace Tallystick\Rest;

use Tallystick\Access\RecordTypes;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\Wire;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Filter;
use Tallystick\Reading\Verification;
use WP_REST_Request;
use WP_REST_Response;

/**
 * `entries`, `stats`, `verify`, and each record's `history`.
 *
 * @phpstan-import-type Progress from Verification
 */
final class LogRoutes
{
    private const CAPABILITY = 'tallystick_view_log';
    private const NOT = 'not_';

    public function __construct(
        private readonly Routes $routes,
        private readonly Client $client,
        private readonly Entries $entries,
    ) {}

    public function register(): void
    {
        $routes = $this->routes;
        $mayRead = $routes->needs(self::CAPABILITY);
        $filters = array_map(static fn(string $description): array => [
            'description' => $description,
            'type' => 'string',
        ], Filter::describe(self::NOT));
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
        $viewer = $this->routes->viewer();
        $filter = self::filter($request, ['log' => $record->post_type, 'object' => (string) $record->ID]);

        return $this->page($request, $filter + ['only_user' => $viewer->may('history', $record) ? null : $viewer->id]);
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

    /**
     * An empty filter is one that a form left blank.
     *
     * @param array<string, string> $fixed
     * @return array<string, mixed>
     */
    private static function filter(WP_REST_Request $request, array $fixed = []): array
    {
        /** @var array<string, string> $given */
        $given = array_filter(array_intersect_key($request->get_params(), Filter::describe(self::NOT)), is_string(...));

        return Filter::from($fixed + array_diff($given, ['']), self::NOT);
    }

    /**
     * The progress goes to the caller, signed, because the database under test is no place to keep it.
     *
     * @return array<string, mixed>
     */
    private function verify(WP_REST_Request $request): array
    {
        $progress = null;
        if ($request['cursor'] !== null) {
            $json = (string) base64_decode(substr((string) $request['cursor'], 64), strict: true);
            if (!hash_equals(self::cursor($json), (string) $request['cursor'])) {
                throw new Failure(
                    __('The cursor is not one that this site gave out. Start again without it.', 'tallystick'),
                    Failure::BAD_REQUEST,
                    'cursor',
                );
            }
            /** @var Progress $progress */
            $progress = json_decode($json, associative: true);
        }
        $deadline = microtime(true) + (int) $request['seconds'];
        do {
            $progress = (new Verification($this->client))->step($progress);
        } while (!$progress['done'] && microtime(true) < $deadline);

        return (
            Verification::report($progress)
            + [
                'last_seq' => $progress['last_seq'],
                'cursor' => $progress['done'] ? null : self::cursor(Wire::json($progress)),
            ]
        );
    }

    private static function cursor(string $json): string
    {
        return (
            hash_hmac('sha256', 'tallystick-verify:' . get_current_blog_id() . ":{$json}", wp_salt('auth'))
            . base64_encode($json)
        );
    }
}

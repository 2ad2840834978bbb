<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use WP_Error;
use WP_HTTP_Response;
use WP_Post;
use WP_REST_Request;
use WP_REST_Response;

/** What the routes of `tallystick/v1` share: registration, permission checks and paging. */
final class Routes
{
    private const NAMESPACE = 'tallystick/v1';

    public function __construct(
        private readonly Fields $fields,
    ) {
        add_filter('rest_post_dispatch', self::forbidStoring(...), 10, 3);
    }

    /**
     * @param array<string, mixed> $schema Of what the route returns.
     * @param array<string, mixed> ...$endpoints From endpoint().
     */
    public function add(string $path, array $schema, array ...$endpoints): void
    {
        $schema = ['$schema' => 'http://json-schema.org/draft-04/schema#'] + $schema;
        register_rest_route(self::NAMESPACE, $path, [...$endpoints, 'schema' => static fn(): array => $schema]);
    }

    /**
     * @param Closure(WP_REST_Request): mixed $handler May throw a Failure.
     * @param array<string, array<string, mixed>> $args
     * @return array<string, mixed>
     */
    public static function endpoint(string $methods, Closure $permission, Closure $handler, array $args = []): array
    {
        $callback = static function (WP_REST_Request $request) use ($handler): mixed {
            try {
                return $handler($request);
            } catch (Failure $failure) {
                return $failure->toError();
            }
        };

        return ['methods' => $methods, 'permission_callback' => $permission, 'callback' => $callback, 'args' => $args];
    }

    public function viewer(): Viewer
    {
        return Viewer::current($this->fields);
    }

    public function needs(string $capability): Closure
    {
        return fn(): bool => $this->viewer()->has($capability);
    }

    /** Any one of the rights will do; with none named, seeing the record does. A hidden record does not exist. */
    public function needsOnRecord(string $type, string ...$rights): Closure
    {
        return function (WP_REST_Request $request) use ($type, $rights): bool|WP_Error {
            $viewer = $this->viewer();
            $record = RecordTypes::find($request->get_url_params()['id'] ?? null);
            $exists =
                $record?->post_type === $type
                && !in_array($record?->post_status, ['trash', 'auto-draft'], strict: true);
            if ($record === null || !$exists || !$viewer->sees($record, Viewer::SUMMARY)) {
                return (
                    $viewer->seesAny(Viewer::SUMMARY)
                        ? new WP_Error('tallystick_not_found', __('There is no such record.', 'tallystick'), [
                            'status' => 404,
                        ])
                        : false
                );
            }

            return (
                $rights === []
                || array_filter($rights, static fn(string $right): bool => $viewer->may($right, $record)) !== []
            );
        };
    }

    /** The record in the path, never an `id` in the query or the body. */
    public static function record(WP_REST_Request $request): WP_Post
    {
        return (
            RecordTypes::find($request->get_url_params()['id'] ?? null) ?? throw new Failure(
                __('There is no such record.', 'tallystick'),
                Failure::NOT_FOUND,
            )
        );
    }

    /** @return array<array-key, mixed> */
    public static function body(WP_REST_Request $request): array
    {
        /** @var array<array-key, mixed>|scalar|null $json */
        $json = $request->get_json_params();
        $body = $json ?? $request->get_body_params();
        if (
            !is_array($body)
            || $body === [] && $json === null && !in_array($request->get_body(), [null, ''], strict: true)
        ) {
            throw new Failure(
                __('Send the fields as a JSON object with the type application/json, or as a form.', 'tallystick'),
                Failure::BAD_REQUEST,
            );
        }

        $own = array_flip(['_wpnonce', '_method', '_fields', '_locale', '_embed', '_envelope', 'rest_route']);
        if ($body === [] && array_diff_key($request->get_query_params(), $own) !== []) {
            throw new Failure(
                __('Send the fields in the body, not in the address.', 'tallystick'),
                Failure::BAD_REQUEST,
            );
        }

        return array_diff_key($body, $own);
    }

    /** @param list<mixed> $items */
    public static function page(WP_REST_Request $request, array $items, int $total): WP_REST_Response
    {
        $page = (int) $request['page'];
        $pages = (int) ceil($total / (int) $request['per_page']);
        $response = new WP_REST_Response($items, 200, ['X-WP-Total' => $total, 'X-WP-TotalPages' => $pages]);
        $base = add_query_arg(
            urlencode_deep(array_diff_key($request->get_query_params(), ['rest_route' => true])),
            rest_url($request->get_route()),
        );
        foreach (['prev' => min($page - 1, $pages), 'next' => $page + 1] as $relation => $number) {
            if ($number >= 1 && $number <= $pages) {
                $response->link_header($relation, add_query_arg('page', $number, $base));
            }
        }

        return $response;
    }

    /** On errors too. No answer of ours is fit for a cache. */
    private static function forbidStoring(mixed $response, mixed $_server, WP_REST_Request $request): mixed
    {
        if (
            $response instanceof WP_HTTP_Response
            && str_starts_with(strtolower($request->get_route()), '/' . self::NAMESPACE)
        ) {
            $response->header('Cache-Control', 'no-store, private');
            $response->header('Pragma', 'no-cache');
            // Before WordPress 6.3 its own header, which would replace this one, allowed storing.
            add_filter('rest_send_nocache_headers', '__return_false');
        }

        return $response;
    }
}

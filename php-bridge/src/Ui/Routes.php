<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Closure;
use Tallystick\Base\Failure;
use WP_HTTP_Response;
use WP_REST_Request;
use WP_REST_Response;

/** What the routes of `tallystick/v1` share: registration, permission checks and paging. */
final class Routes
{
    private const NAMESPACE = 'tallystick/v1';

    /**
     * @param array<string, mixed> $schema Of what the route returns.
     * @param array<string, mixed> ...$endpoints From endpoint().
     */
    public static function add(string $path, array $schema, array ...$endpoints): void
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

    /** @return Closure(): bool */
    public static function needs(string $capability): Closure
    {
        return static fn(): bool => current_user_can($capability);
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
            throw new Failure(__(
                'Send the fields as a JSON object with the type application/json, or as a form.',
                'tallystick',
            ));
        }

        $own = array_flip(['_wpnonce', '_method', '_fields', '_locale', '_embed', '_envelope', 'rest_route']);
        if ($body === [] && array_diff_key($request->get_query_params(), $own) !== []) {
            throw new Failure(__('Send the fields in the body, not in the address.', 'tallystick'));
        }

        return array_diff_key($body, $own);
    }

    /**
     * @param list<mixed> $items
     * @param array<string, int|false>|null $next The arguments of the next page, where its number would not lead there.
     */
    public static function page(
        WP_REST_Request $request,
        array $items,
        int $total,
        ?array $next = null,
    ): WP_REST_Response {
        $page = (int) $request['page'];
        $pages = (int) ceil($total / (int) $request['per_page']);
        $response = new WP_REST_Response($items, 200, ['X-WP-Total' => $total, 'X-WP-TotalPages' => $pages]);
        $base = add_query_arg(
            urlencode_deep(array_diff_key($request->get_query_params(), ['rest_route' => true])),
            rest_url($request->get_route()),
        );
        if ($page > 1 && $pages > 0) {
            $response->link_header('prev', add_query_arg('page', min($page - 1, $pages), $base));
        }
        if ($next !== null || $page < $pages) {
            $response->link_header('next', add_query_arg($next ?? ['page' => $page + 1], $base));
        }

        return $response;
    }

    /** On errors too. No answer of ours is fit for a cache. */
    public static function forbidStoring(mixed $response, mixed $_server, WP_REST_Request $request): mixed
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

    /** @param array<non-falsy-string, array<string, mixed>> $endpoints By path. */
    public static function addForScreens(array $endpoints): void
    {
        foreach ($endpoints as $path => $endpoint) {
            register_rest_route('tallystick-screens/v1', $path, [$endpoint + ['show_in_index' => false]]);
        }
    }

    public static function cursor(WP_REST_Request $request): ?int
    {
        return $request['cursor'] === null ? null : (int) $request['cursor'];
    }
}

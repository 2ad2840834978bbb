<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Definitions;
use Tallystick\Portal\Records\PostTypes;
use WP_Comment;
use WP_Error;
use WP_REST_Comments_Controller;
use WP_REST_Posts_Controller;
use WP_REST_Request;

/** Brings WordPress's own REST routes under the access rules. */
final class CoreRoutes
{
    public function __construct(
        private readonly PostTypes $postTypes,
    ) {}

    /**
     * Core's routes show a published post whole, so they are for those who see it whole.
     *
     * @param array{callback?: mixed} $handler
     */
    public function guardRest(mixed $response, array $handler, WP_REST_Request $request): mixed
    {
        $isUnder = static fn(string $base): bool => $base !== ''
        && str_starts_with(strtolower($request->get_route()) . '/', strtolower($base) . '/');
        $categories = array_map(rest_get_route_for_taxonomy_items(...), RecordTypes::taxonomies());
        $viewer = Viewer::current();

        $isRefused = match (true) {
            array_filter($categories, $isUnder) !== [] => !$viewer->seesAny(Viewer::FULL)
                || $viewer->isKeptFrom($request['post']),
            array_filter(array_map(rest_get_route_for_post_type_items(...), RecordTypes::managed()), $isUnder) !== []
                => !$viewer->seesAny(Viewer::FULL),
            default => $this->postTypes->isOurs('client')
                && $isUnder('/wp/v2/client')
                && !$viewer->has(Definitions::MANAGE),
        };

        return (
            $isRefused || $viewer->isKeptFrom(self::subject($handler, $request))
                ? new WP_Error('rest_forbidden', __('Sorry, you are not allowed to see these records.', 'tallystick'), [
                    'status' => rest_authorization_required_code(),
                ])
                : $response
        );
    }

    /**
     * The id of the post that a route of core's is about.
     *
     * @param array{callback?: mixed} $handler
     */
    private static function subject(array $handler, WP_REST_Request $request): int
    {
        /** @var object|null $controller */
        $controller = is_array($handler['callback'] ?? null) ? $handler['callback'][0] ?? null : null;
        if ($controller instanceof WP_REST_Posts_Controller) {
            return (int) $request['id'];
        }
        $comment =
            $controller instanceof WP_REST_Comments_Controller && (int) $request['id'] > 0
                ? get_comment((int) $request['id'])
                : null;

        return $comment instanceof WP_Comment ? (int) $comment->comment_post_ID : 0;
    }

    /**
     * @param array{taxonomy?: list<string>} $query
     * @return array<string, mixed>
     */
    public function withoutCategories(array $query): array
    {
        if (Viewer::current()->seesAny(Viewer::FULL)) {
            return $query;
        }
        $taxonomies = array_diff($query['taxonomy'] ?? [], RecordTypes::taxonomies());

        // No taxonomy at all would mean every one.
        return ['taxonomy' => $taxonomies] + ($taxonomies === [] ? ['include' => [PHP_INT_MAX]] : []) + $query;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Closure;
use Throwable;
use WP_Comment;
use WP_Error;
use WP_Post;
use WP_REST_Request;

/**
 * Answers for an access rule that has failed, because it got a wrong argument or its files are gone.
 *
 * Records are then hidden from all who may not manage every one, and nobody can delete one. Other posts are left
 * alone. This class is loaded at the start, and relies on WordPress alone.
 *
 * @mago-expect lint:cyclomatic-complexity -- Every request loads it, so it stays one file.
 */
final class Closed
{
    private const TYPES = ['asset', 'location', 'client'];
    private const TAXONOMIES = ['asset-category', 'location-category'];

    /** @return list<string> */
    public static function types(): array
    {
        try {
            return RecordTypes::guardedTypes();
        } catch (Throwable) {
            return self::TYPES;
        }
    }

    /** With no user, WP-CLI and cron act for the site itself. */
    public static function trusts(int $user): bool
    {
        if ($user === 0) {
            return PHP_SAPI === 'cli' || wp_doing_cron();
        }

        try {
            return user_can($user, 'tallystick_view_all_records') && user_can($user, 'tallystick_manage_records');
        } catch (Throwable) {
            return false;
        }
    }

    public static function hides(mixed $post): bool
    {
        return self::isOfRecord($post) && !self::trusts(get_current_user_id());
    }

    /** For a filter whose second argument is a post. Without one, it is about the current post. */
    public static function blank(mixed $blank): Closure
    {
        return static fn(mixed $value, mixed $post = null): mixed => self::hides($post ?? get_post()) ? $blank : $value;
    }

    /** @param array<array-key, mixed> $objects */
    public static function capability(mixed $required, string $check, int $user, array $objects): mixed
    {
        if (preg_match('/_(post|page)(_meta)?$/', $check) !== 1 || !self::isOfRecord($objects[0] ?? null)) {
            return $required;
        }

        return (
            self::trusts($user) && preg_match('/^delete_p\w+(?<!_meta)$/', $check) !== 1 ? $required : ['do_not_allow']
        );
    }

    /**
     * @param array<string, mixed> $data
     * @param array<string, mixed> $input
     * @return array<string, mixed>
     */
    public static function parent(array $data, array $input): array
    {
        if (self::hides($data['post_parent'] ?? null)) {
            $data['post_parent'] = self::post($input['ID'] ?? null)->post_parent ?? 0;
        }

        return $data;
    }

    public static function deletion(mixed $verdict, mixed $post): mixed
    {
        return self::isOfRecord($post) && self::post($post)?->post_type !== 'revision' ? false : $verdict;
    }

    /**
     * @param array<string, mixed> $data
     * @param array<string, mixed> $input
     * @return array<string, mixed>
     */
    public static function status(array $data, array $input): array
    {
        $record = self::post($input['ID'] ?? null);
        if ($record === null || !in_array($record->post_type, self::types(), strict: true)) {
            return $data;
        }
        $data['post_type'] = $record->post_type;
        if (in_array($data['post_status'] ?? null, ['trash', 'auto-draft'], strict: true)) {
            $data['post_status'] = $record->post_status;
        }

        return $data;
    }

    /**
     * @param array<array-key, mixed> $listed Post types or taxonomies: their names, or anything by their names.
     * @return array<array-key, mixed>
     */
    public static function otherTypes(array $listed): array
    {
        $ours = [...self::types(), ...self::TAXONOMIES];
        foreach ($listed as $key => $value) {
            if (in_array($key, $ours, strict: true) || in_array($value, $ours, strict: true)) {
                unset($listed[$key]);
            }
        }

        return $listed;
    }

    /** @param array{attrs?: array{taxonomy?: mixed, termQuery?: array{taxonomy?: mixed}}} $block */
    public static function categoryBlock(mixed $rendered, array $block): mixed
    {
        $taxonomy = $block['attrs']['taxonomy'] ?? $block['attrs']['termQuery']['taxonomy'] ?? null;

        return in_array($taxonomy, self::TAXONOMIES, strict: true) ? '' : $rendered;
    }

    /** For the front end and the admin alike. */
    public static function page(): void
    {
        $named = [get_queried_object()];
        foreach (['attachment_id', 'p', 'page_id', 'post_id'] as $name) {
            array_push($named, get_query_var($name), $_GET[$name] ?? null, $_POST[$name] ?? null);
        }
        $isCategory = is_tax(self::TAXONOMIES) && !self::trusts(get_current_user_id());
        if ($isCategory || array_filter($named, self::hides(...)) !== []) {
            wp_die(esc_html(self::refusal()), '', ['response' => 503]);
        }
    }

    public static function route(mixed $response, mixed $_handler, WP_REST_Request $request): mixed
    {
        $route = strtolower($request->get_route()) . '/';
        $id = is_scalar($request['id']) ? (int) $request['id'] : 0;
        $comment = $id > 0 && str_starts_with($route, '/wp/v2/comments/') ? get_comment($id) : null;
        $isRefused = self::hides($comment instanceof WP_Comment ? $comment->comment_post_ID : $id);
        $bases = [
            ...array_map(rest_get_route_for_post_type_items(...), self::types()),
            ...array_map(rest_get_route_for_taxonomy_items(...), self::TAXONOMIES),
        ];
        foreach (array_filter($bases) as $base) {
            if (str_starts_with($route, strtolower($base) . '/') && !self::trusts(get_current_user_id())) {
                $isRefused = true;
            }
        }

        return $isRefused ? new WP_Error('tallystick_unavailable', self::refusal(), ['status' => 503]) : $response;
    }

    private static function refusal(): string
    {
        return __('Records cannot be shown at the moment. Please try again.', 'tallystick');
    }

    /** Whether it is a record, or a record's file or revision. */
    private static function isOfRecord(mixed $post): bool
    {
        $found = self::post($post);
        if (in_array($found?->post_type, ['attachment', 'revision'], strict: true)) {
            $found = self::post($found?->post_parent);
        }

        return in_array($found?->post_type, self::types(), strict: true);
    }

    private static function post(mixed $post): ?WP_Post
    {
        $id = $post instanceof WP_Post ? $post->ID : abs((int) (is_scalar($post) ? $post : 0));
        $found = $id > 0 ? get_post((int) $id) : null;

        return $found instanceof WP_Post ? $found : null;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Closure;
use Tallystick\Base\Failure;
use WP_Error;
use WP_Post;
use WP_REST_Request;

/** The permission checks of routes that are about one record. */
final class RecordGuard
{
    /** Any one of the rights will do; with none named, seeing the record does. A hidden record does not exist. */
    public static function needs(string $type, string ...$rights): Closure
    {
        return static function (WP_REST_Request $request) use ($type, $rights): bool|WP_Error {
            $viewer = Viewer::current();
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
}

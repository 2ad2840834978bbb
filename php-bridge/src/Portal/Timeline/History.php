<?php

declare(strict_types=1);

namespace Tallystick\Portal\Timeline;

use Tallystick\Base\Roles;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Reading\Filter;
use WP_Post;

/** One post's entries, as far as a viewer may read them. */
final class History
{
    public static function isOpenTo(WP_Post $post, Viewer $viewer): bool
    {
        return (
            self::isWhole($post, $viewer)
            || RecordTypes::includes($post->post_type) && $viewer->may('own_history', $post)
        );
    }

    /** Tickets and the like have no access rules of ours: whoever may edit one stands in for seeing it. */
    public static function isWhole(WP_Post $post, Viewer $viewer): bool
    {
        return RecordTypes::includes($post->post_type)
            ? $viewer->may('history', $post)
            : $viewer->has(Roles::VIEW_LOG)
            || $viewer->has(Definitions::RIGHTS['history']) && user_can($viewer->id, 'edit_post', $post->ID);
    }

    /**
     * @param array<string, string> $given The viewer's own filters, which can only narrow it.
     * @return array<string, mixed>
     */
    public static function filter(WP_Post $post, Viewer $viewer, array $given): array
    {
        $own = [
            'log' => RecordTypes::includes($post->post_type) ? $post->post_type : 'site',
            'type' => $post->post_type,
            'object' => (string) $post->ID,
        ];

        return (
            // Else an error or an empty list would tell which clients and titles exist.
            Filter::from($own + array_diff_key($given, array_flip(['record', 'client', 'not_record', 'not_client'])))
            + ['only_user' => self::isWhole($post, $viewer) ? null : $viewer->id]
        );
    }
}

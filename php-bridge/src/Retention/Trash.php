<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Constants;
use Tallystick\Base\Failure;
use Tallystick\Base\Problems;
use Tallystick\Base\Services;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Posts\TrackedTypes;
use WP_Post;

/** WordPress empties its trash by a status and a date that anyone with the database can write. A record goes only if the log agrees. */
final class Trash
{
    public static function guard(mixed $verdict, WP_Post $post): mixed
    {
        $isEmptying =
            doing_action('wp_scheduled_delete') && in_array($post->post_type, ['asset', 'location'], strict: true);
        if ($verdict !== null || !$isEmptying || !TrackedTypes::includes($post->post_type)) {
            return $verdict;
        }
        try {
            $mayGo =
                Services::get(Client::class)->call('may_empty_from_trash', [
                    'log' => $post->post_type,
                    'id' => $post->ID,
                    'title' => Wire::name($post->post_title),
                    'days' => min(36_500, max(0, (int) Constants::text('EMPTY_TRASH_DAYS'))),
                ]) === true;
        } catch (Failure $failure) {
            // WordPress tries again tomorrow.
            Problems::tell($failure->getMessage());

            return false;
        }
        if (!$mayGo) {
            do_action('tallystick_alert_now');
        }

        return $mayGo ? null : false;
    }
}

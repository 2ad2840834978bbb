<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Scalars;
use WP_Post;

/** Requests to export or erase personal data. They go by number: the log must not keep whom an erasure was for. */
final class PrivacyRequests extends Collector
{
    protected const FAMILY = 'privacy';

    /** The status `new` stands for no request. */
    public function moved(mixed $new, mixed $old, WP_Post $post): void
    {
        if ($post->post_type === 'user_request') {
            $state = static fn(mixed $status): ?array => (
                $status === 'new' ? null : ['kind' => $post->post_name, 'status' => $status]
            );
            $this->reporter->compare('privacy_request', ['user_request', $post->ID, null], $state($old), $state($new));
        }
    }

    public function deleting(mixed $_id, WP_Post $post): void
    {
        $this->moved('new', $post->post_status, $post);
    }

    public function exported(mixed $_path, mixed $_url, mixed $_report, mixed $id): void
    {
        $this->reporter->report('personal_data_exported', ['user_request', Scalars::id($id), null]);
    }

    public function erased(mixed $id): void
    {
        $this->reporter->report('personal_data_erased', ['user_request', Scalars::id($id), null]);
    }
}

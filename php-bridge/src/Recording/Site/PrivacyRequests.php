<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use WP_Post;

/** Requests to export or erase personal data. They go by number: the log must not keep whom an erasure was for. */
final class PrivacyRequests
{
    public function __construct(
        private readonly Reporter $reporter,
    ) {}

    public function listen(): void
    {
        $this->reporter->on(
            'transition_post_status',
            fn(mixed $new, mixed $old, WP_Post $post): mixed => $this->moved($post, $old, $new),
            3,
        );
        $this->reporter->on(
            'before_delete_post',
            fn(mixed $_id, WP_Post $post): mixed => $this->moved($post, $post->post_status, 'new'),
            2,
            PHP_INT_MAX,
        );
        $this->reporter->on(
            'wp_privacy_personal_data_export_file_created',
            fn(
                mixed $_path,
                mixed $_url,
                mixed $_report,
                mixed $id,
            ): mixed => $this->reporter->report('personal_data_exported', ['user_request', (int) $id, null]),
            4,
        );
        $this->reporter->on(
            'wp_privacy_personal_data_erased',
            fn(mixed $id): mixed => $this->reporter->report('personal_data_erased', ['user_request', (int) $id, null]),
            1,
        );
    }

    /** The status `new` stands for no request. */
    private function moved(WP_Post $post, mixed $old, mixed $new): void
    {
        if ($post->post_type === 'user_request') {
            $state = static fn(mixed $status): ?array => (
                $status === 'new' ? null : ['kind' => $post->post_name, 'status' => $status]
            );
            $this->reporter->compare('privacy_request', ['user_request', $post->ID, null], $state($old), $state($new));
        }
    }
}

<?php

/** Plugin Name: A plain logger that inserts one row for each change */

declare(strict_types=1);

namespace Tallystick\Benches;

function log_row(int $asset, string $field, string $old, string $new): void
{
    global $wpdb;

    $wpdb->insert("{$wpdb->prefix}plain_log", [
        'asset_id' => $asset,
        'user_id' => get_current_user_id(),
        'action' => 'field_change',
        'field_name' => $field,
        'old_value' => $old,
        'new_value' => $new,
        'timestamp' => gmdate('Y-m-d H:i:s'),
    ]);
}

register_activation_hook(__FILE__, static function (): void {
    global $wpdb;

    $wpdb->query("CREATE TABLE {$wpdb->prefix}plain_log (
        id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, asset_id BIGINT UNSIGNED, user_id BIGINT UNSIGNED, action VARCHAR(50), field_name VARCHAR(255),
        old_value LONGTEXT, new_value LONGTEXT, file_name VARCHAR(255), timestamp DATETIME, KEY (asset_id), KEY (user_id), KEY (timestamp))");
});

add_action(
    'update_post_meta',
    static function (int $_row, int $id, string $key, mixed $value): void {
        if (!str_starts_with($key, '_') && get_post_type($id) === 'asset') {
            log_row($id, $key, (string) get_post_meta($id, $key, true), (string) $value);
        }
    },
    10,
    4,
);

add_action(
    'post_updated',
    static function (int $id, \WP_Post $new, \WP_Post $old): void {
        if ($new->post_type === 'asset' && $new->post_title !== $old->post_title) {
            log_row($id, 'title', $old->post_title, $new->post_title);
        }
    },
    10,
    3,
);

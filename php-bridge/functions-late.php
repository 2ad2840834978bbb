<?php

// Global names that a portal's theme may define itself. They are defined after the theme is loaded, and its own win.

declare(strict_types=1);

add_action(
    'after_setup_theme',
    static function (): void {
        if (!function_exists('track_asset_activity')) {
            function track_asset_activity(
                mixed $asset_id,
                mixed $action,
                mixed $field_name = null,
                mixed $old = null,
                mixed $new = null,
                mixed $file_name = null,
            ): bool|WP_Error {
                return Tallystick\track_asset_activity($asset_id, $action, $field_name, $old, $new, $file_name);
            }
        }

        if (!function_exists('track_location_activity')) {
            function track_location_activity(
                mixed $location_id,
                mixed $action,
                mixed $field_name = null,
                mixed $old = null,
                mixed $new = null,
                mixed $file_name = null,
            ): bool|WP_Error {
                return Tallystick\track_location_activity($location_id, $action, $field_name, $old, $new, $file_name);
            }
        }

        if (!function_exists('format_asset_for_api')) {
            /** @return array<string, mixed>|null */
            function format_asset_for_api(mixed $asset, mixed $user_id = null): ?array
            {
                return Tallystick\format_asset_for_api($asset, $user_id);
            }
        }

        if (!function_exists('format_location_for_api')) {
            /** @return array<string, mixed>|null */
            function format_location_for_api(mixed $location, mixed $user_id = null): ?array
            {
                return Tallystick\format_location_for_api($location, $user_id);
            }
        }

        if (!function_exists('vault_decrypt')) {
            /** @return list<array<string, string>>|WP_Error */
            function vault_decrypt(mixed $post_id, #[SensitiveParameter] mixed $token): array|WP_Error
            {
                return Tallystick\vault_decrypt($post_id, $token);
            }
        }
    },
    PHP_INT_MIN,
    0,
);

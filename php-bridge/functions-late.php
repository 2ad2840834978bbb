<?php

// Global names that a portal's theme may define itself. Loaded after the theme, and its own win.

declare(strict_types=1);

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

<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Base\Services;
use Tallystick\Recording\Calls;
use Tallystick\Recording\Recorder;
use WP_Error;

/*
 * The public PHP functions. Their parameters take any type, because a logging call must never end
 * its caller's request. Those that log return true, or a WP_Error that names the cause.
 */

function track_asset_activity(
    mixed $asset_id,
    mixed $action,
    mixed $field_name = null,
    mixed $old = null,
    mixed $new = null,
    mixed $file_name = null,
): bool|WP_Error {
    return Services::get(Calls::class)->activity('asset', $asset_id, [$action, $field_name, $old, $new, $file_name]);
}

function track_location_activity(
    mixed $location_id,
    mixed $action,
    mixed $field_name = null,
    mixed $old = null,
    mixed $new = null,
    mixed $file_name = null,
): bool|WP_Error {
    return Services::get(Calls::class)->activity('location', $location_id, [
        $action,
        $field_name,
        $old,
        $new,
        $file_name,
    ]);
}

/** $entry is an array with an action; docs/developer/php-api.md lists its other keys. */
function tallystick_log(mixed $entry): bool|WP_Error
{
    return Services::get(Calls::class)->log($entry);
}

function tallystick_audit_insert(mixed $type, mixed $id, mixed $after): bool|WP_Error
{
    return Services::get(Calls::class)->row($type, $id, null, $after);
}

function tallystick_audit_update(mixed $type, mixed $id, mixed $before, mixed $after): bool|WP_Error
{
    return Services::get(Calls::class)->row($type, $id, $before ?? [], $after ?? []);
}

function tallystick_audit_delete(mixed $type, mixed $id, mixed $before): bool|WP_Error
{
    return Services::get(Calls::class)->row($type, $id, $before ?? [], null);
}

/** Seals what is waiting now, in place of at the end of the request. */
function tallystick_flush(): bool|WP_Error
{
    return Services::get(Recorder::class)->flush();
}

<?php

declare(strict_types=1);

namespace Tallystick;

use Closure;
use Tallystick\Base\Services;
use Tallystick\Recording\Calls;
use Tallystick\Recording\Missed;
use Tallystick\Recording\Recorder;
use Throwable;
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
    return call_to_log(static fn(Calls $calls): bool|WP_Error => $calls->activity('asset', $asset_id, [
        $action,
        $field_name,
        $old,
        $new,
        $file_name,
    ]));
}

function track_location_activity(
    mixed $location_id,
    mixed $action,
    mixed $field_name = null,
    mixed $old = null,
    mixed $new = null,
    mixed $file_name = null,
): bool|WP_Error {
    return call_to_log(static fn(Calls $calls): bool|WP_Error => $calls->activity('location', $location_id, [
        $action,
        $field_name,
        $old,
        $new,
        $file_name,
    ]));
}

/** $entry is an array with an action; docs/developer/php-api.md lists its other keys. */
function tallystick_log(mixed $entry): bool|WP_Error
{
    return call_to_log(static fn(Calls $calls): bool|WP_Error => $calls->log($entry));
}

function tallystick_audit_insert(mixed $type, mixed $id, mixed $after): bool|WP_Error
{
    return call_to_log(static fn(Calls $calls): bool|WP_Error => $calls->row($type, $id, null, $after));
}

function tallystick_audit_update(mixed $type, mixed $id, mixed $before, mixed $after): bool|WP_Error
{
    return call_to_log(static fn(Calls $calls): bool|WP_Error => $calls->row($type, $id, $before ?? [], $after ?? []));
}

function tallystick_audit_delete(mixed $type, mixed $id, mixed $before): bool|WP_Error
{
    return call_to_log(static fn(Calls $calls): bool|WP_Error => $calls->row($type, $id, $before ?? [], null));
}

/** Seals what is waiting now, in place of at the end of the request. */
function tallystick_flush(): bool|WP_Error
{
    try {
        return Services::get(Recorder::class)->flush();
    } catch (Throwable $error) {
        return new WP_Error('tallystick_unavailable', $error->getMessage());
    }
}

/**
 * @internal
 * @param Closure(Calls): (bool|WP_Error) $call
 */
function call_to_log(Closure $call): bool|WP_Error
{
    try {
        return $call(Services::get(Calls::class));
    } catch (Throwable $error) {
        Missed::count($error, get_current_blog_id());

        return new WP_Error('tallystick_unavailable', $error->getMessage());
    }
}

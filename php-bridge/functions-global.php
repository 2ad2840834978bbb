<?php

// The global names of the public functions. See functions.php.

declare(strict_types=1);

function tallystick_log(mixed $entry): bool|WP_Error
{
    return Tallystick\tallystick_log($entry);
}

function tallystick_audit_insert(mixed $type, mixed $id, mixed $after): bool|WP_Error
{
    return Tallystick\tallystick_audit_insert($type, $id, $after);
}

function tallystick_audit_update(mixed $type, mixed $id, mixed $before, mixed $after): bool|WP_Error
{
    return Tallystick\tallystick_audit_update($type, $id, $before, $after);
}

function tallystick_audit_delete(mixed $type, mixed $id, mixed $before): bool|WP_Error
{
    return Tallystick\tallystick_audit_delete($type, $id, $before);
}

function tallystick_flush(): bool|WP_Error
{
    return Tallystick\tallystick_flush();
}

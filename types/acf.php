<?php

// The little of Advanced Custom Fields that the plugin calls by name, for the type checker.

declare(strict_types=1);

/** @param array<array-key, mixed> $field */
function acf_update_value(mixed $value, int|string $post_id, array $field): bool
{
    return true;
}

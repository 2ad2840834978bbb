<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Tallystick\Portal\Records\Projector;
use Tallystick\Portal\Vault\Vault;
use Throwable;
use WP_Error;

// The register's public PHP functions. See ../../functions.php for the others.

/** @return array<string, mixed>|null What the user may see of the asset; by default, the current user. */
function format_asset_for_api(mixed $asset, mixed $user_id = null): ?array
{
    return format_record('asset', $asset, $user_id);
}

/** @return array<string, mixed>|null */
function format_location_for_api(mixed $location, mixed $user_id = null): ?array
{
    return format_record('location', $location, $user_id);
}

/** @return list<array<string, string>>|WP_Error The credential sets, for the current user with their token. */
function vault_decrypt(mixed $post_id, #[\SensitiveParameter] mixed $token): array|WP_Error
{
    try {
        return Services::get(Vault::class)->decrypt($post_id, $token);
    } catch (Throwable $error) {
        return new WP_Error('tallystick_unavailable', $error->getMessage());
    }
}

/**
 * @internal
 * @return array<string, mixed>|null
 */
function format_record(string $type, mixed $record, mixed $user): ?array
{
    try {
        return Services::get(Projector::class)->format($type, $record, $user);
    } catch (Throwable $error) {
        Shield::tell($error);

        return null;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick;

use Tallystick\Base\Services;
use Tallystick\Portal\Records\Projector;
use Tallystick\Portal\Vault\Vault;
use WP_Error;

// The register's public PHP functions. See ../../functions.php for the others.

/** @return array<string, mixed>|null What the user may see of the asset; by default, the current user. */
function format_asset_for_api(mixed $asset, mixed $user_id = null): ?array
{
    return Services::get(Projector::class)->format('asset', $asset, $user_id);
}

/** @return array<string, mixed>|null */
function format_location_for_api(mixed $location, mixed $user_id = null): ?array
{
    return Services::get(Projector::class)->format('location', $location, $user_id);
}

/** @return list<array<string, string>>|WP_Error The credential sets, for the current user with their token. */
function vault_decrypt(mixed $post_id, #[\SensitiveParameter] mixed $token): array|WP_Error
{
    return Services::get(Vault::class)->decrypt($post_id, $token);
}

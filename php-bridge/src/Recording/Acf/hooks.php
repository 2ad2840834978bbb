<?php

declare(strict_types=1);

namespace Tallystick\Recording\Acf;

use Tallystick\Hooks;

// Advanced Custom Fields, and Secure Custom Fields. Posts/AcfPasswords.php works without them too.
return static function (Hooks $hooks): void {
    $hooks->on('tallystick_plugin_fields', FieldTable::class, 'extend');
    $hooks->collect(['acf/updated_field', 'acf/delete_field', 'acf/update_field_group'], FieldTable::class, 'forget');
    $hooks->on('tallystick_defined_meta', Values::class, 'define');
    $hooks->on('tallystick_option_has_collector', Values::class, 'claimsOption');
    $hooks->collect('acf/update_value', Values::class, 'writing');
    $hooks->collect('acf/delete_value', Values::class, 'deleting');
    $hooks->collect('acf/pre_update_metadata', Values::class, 'writingTwin');
    $hooks->watchPosts(FieldGroups::class);
    $hooks->collect('wp_after_insert_post', FieldGroups::class, 'written', Hooks::LAST);
    $hooks->on('tallystick_is_filled_later', FieldGroups::class, 'isPlaceholder');
};

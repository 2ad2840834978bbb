<?php

declare(strict_types=1);

namespace Tallystick\Setup;

use Tallystick\Base\Constants;
use Tallystick\Base\Database;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Services;
use Tallystick\Definitions;
use Tallystick\Recording\Recorder;
use Tallystick\Recording\Site\Inventory;

/** Deleting the plugin removes nothing, except on a site whose owner has chosen that it should. */
final class Uninstall
{
    public const TABLES = [
        'asset_activity_log',
        'location_activity_log',
        'audit_logs',
        'tallystick_ledger',
        'tallystick_contexts',
        'tallystick_head',
        'tallystick_vault',
        'tallystick_unlocks',
        'tallystick_tree',
        'tallystick_state',
    ];

    public static function run(): void
    {
        // Or the rest of this run would make a site's folder again.
        remove_all_filters(SealedSettings::RENEW);
        $removed = array_map(static fn(int $site): bool => Network::onSite(self::site(...), $site), Network::siteIds());
        // Another database or prefix, or a site that was deleted from the network, may still need the key.
        $others = array_filter(
            Host::namesIn(Paths::data()),
            static fn(string $name): bool => Host::call('is_file', Paths::data() . "/{$name}/head.php") === true,
        );
        if (in_array(false, $removed, strict: true)) {
            return;
        }
        delete_site_option(Inventory::OPTION);
        // Where the plugin was still loaded, it would take stock once more as this run ends.
        add_filter('pre_update_option_' . Inventory::OPTION, '__return_false');
        if ($others === [] && Host::namesIn(Paths::data()) !== []) {
            self::removeFolder(Paths::data() . '/core');
            self::removeFolder(Paths::data() . '/connections');
            if (Constants::text('TALLYSTICK_KEY_FILE') === null) {
                wp_delete_file(Paths::keyFile());
            }
        }
    }

    private static function site(): bool
    {
        // Without the sealed settings, nothing shows that the owner chose this.
        if (SealedSettings::copy() === null || !Options::isOn('tallystick_delete_on_uninstall')) {
            return false;
        }
        // WP-CLI can deactivate and uninstall in one run.
        if (defined('TALLYSTICK_FILE')) {
            Services::get(Recorder::class)->close();
        }
        $wpdb = Database::wpdb();
        if (
            $wpdb->query("DROP TABLE IF EXISTS `{$wpdb->prefix}" . implode("`, `{$wpdb->prefix}", self::TABLES) . '`')
            === false
        ) {
            return false;
        }
        $options = $wpdb->get_col(
            "SELECT option_name FROM {$wpdb->options} WHERE option_name REGEXP '^(_transient_(timeout_)?)?tallystick_'",
        );
        array_map(delete_option(...), array_map(strval(...), $options));
        foreach (array_keys(wp_roles()->get_names()) as $role) {
            array_map(static fn(string $capability): mixed => get_role((string) $role)?->remove_cap(
                $capability,
            ), array_unique(array_merge(...array_values(Definitions::ROLES))));
        }
        self::removeFolder(Paths::state());

        return true;
    }

    /** Archives stay: they are the owner's evidence, and need neither site nor master key. */
    private static function removeFolder(string $folder): void
    {
        foreach (array_diff(Host::namesIn($folder), ['archives']) as $name) {
            // A link to a folder is unlinked like a file.
            if (
                Host::call('unlink', "{$folder}/{$name}") === false
                && Host::call('is_link', "{$folder}/{$name}") === false
            ) {
                self::removeFolder("{$folder}/{$name}");
            }
        }
        Host::call('rmdir', $folder);
    }
}

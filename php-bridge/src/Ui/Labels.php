<?php

declare(strict_types=1);

namespace Tallystick\Ui;

/** Names for the words that the log stores. One that is not known is shown as it is. */
final class Labels
{
    /** @return array<string, string> */
    public static function families(): array
    {
        return [
            'field' => __('Field changes', 'tallystick'),
            'file' => __('Files', 'tallystick'),
            'lifecycle' => __('Records created, archived or deleted', 'tallystick'),
            'vault' => __('Vault', 'tallystick'),
            'log' => __('The log itself', 'tallystick'),
            'custom' => __('Other plugins', 'tallystick'),
        ] + self::siteFamilies();
    }

    /** @return array<string, string> Those that can be switched off. */
    public static function siteFamilies(): array
    {
        return [
            'post' => __('Posts and pages', 'tallystick'),
            'term' => __('Terms', 'tallystick'),
            'media' => __('Media', 'tallystick'),
            'comment' => __('Comments', 'tallystick'),
            'menu' => __('Menus', 'tallystick'),
            'widget' => __('Widgets', 'tallystick'),
            'user' => __('Users and roles', 'tallystick'),
            'login' => __('Logins', 'tallystick'),
            'plugin' => __('Plugins', 'tallystick'),
            'theme' => __('Themes', 'tallystick'),
            'core' => __('WordPress updates', 'tallystick'),
            'file_editor' => __('File editors', 'tallystick'),
            'setting' => __('Settings', 'tallystick'),
            'transfer' => __('Export and import', 'tallystick'),
            'shop' => __('Products, coupons and orders', 'tallystick'),
            'privacy' => __('Privacy requests', 'tallystick'),
            'site' => __('Sites of the network', 'tallystick'),
        ];
    }

    /** @return array{verification: string, journal: string, drift: string, evidence: string} */
    public static function troubleAlerts(): array
    {
        return [
            'verification' => __('The daily verification failed', 'tallystick'),
            'journal' => __('Entries cannot be sealed', 'tallystick'),
            'drift' => __('Records were changed outside WordPress', 'tallystick'),
            'evidence' => __('Checkpoints or the removal of expired entries have stopped', 'tallystick'),
        ];
    }

    /** The built-in rules are stored in English. */
    public static function rule(string $name): string
    {
        return match ($name) {
            'A new administrator' => __('A new administrator', 'tallystick'),
            'A copy of the key was made' => __('A copy of the key was made', 'tallystick'),
            'A setting was changed in the database' => __('A setting was changed in the database', 'tallystick'),
            'A deletion was not obeyed' => __('A deletion was not obeyed', 'tallystick'),
            'Damage to the log was acknowledged' => __('Damage to the log was acknowledged', 'tallystick'),
            'Entries were redacted' => __('Entries were redacted', 'tallystick'),
            'Repeated wrong vault PINs' => __('Repeated wrong vault PINs', 'tallystick'),
            default => $name,
        };
    }

    /** @return array<string, string> */
    public static function outcomes(): array
    {
        return ['success' => __('Success', 'tallystick'), 'failure' => __('Failure', 'tallystick')];
    }

    /** Null for an entry that is intact. */
    public static function integrity(string $integrity): ?string
    {
        return match ($integrity) {
            'altered' => __('Altered', 'tallystick'),
            'late' => __('Added late', 'tallystick'),
            default => null,
        };
    }

    public static function channel(?string $channel): string
    {
        return match ($channel) {
            'admin' => __('Dashboard', 'tallystick'),
            'front' => __('Front end', 'tallystick'),
            'rest' => __('REST API', 'tallystick'),
            'cli' => __('WP-CLI', 'tallystick'),
            'cron' => __('Scheduled job', 'tallystick'),
            'xmlrpc' => __('XML-RPC', 'tallystick'),
            default => (string) $channel,
        };
    }

    public static function type(?string $type): string
    {
        $taxonomy = get_taxonomy((string) $type);

        return match ($type) {
            null => __('No object', 'tallystick'),
            'tallystick' => __('Tallystick', 'tallystick'),
            default => (string) (
                get_post_type_object($type)->labels->singular_name
                ?? ($taxonomy === false ? $type : $taxonomy->labels->singular_name)
            ),
        };
    }

    public static function setting(string $option): string
    {
        return match ($option) {
            'tallystick_tracked_types' => __('Tracked post types', 'tallystick'),
            'tallystick_ignored_keys' => __('Ignored keys', 'tallystick'),
            'tallystick_redacted_keys' => __('Redacted keys', 'tallystick'),
            'tallystick_exempt_keys' => __('Keys that are not secret', 'tallystick'),
            'tallystick_statuses' => __('Statuses', 'tallystick'),
            'tallystick_ip_mode' => __('IP addresses', 'tallystick'),
            'tallystick_trusted_proxies' => __('Trusted proxies', 'tallystick'),
            'tallystick_keep_history' => __('Keep history', 'tallystick'),
            'tallystick_disabled_families' => __('Categories left out', 'tallystick'),
            'tallystick_excluded_roles' => __('Roles left out', 'tallystick'),
            'tallystick_excluded_users' => __('Users left out', 'tallystick'),
            'tallystick_retention_days' => __('Retention', 'tallystick'),
            'tallystick_retention_archive' => __('Archive', 'tallystick'),
            'tallystick_skipped_jobs' => __('Daily tasks left out', 'tallystick'),
            'tallystick_delete_on_uninstall' => __('Deleting the plugin', 'tallystick'),
            'tallystick_checkpoint_recipients' => __('Checkpoints go to', 'tallystick'),
            'tallystick_alert_recipients' => __('Recipients', 'tallystick'),
            'tallystick_trouble_alerts' => __('Problems with the log', 'tallystick'),
            'tallystick_alerts' => __('Rules', 'tallystick'),
            'tallystick_forwarding' => __('Forwarding', 'tallystick'),
            'tallystick_timestamp_authority' => __('Time-stamping authority', 'tallystick'),
            'tallystick_ignored_types' => __('Types left out', 'tallystick'),
            default => self::registerSetting($option),
        };
    }

    private static function registerSetting(string $option): string
    {
        return match ($option) {
            'tallystick_own_fields' => __('Fields', 'tallystick'),
            'tallystick_due_mail' => __('Weekly e-mail of what is due', 'tallystick'),
            'tallystick_register' => __('Asset register', 'tallystick'),
            'tallystick_asset_mode' => __('Post type “asset”', 'tallystick'),
            'tallystick_location_mode' => __('Post type “location”', 'tallystick'),
            'tallystick_client_mode' => __('Post type “client”', 'tallystick'),
            default => self::wordPressSetting($option),
        };
    }

    private static function wordPressSetting(string $option): string
    {
        return match ($option) {
            'admin_email' => __('Administration Email Address', 'tallystick'),
            'blogname' => __('Site Title', 'tallystick'),
            'blogdescription' => __('Tagline', 'tallystick'),
            'siteurl' => __('WordPress Address', 'tallystick'),
            'home' => __('Site Address', 'tallystick'),
            'users_can_register' => __('Anyone can register', 'tallystick'),
            'default_role' => __('New User Default Role', 'tallystick'),
            'blog_public' => __('Visible to search engines', 'tallystick'),
            'WPLANG' => __('Site Language', 'tallystick'),
            'timezone_string' => __('Timezone', 'tallystick'),
            'date_format' => __('Date Format', 'tallystick'),
            'time_format' => __('Time Format', 'tallystick'),
            'start_of_week' => __('Week Starts On', 'tallystick'),
            'show_on_front' => __('Your homepage displays', 'tallystick'),
            'page_on_front' => __('Homepage', 'tallystick'),
            'page_for_posts' => __('Posts page', 'tallystick'),
            'sticky_posts' => __('Sticky posts', 'tallystick'),
            'posts_per_page' => __('Posts on each page', 'tallystick'),
            'permalink_structure' => __('Permalink structure', 'tallystick'),
            'default_category' => __('Default Post Category', 'tallystick'),
            'default_comment_status' => __('Comments on new posts', 'tallystick'),
            'comment_moderation' => __('Comments must be approved', 'tallystick'),
            'wp_page_for_privacy_policy' => __('Privacy Policy page', 'tallystick'),
            'site_icon' => __('Site Icon', 'tallystick'),
            'site_logo' => __('Site Logo', 'tallystick'),
            default => $option,
        };
    }

    /** The built-in statuses and conditions are stored in English. */
    public static function choice(string $choice): string
    {
        $known = [
            'Active' => __('Active', 'tallystick'),
            'Inactive' => __('Inactive', 'tallystick'),
            'Maintenance' => __('Maintenance', 'tallystick'),
            'Decommissioned' => __('Decommissioned', 'tallystick'),
            'Pending' => __('Pending', 'tallystick'),
            'New' => _x('New', 'condition', 'tallystick'),
            'Excellent' => __('Excellent', 'tallystick'),
            'Good' => __('Good', 'tallystick'),
            'Fair' => __('Fair', 'tallystick'),
            'Poor' => __('Poor', 'tallystick'),
        ];

        return $known[$choice] ?? $choice;
    }

    public static function titled(string $key): string
    {
        return match ($key) {
            'title' => __('Title', 'tallystick'),
            'content' => __('Content', 'tallystick'),
            'excerpt' => __('Excerpt', 'tallystick'),
            'slug' => __('Slug', 'tallystick'),
            'date' => __('Date', 'tallystick'),
            'author' => __('Author', 'tallystick'),
            'parent' => __('Parent', 'tallystick'),
            'order' => __('Order', 'tallystick'),
            'category' => __('Category', 'tallystick'),
            'post_tag' => __('Tags', 'tallystick'),
            'post_status' => __('Post Status', 'tallystick'),
            'post_password' => __('Post Password', 'tallystick'),
            'post_type' => __('Post Type', 'tallystick'),
            '_thumbnail_id' => __('Featured Image', 'tallystick'),
            '_wp_page_template' => __('Template', 'tallystick'),
            '_wp_attachment_image_alt' => __('Alternative Text', 'tallystick'),
            '_wp_attached_file' => __('File', 'tallystick'),
            'assign_to_client' => __('Clients', 'tallystick'),
            '_two_factor_enabled_providers' => __('Two-Factor Methods', 'tallystick'),
            '_two_factor_provider' => __('Primary Two-Factor Method', 'tallystick'),
            'product_cat' => __('Product Categories', 'tallystick'),
            'product_tag' => __('Product Tags', 'tallystick'),
            default => ucwords(trim(strtr($key, '_-', '  '))),
        };
    }
}

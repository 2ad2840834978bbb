<?php

declare(strict_types=1);

namespace Tallystick\Ui;

/** The labels of stored keys and choices, as lists, so that a search can also go from a label to its key. */
final class KeyLabels
{
    /** @var array<string, array<string, string>> */
    private static array $translated = [];

    /** @return array<string, string> */
    public static function settings(): array
    {
        return self::$translated['settings ' . determine_locale()] ??=
            [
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
                'tallystick_digest_recipients' => __('Weekly digest', 'tallystick'),
                'tallystick_own_fields' => __('Fields', 'tallystick'),
                'tallystick_due_mail' => __('Weekly e-mail of what is due', 'tallystick'),
                'tallystick_register' => __('Asset register', 'tallystick'),
                'tallystick_asset_mode' => __('Post type “asset”', 'tallystick'),
                'tallystick_location_mode' => __('Post type “location”', 'tallystick'),
                'tallystick_client_mode' => __('Post type “client”', 'tallystick'),
            ] + self::ofWordPress();
    }

    /** @return array<string, string> */
    private static function ofWordPress(): array
    {
        return [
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
        ];
    }

    /** @return array<string, string> A post's columns and taxonomies, and well-known meta keys. */
    public static function fields(): array
    {
        return self::$translated['fields ' . determine_locale()] ??= [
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
        ];
    }

    /** @return array<string, string> The built-in statuses and conditions are stored in English. */
    public static function choices(): array
    {
        return self::$translated['choices ' . determine_locale()] ??= [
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
    }
}

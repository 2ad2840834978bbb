<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Recording\FieldWording;
use Tallystick\Recording\NetEffect;

/**
 * WordPress's own settings. Only named options are logged: most others are caches, and some hold secrets.
 *
 * @phpstan-import-type Described from FieldWording
 */
final class CoreSettings extends Collector
{
    protected const FAMILY = 'setting';

    private const SITE = 'blogname blogdescription siteurl home new_admin_email users_can_register default_role
        WPLANG timezone_string gmt_offset date_format time_format start_of_week site_icon site_logo
        default_category default_post_format default_email_category use_smilies use_balanceTags
        mailserver_url mailserver_port mailserver_login mailserver_pass ping_sites
        show_on_front page_on_front page_for_posts posts_per_page posts_per_rss rss_use_excerpt blog_public blog_charset sticky_posts
        default_pingback_flag default_ping_status default_comment_status require_name_email comment_registration
        close_comments_for_old_posts close_comments_days_old show_comments_cookies_opt_in thread_comments thread_comments_depth
        page_comments comments_per_page default_comments_page comment_order comments_notify moderation_notify wp_notes_notify
        comment_moderation comment_previously_approved comment_max_links moderation_keys disallowed_keys
        show_avatars avatar_rating avatar_default
        thumbnail_size_w thumbnail_size_h thumbnail_crop medium_size_w medium_size_h large_size_w large_size_h
        uploads_use_yearmonth_folders upload_path upload_url_path permalink_structure category_base tag_base
        wp_page_for_privacy_policy auto_update_plugins auto_update_themes auto_update_core_major auto_update_core_minor';

    private const NETWORK = 'site_name admin_email new_admin_email registration registrationnotification add_new_users illegal_names
        limited_email_domains banned_email_domains upload_space_check_disabled blog_upload_space upload_filetypes fileupload_maxk
        WPLANG menu_items allowedthemes auto_update_plugins auto_update_themes auto_update_core_major auto_update_core_minor';

    /** Here "0" and "no" are words, and no unticked box. */
    private const TEXTS = ['blogname', 'blogdescription'];

    private const KINDS = [
        'page_on_front' => 'post',
        'page_for_posts' => 'post',
        'wp_page_for_privacy_policy' => 'post',
        'sticky_posts' => 'post',
        'site_icon' => 'post',
        'site_logo' => 'post',
        'default_category' => 'term',
        'default_email_category' => 'term',
    ];

    /** @var list<string>|null */
    private static ?array $names = null;

    /** The Settings screens repeat the present address as the new one. */
    public function saved(string $option, mixed $old, mixed $new): void
    {
        if ($option !== 'new_admin_email' || ($new ?? $old) !== get_option('admin_email')) {
            $this->step(
                $option,
                $old,
                $new,
                array_key_exists($option, self::KINDS) ? ['kind' => self::KINDS[$option]] : null,
            );
        }
    }

    /**
     * For any plugin's option.
     *
     * @param Described|null $field
     */
    public function step(string $option, mixed $old, mixed $new, ?array $field): void
    {
        if (!$this->reporter->isWanted()) {
            return;
        }
        NetEffect::step("option {$option}", $old, $new, function (mixed $first, mixed $last) use (
            $option,
            $field,
        ): void {
            // A screen writes an unticked box in another way than the installer did.
            $isOff = static fn(mixed $value): bool => in_array($value, [null, false, '', '0', 0, 'no'], strict: true);
            if (!$isOff($first) || !$isOff($last) || in_array($option, self::TEXTS, strict: true)) {
                $about = $field === null
                    ? []
                    : FieldWording::of($field, $first, $last) + ['is_unknown' => $field['is_unknown'] ?? false];
                $this->reporter->compare(
                    'option',
                    ['option', $option, null],
                    [$option => $first ?? ''],
                    [$option => $last ?? ''],
                    ['about' => array_filter([$option => $about])],
                );
            }
        });
    }

    public static function isLogged(string $option): bool
    {
        self::$names ??= Options::asList([
            ...wp_parse_list(self::SITE),
            ...array_map(static fn(string $name): string => "network:{$name}", wp_parse_list(self::NETWORK)),
        ]);

        return in_array($option, Items::of(apply_filters('tallystick_logged_options', self::$names)), strict: true);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Actor;
use Tallystick\Base\Options;
use Tallystick\Base\SealedSettings;
use WP_User;

/** Whether a site-wide event is wanted. It is settled here so that one left out costs neither SQL nor the core. */
final class Gate
{
    /** Installing a site, or dropping one, writes much that nobody did. */
    private const WHILE_INSTALLING = ['user', 'core', 'site'];

    public static function allows(string $family): bool
    {
        // After a change of theme, the next request moves widgets and menus, whoever makes it.
        $isSetUp =
            doing_action('after_switch_theme') && in_array($family, ['widget', 'menu'], strict: true)
            || wp_installing() && !in_array($family, self::WHILE_INSTALLING, strict: true)
            || $family !== 'site' && self::isMakingOrDroppingASite();

        return !$isSetUp && self::isOn($family) && !self::excludesActor();
    }

    public static function isOn(string $family): bool
    {
        return !in_array($family, self::option('disabled_families'), strict: true);
    }

    /** A filter may leave a category out in some requests only. The log then goes on noting how users, roles and plugins stand. */
    public static function isCompared(string $family): bool
    {
        $sealed = SealedSettings::value('tallystick_disabled_families');

        return $sealed === null ? self::isOn($family) : !in_array($family, (array) $sealed, strict: true);
    }

    public static function isMakingOrDroppingASite(): bool
    {
        return doing_action('wp_initialize_site') || doing_action('wp_uninitialize_site');
    }

    private static function excludesActor(): bool
    {
        [$roles, $users] = [self::option('excluded_roles'), array_map(strtolower(...), self::option('excluded_users'))];
        $acting = $roles === [] && $users === [] ? null : Actor::now();
        $actor = $acting?->user;
        // Or anyone who can switch to a user who is left out could work unseen.
        if ($actor === null || array_key_exists('impersonator', $acting->via ?? [])) {
            return false;
        }
        // The current user's roles are those of the site that the request began on.
        $held = is_multisite() ? (new WP_User($actor->ID))->roles : $actor->roles;

        return (
            array_intersect($users, [(string) $actor->ID, strtolower($actor->user_login)]) !== []
            || $held !== []
            && array_diff($held, $roles) === []
        );
    }

    /** @return list<string> */
    private static function option(string $name): array
    {
        return Options::list("tallystick_{$name}");
    }
}

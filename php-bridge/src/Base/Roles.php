<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Tallystick\Definitions;

/** Gives the roles their capabilities, once. After that they are the site's to change. */
final class Roles
{
    public const VIEW_LOG = 'tallystick_view_log';
    public const MANAGE_SETTINGS = 'tallystick_manage_settings';

    public const REDACT = 'tallystick_redact_log';

    private const GRANTED = 'tallystick_roles_granted';

    /** Release 1 granted the first set, which lacks REDACT and the auditor. */
    private const SET = '2';

    /** Nobody did what is granted meanwhile. */
    public static bool $isGranting = false;

    public static function grantOnce(): void
    {
        if (self::areDue() && !self::isVisit()) {
            self::grant();
        }
    }

    public static function areDue(): bool
    {
        return Options::peek(self::GRANTED) !== self::SET && !wp_installing();
    }

    /** Leaves alone a role that has any of the capabilities already. */
    public static function grant(): void
    {
        $labels = [
            'representative' => __('Representative', 'tallystick'),
            'technician' => __('Technician', 'tallystick'),
            'client' => __('Client', 'tallystick'),
            'auditor' => __('Auditor', 'tallystick'),
        ];
        self::$isGranting = true;
        $isUpgrade = Options::peek(self::GRANTED) === '1';
        foreach ($isUpgrade
            ? ['auditor' => Definitions::ROLES['auditor']]
            : Definitions::ROLES as $name => $capabilities) {
            $role = get_role($name) ?? (array_key_exists($name, $labels) ? add_role($name, $labels[$name], [
                    'read' => true,
                ]) : null);
            $held = array_map(strval(...), array_keys($role->capabilities ?? []));
            // Another plugin's auditors were never meant to read this log.
            $isTaken = $name === 'auditor'
                ? array_diff($held, ['read']) !== []
                : preg_grep('/^tallystick_/', $held) !== [];
            if ($role !== null && !$isTaken) {
                array_map($role->add_cap(...), $capabilities);
            }
        }
        if ($isUpgrade) {
            get_role('administrator')?->add_cap(self::REDACT);
        }
        self::$isGranting = false;
        update_option(self::GRANTED, self::SET, autoload: true);
    }

    /** A visitor's page view needs no role, and must cost no SQL. */
    private static function isVisit(): bool
    {
        return RequestContext::isView() && !is_user_logged_in() && RequestContext::server('PHP_AUTH_USER') === null;
    }
}

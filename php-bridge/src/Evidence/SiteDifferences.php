<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Scalars;

/**
 * Words for how a user, a role or a plugin differs from what the log has.
 *
 * @phpstan-import-type Compared from Drift
 * @phpstan-import-type Finding from Drift
 */
final class SiteDifferences
{
    /**
     * @param Finding $finding
     * @return list<string>
     */
    public static function of(array $finding): array
    {
        [$kind, $id] = explode(':', (string) $finding['id'], limit: 2) + ['', ''];
        $name = $kind === 'user' ? trim((string) $finding['title'] . " (#{$id})") : (string) $finding['title'];
        $roles = Scalars::text(array_column($finding['fields'], 'actual', 'field_name')['roles']['value'] ?? '—');
        $whole = match ("{$kind} {$finding['kind']}") {
            /* translators: 1: a user, 2: a list of roles. */
            'user appeared' => __('The user %1$s was added outside WordPress, with these roles: %2$s.', 'tallystick'),
            /* translators: %1$s: a user. */
            'user vanished' => __('The user %1$s was removed outside WordPress.', 'tallystick'),
            /* translators: %1$s: a role. */
            'role vanished' => __('The role %1$s was removed outside WordPress.', 'tallystick'),
            default => null,
        };
        if ($whole !== null) {
            return [sprintf($whole, $name, $roles)];
        }
        $lines = [];
        foreach (array_reverse($finding['fields']) as $field) {
            $lines[] = self::field($kind, $name, $field);
        }

        return $lines;
    }

    /** @param Compared $field */
    private static function field(string $kind, string $name, array $field): string
    {
        [$what, $capability] = explode(':', $field['field_name'], limit: 2) + ['', ''];
        $change = match ('empty') {
            $field['logged']['state'] => 'added',
            $field['actual']['state'] => 'removed',
            default => 'changed',
        };
        $value = static fn(array $fact): string => Scalars::text($fact['value'] ?? '');

        return sprintf(
            $kind === 'user'
                ? self::ofUser($what)
                : self::ofRoleOrPlugin($kind === 'plugin' ? "plugin {$change}" : "{$what} {$change}"),
            $name,
            $capability === '' ? $value($field['actual']) : $capability,
            $value($field['logged']),
        );
    }

    private static function ofUser(string $field): string
    {
        return match ($field) {
            /* translators: %1$s: a user. */
            'login' => __('The user %1$s was given another username outside WordPress.', 'tallystick'),
            /* translators: %1$s: a user. */
            'email' => __('The user %1$s was given another e-mail address outside WordPress.', 'tallystick'),
            /* translators: %1$s: a user. */
            'password' => __('The user %1$s was given another password outside WordPress.', 'tallystick'),
            /* translators: 1: a user, 2 and 3: lists of roles. */
            'roles' => __('The user %1$s has the roles “%2$s”, and the log has “%3$s”.', 'tallystick'),
            /* translators: 1: a user, 2 and 3: lists of ids. */
            'clients' => __('The user %1$s belongs to the clients “%2$s”, and the log has “%3$s”.', 'tallystick'),
            /* translators: %1$s: a user. */
            default => __(
                'Whether the user %1$s is a super administrator was changed outside WordPress.',
                'tallystick',
            ),
        };
    }

    private static function ofRoleOrPlugin(string $change): string
    {
        return match ($change) {
            /* translators: %1$s: a plugin's file. */
            'plugin added' => __('The plugin %1$s was activated outside WordPress.', 'tallystick'),
            /* translators: %1$s: a plugin's file. */
            'plugin removed' => __('The plugin %1$s was deactivated outside WordPress.', 'tallystick'),
            /* translators: 1: a role, 2: a capability. */
            'can added' => __('The role %1$s was given the capability %2$s outside WordPress.', 'tallystick'),
            /* translators: 1: a role, 2: a capability. */
            'can removed' => __('The role %1$s lost the capability %2$s outside WordPress.', 'tallystick'),
            /* translators: %1$s: a role. */
            'name added' => __('The role %1$s was added outside WordPress.', 'tallystick'),
            /* translators: 1: a role, 3: its earlier name. */
            default => __('The role %1$s was renamed outside WordPress. The log has “%3$s”.', 'tallystick'),
        };
    }
}

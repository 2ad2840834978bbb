<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Ui\Labels;

/**
 * Sentences for the site-wide events that are not a field's change. In each, 1 is a user, 2 the
 * name of what was acted on, 3 its old value and 4 its new one.
 *
 * @phpstan-import-type Entry from Sentences
 */
final class SiteSentences
{
    /** @param Entry $entry */
    public static function of(array $entry, string $who): ?string
    {
        if (!array_key_exists((string) $entry['family'], Labels::siteFamilies())) {
            return null;
        }
        $action = (string) $entry['action'];
        $name = (string) $entry['object_name'] === '' ? (string) $entry['object_id'] : (string) $entry['object_name'];
        /** @var array{count?: int,  found?: bool, name?: string} $about */
        $about = is_array($entry['metadata']) ? $entry['metadata'] : [];
        $count = $about['count'] ?? null;
        if ($action === 'login_failed' || $count !== null) {
            return $action === 'login_failed'
                ? self::failedLogins($name, $count)
                : self::counted($action, (int) $count);
        }
        $format = self::sessions($action, $name) ?? ($entry['outcome'] === 'failure' ? null : self::success($action));
        $who = $about['found'] ?? false ? __('Someone outside WordPress', 'tallystick') : $who;

        return $format === null
            ? null
            : sprintf(
                $format,
                $who,
                $name,
                (string) $entry['old_value'],
                $about['name'] ?? (string) $entry['new_value'],
            );
    }

    private static function failedLogins(string $account, ?int $count): string
    {
        return match (true) {
            $count !== null => sprintf(
                /* translators: %s: a number. */
                _n('%s more login failed', '%s more logins failed', $count, 'tallystick'),
                number_format_i18n($count),
            ),
            $account === '' => __('A login under an unknown name failed', 'tallystick'),
            /* translators: %s: an account. */
            default => sprintf(__('A login as %s failed', 'tallystick'), $account),
        };
    }

    private static function counted(string $action, int $count): string
    {
        return sprintf(
            match ($action) {
                /* translators: %1$s: a number. */
                'password_reset_requested' => _n(
                    '%1$s more password reset was asked for',
                    '%1$s more password resets were asked for',
                    $count,
                    'tallystick',
                ),
                /* translators: %1$s: a number. */
                'comment_created' => _n(
                    '%1$s more comment was written',
                    '%1$s more comments were written',
                    $count,
                    'tallystick',
                ),
                /* translators: 1: a number, 2: the name of an action. */
                default => _n(
                    '%1$s more event of the kind %2$s was only counted',
                    '%1$s more events of the kind %2$s were only counted',
                    $count,
                    'tallystick',
                ),
            },
            number_format_i18n($count),
            $action,
        );
    }

    private static function sessions(string $action, string $name): ?string
    {
        return match ($action === 'sessions_ended' && $name === '' ? 'all_ended' : $action) {
            /* translators: 1: a user, 2: a name. */
            'user_switched' => __('%1$s switched to the account of %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'user_switched_back' => __('%1$s switched back from the account of %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'user_switched_off' => __('%1$s switched off, to see the site as a visitor', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'sessions_ended' => __('%1$s logged %2$s out on other devices', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'all_ended' => __('%1$s logged out all users', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'access_denied' => __('%1$s was refused the page %2$s', 'tallystick'),
            default => null,
        };
    }

    private static function content(string $action): ?string
    {
        return match ($action) {
            /* translators: 1: a user, 2: a name. */
            'term_created' => __('%1$s added the term %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'term_deleted' => __('%1$s deleted the term %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'comment_created' => __('%1$s commented on %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'comment_deleted' => __('%1$s deleted a comment on %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'menu_created' => __('%1$s created the menu %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'menu_deleted' => __('%1$s deleted the menu %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'menu_item_created' => __('%1$s added the menu item %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'menu_item_deleted' => __('%1$s removed the menu item %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'widget_created' => __('%1$s added the widget %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'widget_deleted' => __('%1$s removed the widget %2$s', 'tallystick'),
            /* translators: 1: a user. */
            'content_exported' => __('%1$s exported content', 'tallystick'),
            /* translators: 1: a user. */
            'import_started' => __('%1$s began an import', 'tallystick'),
            /* translators: 1: a user. */
            'import_finished' => __('%1$s finished an import', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'site_created' => __('%1$s created the site %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'site_deleted' => __('%1$s deleted the site %2$s', 'tallystick'),
            default => null,
        };
    }

    private static function people(string $action): ?string
    {
        return match ($action) {
            /* translators: 1: a user, 2: a name. */
            'user_created' => __('%1$s created the user %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'user_deleted' => __('%1$s deleted the user %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'password_changed' => __('%1$s changed the password of %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'administrator_granted' => __('%1$s gave %2$s an administrator’s rights', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'super_admin_revoked' => __('%1$s took the super administrator’s rights from %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'role_created' => __('%1$s created the role %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'role_deleted' => __('%1$s deleted the role %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name, 4: a name. */
            'application_password_created' => __('%1$s created the application password %4$s for %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name, 4: a name. */
            'application_password_changed' => __('%1$s changed the application password %4$s of %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name, 4: a name. */
            'application_password_revoked' => __('%1$s revoked the application password %4$s of %2$s', 'tallystick'),
            /* translators: 1: a user. */
            'logged_in' => __('%1$s logged in', 'tallystick'),
            /* translators: 1: a user. */
            'logged_out' => __('%1$s logged out', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'password_reset_requested' => __('%1$s asked for a password reset for %2$s', 'tallystick'),
            /* translators: 1: a user. */
            'password_reset' => __('%1$s reset their password', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'privacy_request_created' => __('%1$s made the privacy request %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'privacy_request_deleted' => __('%1$s removed the privacy request %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'personal_data_exported' => __('%1$s exported personal data for the request %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'personal_data_erased' => __('%1$s erased personal data for the request %2$s', 'tallystick'),
            default => null,
        };
    }

    private static function software(string $action): ?string
    {
        return match ($action) {
            /* translators: 1: a user, 2: a name. */
            'plugin_activated' => __('%1$s activated the plugin %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'plugin_deactivated' => __('%1$s deactivated the plugin %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name, 4: the new version. */
            'plugin_installed' => __('%1$s installed the plugin %2$s %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a name, 3: the old version, 4: the new version. */
            'plugin_updated' => __('%1$s updated the plugin %2$s from %3$s to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a name, 3 and 4: versions. */
            'plugin_rolled_back', 'theme_rolled_back' => __('%1$s put %2$s back from %3$s to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'plugin_deleted' => __('%1$s deleted the plugin %2$s', 'tallystick'),
            /* translators: 1: a user, 3: a name, 4: a name. */
            'theme_switched' => __('%1$s switched the theme from %3$s to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a name, 4: the new version. */
            'theme_installed' => __('%1$s installed the theme %2$s %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a name, 3: the old version, 4: the new version. */
            'theme_updated' => __('%1$s updated the theme %2$s from %3$s to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'theme_deleted' => __('%1$s deleted the theme %2$s', 'tallystick'),
            /* translators: 1: a user, 3: the old version, 4: the new version. */
            'core_updated' => __('%1$s updated WordPress from %3$s to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'file_edited' => __('%1$s edited the file %2$s', 'tallystick'),
            default => null,
        };
    }

    private static function success(string $action): ?string
    {
        return self::content($action) ?? self::people($action) ?? self::software($action);
    }
}

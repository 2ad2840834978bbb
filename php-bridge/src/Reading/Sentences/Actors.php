<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Base\Names;
use WP_User;

/**
 * Words for who acted.
 *
 * @phpstan-import-type Entry from Sentences
 */
final class Actors
{
    /** @param Entry $entry */
    public static function name(array $entry): string
    {
        [$via, $id] = [$entry['via'] ?? [], (int) $entry['user_id']];
        $user = (string) $entry['user_login'] !== ''
            ? (string) $entry['user_login']
            : self::present($entry['actor_erased'] ? 0 : $id) ?? self::numbered($id);
        if (array_key_exists('impersonator', $via)) {
            $behind = (string) $entry['impersonator_login'] !== ''
                ? $entry['impersonator_login']
                : self::numbered($via['impersonator']);

            /* translators: 1: a user, 2: the user to whose account they have switched. */
            return sprintf(__('%1$s (as %2$s)', 'tallystick'), $behind, $user);
        }

        return $user ?? match (true) {
            array_key_exists('wordpress', $via) => __('WordPress', 'tallystick'),
            /* translators: %s: the name of a hook. */
            array_key_exists('job', $via) => sprintf(__('The scheduled job %s', 'tallystick'), $via['job']),
            $entry['channel'] === 'cli' => __('WP-CLI', 'tallystick'),
            $entry['channel'] === 'cron' => __('A scheduled job', 'tallystick'),
            $entry['channel'] === null => __('The system', 'tallystick'),
            // No visitor has a way to ask for these.
            $entry['family'] === 'setting', str_starts_with((string) $entry['action'], 'role_') => __(
                'Code on the site (nobody logged in)',
                'tallystick',
            ),
            default => __('A visitor', 'tallystick'),
        };
    }

    /**
     * For a screen. People choose their own display names, so whatever leaves the site has logins.
     *
     * @param Entry $entry
     */
    public static function displayName(array $entry): string
    {
        $shown = static function (?int $id, ?string $login): ?string {
            $user = $login === null ? false : get_userdata((int) $id);

            // An imported id may be another person's by now.
            return $user instanceof WP_User && $user->user_login === $login && $user->display_name !== ''
                ? $user->display_name
                : $login;
        };
        $login = $entry['user_login'] ?? self::present($entry['actor_erased'] ? 0 : (int) $entry['user_id']);

        return self::name([
            'user_login' => $shown($entry['user_id'], $login),
            'impersonator_login' => $shown($entry['via']['impersonator'] ?? null, $entry['impersonator_login']),
        ] + $entry);
    }

    /** @param array{via: array{application?: string, ...}|null, ...} $entry */
    public static function means(array $entry): ?string
    {
        $application = $entry['via']['application'] ?? null;

        return $application === null
            ? null
            /* translators: %s: the name of an application password. */
            : sprintf(__('with the application password “%s”', 'tallystick'), $application);
    }

    /** @param Entry $entry */
    public static function withReason(array $entry, string $sentence): string
    {
        return sprintf(
            match ($entry['via']['wordpress'] ?? null) {
                /* translators: %s: a sentence about what WordPress did. */
                'plugin_missing' => __('%s, because its files are missing', 'tallystick'),
                /* translators: %s: a sentence about what WordPress did. */
                'theme_missing' => __('%s, because the old theme is missing or broken', 'tallystick'),
                /* translators: %s: a sentence about what WordPress did. */
                'rollback' => __('%s, because the new version broke the site', 'tallystick'),
                /* translators: %s: a sentence about what WordPress did. */
                'auto_update' => __('%s, in an automatic update', 'tallystick'),
                default => '%s',
            },
            $sentence,
        );
    }

    private static function present(int $id): ?string
    {
        return Names::logins($id)[$id] ?? null;
    }

    private static function numbered(int $id): ?string
    {
        /* translators: %d: a user's id. */
        return $id === 0 ? null : sprintf(__('User #%d', 'tallystick'), $id);
    }
}

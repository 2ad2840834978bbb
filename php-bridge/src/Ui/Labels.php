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
        return KeyLabels::settings()[$option] ?? $option;
    }

    public static function choice(string $choice): string
    {
        return KeyLabels::choices()[$choice] ?? $choice;
    }

    public static function titled(string $key): string
    {
        return KeyLabels::fields()[$key] ?? ucwords(trim(strtr($key, '_-', '  ')));
    }

    public static function action(string $action): string
    {
        return ucfirst(strtr($action, '_.', '  '));
    }

    /** A log that entries were imported from. */
    public static function source(string $source): string
    {
        return match ($source) {
            'simple-history' => 'Simple History',
            'stream' => 'Stream',
            'wp-activity-log' => 'WP Activity Log',
            'portal' => __('the portal’s old log', 'tallystick'),
            default => $source,
        };
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** The plugin's options. Those that any request may read are autoloaded, so that they cost no SQL. */
final class Options
{
    public const HAS_HISTORY = 'tallystick_has_history';
    public const MISSED = 'tallystick_missed';
    public const LIBRARY = 'tallystick_library';

    public const SETTINGS = [
        'tallystick_tracked_types' => [],
        'tallystick_ignored_keys' => [],
        'tallystick_redacted_keys' => [],
        'tallystick_exempt_keys' => [],
        'tallystick_trusted_proxies' => [],
        'tallystick_statuses' => [],
        'tallystick_ip_mode' => 'full',
        'tallystick_keep_history' => '0',
        'tallystick_disabled_families' => [],
        'tallystick_excluded_roles' => [],
        'tallystick_excluded_users' => [],
        'tallystick_retention_days' => '0',
        'tallystick_retention_archive' => '0',
        'tallystick_skipped_jobs' => [],
        'tallystick_delete_on_uninstall' => '0',
    ];

    /** @var array<string, array{string, list<string>}> Lists, each with the stored text that it was made from. */
    private static array $lists = [];

    public const ALERTS = 'tallystick_alerts';

    /** The settings of alerts and forwarding. */
    public const OUTBOUND = [
        'tallystick_alert_recipients' => [],
        'tallystick_trouble_alerts' => ['verification', 'journal', 'drift', 'evidence'],
        'tallystick_checkpoint_recipients' => [],
        self::ALERTS => [
            [
                'name' => 'A new administrator',
                'filter' => 'action=administrator_granted',
                'threshold' => 1,
                'minutes' => 1,
                'quiet' => 0,
                'to' => '',
            ],
            [
                'name' => 'Repeated wrong vault PINs',
                'filter' => 'action=vault_pin_failed',
                'threshold' => 3,
                'minutes' => 15,
                'quiet' => 60,
                'to' => '',
            ],
        ],
        'tallystick_forwarding' => [],
    ];

    /** WordPress asks the database for an option that does not exist, in every request. */
    public static function addDefaults(): void
    {
        foreach (self::SETTINGS as $name => $default) {
            add_option($name, $default, autoload: true);
        }
    }

    /** One of OUTBOUND, which only cron and the settings screen read. */
    public static function outbound(string $name): mixed
    {
        return get_option($name, self::OUTBOUND[$name] ?? []);
    }

    public static function isOn(string $name): bool
    {
        return Scalars::isOn(get_option($name));
    }

    /** @param 'checkpoint'|'drift' $job */
    public static function skips(string $job): bool
    {
        return in_array($job, self::asList(get_option('tallystick_skipped_jobs')), strict: true);
    }

    /** Null for an option that is absent or not autoloaded. Never runs SQL. */
    public static function peek(string $name): mixed
    {
        return array_key_exists($name, wp_load_alloptions()) ? get_option($name) : null;
    }

    /**
     * The same for a list. Hooks ask many times in a save, so it is taken apart once.
     *
     * @return list<string>
     */
    public static function peekList(string $name): array
    {
        /** @var string|null $stored */
        $stored = wp_load_alloptions()[$name] ?? null;
        if (
            !is_string($stored)
            || has_filter("option_{$name}")
            || has_filter("pre_option_{$name}")
            || has_filter('pre_option')
        ) {
            return self::asList(self::peek($name));
        }
        if ((self::$lists[$name][0] ?? null) !== $stored) {
            self::$lists[$name] = [$stored, self::asList(get_option($name))];
        }

        return self::$lists[$name][1];
    }

    /**
     * An array, or the text that `wp option update` stores: items between commas or lines.
     *
     * @return list<string>
     */
    public static function asList(mixed $value): array
    {
        $items = is_array($value) ? $value : preg_split('/[,\r\n]+/', is_string($value) ? $value : '');
        $texts = array_map(static fn(mixed $item): string => is_string($item) ? trim($item) : '', (array) $items);

        return array_values(array_diff($texts, ['']));
    }

    /** 0 for ever. */
    public static function retentionDays(): int
    {
        return max(0, (int) Scalars::text(get_option('tallystick_retention_days')));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** The plugin's options. Those that any request may read are autoloaded, so that they cost no SQL. */
final class Options
{
    public const HAS_HISTORY = 'tallystick_has_history';
    public const LIBRARY = 'tallystick_library';
    public const ACF_HIDDEN = 'tallystick_acf_hidden';
    public const ACF_LABELS = 'tallystick_acf_labels';
    public const FOREIGN_TYPES = 'tallystick_foreign_types';

    /** Signed state that any request may need. */
    public const AUTOLOADED_STATE = [self::ACF_HIDDEN, self::ACF_LABELS, self::FOREIGN_TYPES];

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
        'tallystick_ignored_types' => [],
        'tallystick_excluded_roles' => [],
        'tallystick_excluded_users' => [],
        'tallystick_retention_days' => '0',
        'tallystick_retention_archive' => '0',
        'tallystick_skipped_jobs' => [],
        'tallystick_delete_on_uninstall' => '0',
        'tallystick_register' => '1',
        'tallystick_asset_mode' => 'auto',
        'tallystick_location_mode' => 'auto',
        'tallystick_client_mode' => 'auto',
    ];

    public const OWN_FIELDS = 'tallystick_own_fields';
    public const DUE_MAIL = 'tallystick_due_mail';

    /** The register's settings that have screens of their own. */
    public const OF_REGISTER = [self::OWN_FIELDS => [], self::DUE_MAIL => '0'];

    public const ALERTS = 'tallystick_alerts';
    public const TIMESTAMP_AUTHORITY = 'tallystick_timestamp_authority';

    /** The settings of alerts and forwarding. */
    public const OUTBOUND = [
        'tallystick_alert_recipients' => [],
        'tallystick_trouble_alerts' => ['verification', 'journal', 'drift', 'evidence'],
        'tallystick_checkpoint_recipients' => [],
        'tallystick_digest_recipients' => [],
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
        self::TIMESTAMP_AUTHORITY => '',
    ];

    /**
     * All that counts only as it was last sealed. Alerts go to the administration address unless others are chosen.
     *
     * @var array<string, string|array<array-key, mixed>>
     */
    public const SEALED = [...self::SETTINGS, ...self::OF_REGISTER, ...self::OUTBOUND, 'admin_email' => ''];

    /** @var array<int, array<string, mixed>> For each site, the values that filters have given this request in place of the sealed ones. */
    public static array $overridden = [];

    /** @var array<string, int>|null The hooks through which code can replace one of SETTINGS. */
    private static ?array $filters = null;

    /** WordPress asks the database for an option that does not exist, in every request. */
    public static function addDefaults(): void
    {
        foreach (self::SETTINGS as $name => $default) {
            add_option($name, SealedSettings::value($name) ?? $default, autoload: true);
        }
    }

    /** One of SEALED, through the filters that WordPress has for every option. It runs no SQL. */
    public static function setting(string $name): mixed
    {
        $sealed = SealedSettings::value($name);
        if ($sealed === null) {
            return get_option($name, self::SEALED[$name] ?? null);
        }
        /** @var array<array-key, mixed>|scalar|null $forced */
        $forced = apply_filters('pre_option', apply_filters("pre_option_{$name}", false, $name, false), $name, false);

        /** @var array<array-key, mixed>|scalar|null $value */
        $value = $forced === false ? apply_filters("option_{$name}", $sealed, $name) : $forced;
        if ($value !== $sealed) {
            self::$overridden[get_current_blog_id()][$name] = $value;
        }

        return $value;
    }

    /** A filter may come or go at any time. */
    public static function areFiltered(): bool
    {
        self::$filters ??= array_flip([
            'pre_option',
            ...substr_replace(array_keys(self::SETTINGS), 'pre_option_', 0, 0),
            ...substr_replace(array_keys(self::SETTINGS), 'option_', 0, 0),
        ]);

        return array_intersect_key(self::$filters, Items::of($GLOBALS['wp_filter'] ?? null)) !== [];
    }

    /** @return list<string> */
    public static function list(string $name): array
    {
        return self::asList(self::setting($name));
    }

    /**
     * A setting's value in the one form in which it is sealed and compared. An absent one is its default.
     *
     * @return string|array<array-key, mixed>
     */
    public static function plain(string $name, mixed $value): string|array
    {
        $default = self::SEALED[$name] ?? '';
        $plain = match (true) {
            $value === null || $value === $default => $default,
            $name === self::ALERTS, $name === self::OWN_FIELDS => Items::of($value),
            is_array($default) => self::asList($value),
            default => is_array($value) ? self::asList($value)[0] ?? '' : Scalars::text($value),
        };

        /** @var string|array<array-key, mixed> */
        return $plain === $default ? $plain : json_decode(Wire::json($plain), associative: true) ?? $default;
    }

    public static function isOn(string $name): bool
    {
        return Scalars::isOn(self::setting($name));
    }

    /** @param 'checkpoint'|'drift' $job */
    public static function skips(string $job): bool
    {
        return in_array($job, self::list('tallystick_skipped_jobs'), strict: true);
    }

    /** Null for an option that is absent or not autoloaded. Never runs SQL. */
    public static function peek(string $name): mixed
    {
        return array_key_exists($name, wp_load_alloptions()) ? get_option($name) : null;
    }

    /**
     * An array, or the text that `wp option update` stores: items between commas or lines.
     *
     * @return list<string>
     */
    public static function asList(mixed $value): array
    {
        if ($value === []) {
            return [];
        }
        $items = is_array($value) ? $value : preg_split('/[,\r\n]+/', is_string($value) ? $value : '');
        $texts = array_map(static fn(mixed $item): string => is_string($item) ? trim($item) : '', (array) $items);

        return array_values(array_diff($texts, ['']));
    }

    /** 0 for ever. */
    public static function retentionDays(): int
    {
        return max(0, (int) Scalars::text(self::setting('tallystick_retention_days')));
    }
}

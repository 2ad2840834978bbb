<?php

declare(strict_types=1);

namespace Tallystick;

/** The plugin's options. All are autoloaded, so that reading them costs no SQL. */
final class Options
{
    public const HAS_HISTORY = 'tallystick_has_history';
    public const MISSED = 'tallystick_missed';
    public const LIBRARY = 'tallystick_library';

    public const SETTINGS = [
        'tallystick_tracked_types' => [],
        'tallystick_ignored_keys' => [],
        'tallystick_redacted_keys' => [],
        'tallystick_trusted_proxies' => [],
        'tallystick_statuses' => [],
        'tallystick_ip_mode' => 'full',
        'tallystick_keep_history' => '0',
    ];

    /** WordPress asks the database for an option that does not exist, in every request. */
    public static function addDefaults(): void
    {
        foreach (self::SETTINGS as $name => $default) {
            add_option($name, $default, autoload: true);
        }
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
        $items = is_array($value) ? $value : preg_split('/[,\r\n]+/', is_string($value) ? $value : '');
        $texts = array_map(static fn(mixed $item): string => is_string($item) ? trim($item) : '', (array) $items);

        return array_values(array_diff($texts, ['']));
    }
}

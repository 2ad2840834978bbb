<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Constants;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;

/** The `site` object of a request, for whichever site is current. */
final class SiteConfig
{
    /** How long a long-running process goes on with the settings that it has read. */
    private const TRUSTED_SECONDS = 3;

    /** @var array<string, string> By table prefix. */
    private array $known = [];

    private bool $isWatching = false;

    private ?float $checkedAt = null;

    public function json(): string
    {
        if (!$this->isWatching) {
            $this->isWatching = true;
            foreach (['added_option', 'updated_option', 'deleted_option'] as $hook) {
                add_action($hook, $this->forget(...));
            }
        }
        $this->noticeOthersChanges();
        // A filter may come or change at any time.
        if (Fields::areFiltered()) {
            return $this->build();
        }

        return $this->known[Database::wpdb()->prefix] ??= $this->build();
    }

    /** The key where it is in the configuration, and not only in a file. */
    public static function givenKey(): ?string
    {
        /** @var string|false $variable */
        $variable = Host::call('getenv', 'TALLYSTICK_KEY');

        return Constants::text('TALLYSTICK_KEY') ?? ($variable === false ? null : $variable);
    }

    /** @return list<int> The system users whom TALLYSTICK_USERS lets into the data folder. */
    public static function addedUsers(): array
    {
        $ids = preg_grep('/^\d{1,10}$/D', Options::asList(Constants::text('TALLYSTICK_USERS')));

        return array_values(array_filter(
            array_map(intval(...), (array) $ids),
            static fn(int $id): bool => $id < 0xFFFF_FFFF,
        ));
    }

    private function forget(mixed $option): void
    {
        if (is_string($option) && ($option === 'home' || str_starts_with($option, 'tallystick_'))) {
            $this->known = [];
        }
    }

    private function build(): string
    {
        $wpdb = Database::wpdb();
        $fields = [];
        foreach (Fields::areFiltered() ? Fields::all() : [] as $type => $table) {
            $fields[$type] = array_map(
                static fn(string $name, array $field): array => ['name' => $name] + $field,
                array_keys($table),
                $table,
            );
        }
        $seconds = static fn(string $constant): ?int => Constants::text($constant) === null
            ? null
            : max(1, (int) Constants::text($constant));

        return (string) wp_json_encode([
            'database' => Connection::config(),
            'prefix' => $wpdb->prefix,
            'network_prefix' => is_multisite() ? $wpdb->base_prefix : null,
            'collation' => $wpdb->collate,
            'key' => self::givenKey(),
            'key_file' => Paths::keyFile(),
            'state_dir' => Paths::state(),
            'owner_like' => Paths::ownerModel(),
            'shared_like' => Paths::ofOtherUsers(),
            'shared_with' => self::addedUsers(),
            'data_dir' => Paths::data(),
            'key_needs_consent' => Paths::keyNeedsConsent(),
            'address' => Constants::text('TALLYSTICK_SITE_NAME') ?? rtrim(
                (string) preg_replace('~^\w+://~', '', (string) get_option('home')),
                '/',
            ),
            'has_history' => Options::peek(Options::HAS_HISTORY) !== null,
            'settings' => [
                'ip_mode' => Options::asList(get_option('tallystick_ip_mode'))[0] ?? 'full',
                'proxies' => Options::asList(get_option('tallystick_trusted_proxies')),
                'ignored_keys' => Options::asList(get_option('tallystick_ignored_keys')),
                'redacted_keys' => Options::asList(get_option('tallystick_redacted_keys')),
                'exempt_keys' => Options::asList(Options::peek('tallystick_exempt_keys')),
                'keep_history' => Options::isOn('tallystick_keep_history'),
                'statuses' => Options::asList(get_option('tallystick_statuses')),
                'fields' => (object) $fields,
                'pin_seconds' => $seconds('TALLYSTICK_PIN_SECONDS'),
                'token_seconds' => $seconds('TALLYSTICK_TOKEN_SECONDS'),
            ],
        ], JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_SLASHES);
    }

    /** WordPress reads the options once, and a queue worker would go on storing a key that is now redacted. */
    private function noticeOthersChanges(): void
    {
        $this->checkedAt ??= timer_float() > (3 * self::TRUSTED_SECONDS) ? 0 : microtime(true);
        if (microtime(true) < ($this->checkedAt + self::TRUSTED_SECONDS)) {
            return;
        }
        $this->checkedAt = microtime(true);
        $names = implode("','", array_keys(Options::SETTINGS));
        $sql =
            'SELECT option_name, option_value FROM ' . Database::wpdb()->options . " WHERE option_name IN ('{$names}')";
        try {
            $stored = array_column(Database::aside(static fn(): array => Database::rows($sql)), 1, 0);
        } catch (Failure) {
            return;
        }
        if (array_diff_assoc($stored, array_intersect_key(wp_load_alloptions(), $stored)) !== []) {
            wp_cache_delete_multiple(['alloptions', 'notoptions', ...array_keys(Options::SETTINGS)], 'options');
            $this->known = [];
        }
    }
}

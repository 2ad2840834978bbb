<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Constants;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\OwnFields;
use Tallystick\Base\Paths;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Shield;

/** The `site` object of a request, for whichever site is current. */
final class SiteConfig
{
    /** @var array<string, array{mixed, string}> By table prefix, with the settings that it was made from. */
    private array $known = [];

    private bool $isWatching = false;

    private ?float $checkedAt = null;

    /** @param list<string> $types Post types whose fields are to have other plugins' definitions too. */
    public function json(array $types = []): string
    {
        if (!$this->isWatching) {
            $this->isWatching = true;
            foreach (['added_option', 'updated_option', 'deleted_option'] as $hook) {
                Shield::listen($hook, $this->forget(...));
            }
        }
        $this->noticeOthersChanges();
        // A filter may come or change at any time.
        if (Fields::areFiltered() || $types !== []) {
            return $this->build($types);
        }

        [$copy, $prefix] = [SealedSettings::copy(), Database::wpdb()->prefix];
        if (!array_key_exists($prefix, $this->known) || $this->known[$prefix][0] !== $copy) {
            $this->known[$prefix] = [$copy, $this->build([])];
        }

        return $this->known[$prefix][1];
    }

    /** The site's address, database and prefix, as the core names them in a checkpoint series. */
    public static function place(): string
    {
        return sprintf('%s (%s.%s)', self::address(), Database::name(), Database::wpdb()->prefix);
    }

    private static function address(): string
    {
        return (
            Constants::text('TALLYSTICK_SITE_NAME') ?? rtrim(
                (string) preg_replace('~^\w+://~', '', (string) get_option('home')),
                '/',
            )
        );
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

    /** @param list<string> $types */
    private function build(array $types): string
    {
        $wpdb = Database::wpdb();
        $fields = [];
        foreach (array_combine($types, array_map(Fields::of(...), $types))
            + (Fields::areFiltered() ? Fields::all() : self::changedByOwner()) as $type => $table) {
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
            'address' => self::address(),
            'has_history' => Options::peek(Options::HAS_HISTORY) !== null,
            'first_settings' => SealedSettings::areInLog() ? null : self::firstSettings(),
            'settings' => [
                'ip_mode' => Options::list('tallystick_ip_mode')[0] ?? 'full',
                'proxies' => Options::list('tallystick_trusted_proxies'),
                'ignored_keys' => Options::list('tallystick_ignored_keys'),
                'redacted_keys' => Options::list('tallystick_redacted_keys'),
                'exempt_keys' => Options::list('tallystick_exempt_keys'),
                'keep_history' => Options::isOn('tallystick_keep_history'),
                'statuses' => Options::list('tallystick_statuses'),
                'fields' => (object) $fields,
                'pin_seconds' => $seconds('TALLYSTICK_PIN_SECONDS'),
                'token_seconds' => $seconds('TALLYSTICK_TOKEN_SECONDS'),
            ],
        ], JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_SLASHES);
    }

    /** @return array<string, array<string, array<string, mixed>>> */
    private static function changedByOwner(): array
    {
        $types = OwnFields::changedTypes();

        return array_combine($types, array_map(Fields::own(...), $types));
    }

    /** @return array<string, mixed> */
    private static function firstSettings(): array
    {
        $names = array_keys(Options::SEALED);
        $value = static fn(string $name): mixed => (
            SealedSettings::value($name) ?? Options::plain($name, get_option($name, null))
        );

        return array_combine($names, array_map($value, $names));
    }

    /** WordPress reads the options once, and a queue worker would go on storing a key that is now redacted. */
    private function noticeOthersChanges(): void
    {
        $this->checkedAt ??= timer_float() > (3 * SealedSettings::TRUSTED_SECONDS) ? 0 : microtime(true);
        if (microtime(true) < ($this->checkedAt + SealedSettings::TRUSTED_SECONDS)) {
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
            SealedSettings::forget();
            $this->known = [];
        }
    }
}

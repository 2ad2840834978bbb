<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Clock;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Services;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Ui\Labels;

/**
 * Keeps the sealed settings and the options table in step, and has it logged where someone has written to that table.
 *
 * @phpstan-import-type Copy from SealedSettings
 * @phpstan-type Dispute array{sealed: mixed, stored: mixed, digest: string}
 */
final class SettingsSeal
{
    /** Another web server's change shows here after this long, even if someone has put the option back. */
    private const RENEWAL_SECONDS = 300;

    /** A proper change has been logged by then. */
    private const PAUSE_MICROSECONDS = 1_000_000;

    public function __construct(
        private readonly Client $client,
    ) {}

    /** @return Copy|null */
    public function renewQuietly(): ?array
    {
        try {
            return $this->renew(['may_seal' => false]);
        } catch (Failure) {
            return null;
        }
    }

    /** At the end of a request that logged something, and on an admin page. It costs nothing while all is well. */
    public function checkIfInDoubt(): void
    {
        $copy = SealedSettings::copy();
        if (
            $copy === null
            || !$copy['is_whole']
            || !Clock::isWithin(self::RENEWAL_SECONDS, $copy['checked'])
            || SealedSettings::hasNews()
        ) {
            $this->checkQuietly();
        }
    }

    public function checkQuietly(): void
    {
        try {
            $this->check();
        } catch (Failure) {
            // What keeps the core from its work is told where entries are sealed.
            return;
        }
    }

    /**
     * @return array<string, Dispute> By option.
     * @throws Failure
     */
    public function check(): array
    {
        if (!$this->renew(['may_seal' => false])['is_whole']) {
            do_action('tallystick_sealing_settings');
            if ($this->renew(['may_seal' => true])['is_whole']) {
                do_action('tallystick_sealed_settings');
            }
        }

        [$disputes, $known] = [self::disputes(), SealedSettings::copy()['disputed'] ?? []];
        if (array_diff_assoc(self::digests($disputes), $known) !== []) {
            Host::call('usleep', self::PAUSE_MICROSECONDS);
            HeldRows::release($this->client);
            $this->client->call('flush');
            $this->renew(['may_seal' => false]);
            $disputes = array_intersect_key(self::disputes(), $disputes);
        }
        if (array_diff_assoc(self::digests($disputes), $known) !== [] || count($disputes) !== count($known)) {
            $this->client->call('settings_dispute', $disputes);
            SealedSettings::forget();
            do_action('tallystick_alert_now');
        }

        return $disputes;
    }

    /**
     * Seals the value that the database has, or writes the sealed one back there.
     *
     * @param 'accepted'|'restored' $way
     * @param string|null $digest Of the value that the person was shown.
     * @throws Failure
     */
    public function settle(string $name, string $way, ?string $digest = null): void
    {
        $dispute = $this->check()[$name] ?? null;
        if ($dispute === null || ($digest ?? $dispute['digest']) !== $dispute['digest']) {
            throw new Failure(sprintf(
                /* translators: %s: the name of a setting. */
                __('Nothing was done, because the database has no such value for “%s” now.', 'tallystick'),
                Labels::setting($name),
            ));
        }
        $changes = Services::get(OwnSettings::class);
        if ($way === 'accepted') {
            $changes->record($name, $dispute['sealed'], $dispute['stored'], $way);

            return;
        }
        // A cache may still have the sealed value, and WordPress would then write nothing.
        wp_cache_delete_multiple(['alloptions', 'notoptions', $name], 'options');
        remove_all_filters("sanitize_option_{$name}");
        update_option($name, $dispute['sealed']);
        $changes->record($name, $dispute['stored'], $dispute['sealed'], $way);
    }

    /**
     * @param array{may_seal: bool} $how
     * @return Copy
     * @throws Failure
     */
    private function renew(array $how): array
    {
        /** @var Copy $copy */
        $copy = $this->client->call('settings', ['stored' => self::stored()] + $how);
        SealedSettings::take($copy);

        return $copy;
    }

    /**
     * @return array<string, Dispute>
     * @throws Failure
     */
    private static function disputes(): array
    {
        $disputes = [];
        foreach (self::stored() as $name => $stored) {
            $sealed = SealedSettings::value($name) ?? $stored;
            if ($stored !== $sealed) {
                $disputes[$name] = [
                    'sealed' => $sealed,
                    'stored' => $stored,
                    'digest' => SealedSettings::digest($stored),
                ];
            }
        }

        return $disputes;
    }

    /**
     * @return array<string, string|array<array-key, mixed>> From the table, past every cache and filter.
     * @throws Failure
     */
    private static function stored(): array
    {
        $names = array_keys(Options::SEALED);
        $sql =
            'SELECT LOWER(option_name), option_value FROM '
            . Database::wpdb()->options
            . " WHERE option_name IN ('"
            . implode("','", $names)
            . "')";
        /** @var array<string, string> $texts */
        $texts = array_column(Database::aside(static fn(): array => Database::rows($sql)), 1, 0);
        $value = static fn(string $name): string|array => Options::plain($name, Wire::unstore($texts[$name] ?? null));

        return array_combine($names, array_map($value, $names));
    }

    /**
     * @param array<string, Dispute> $disputes
     * @return array<string, string>
     */
    private static function digests(array $disputes): array
    {
        return array_combine(array_keys($disputes), array_column($disputes, 'digest'));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Constants;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\LockOut;

/**
 * Held requests in the options table, for a process that does not share the log's data folder:
 * another user's, or one in another container. The next process that has the key takes them over.
 *
 * Each is encrypted once more under the salts of wp-config.php, so that nobody with only SQL can plant one.
 */
final class HeldRows
{
    /** Autoloaded while rows may be waiting, so that other requests need not look. */
    private const FLAG = 'tallystick_holding';
    private const PREFIX = 'tallystick_held_';
    private const NONCE_BYTES = 24;
    private const ROWS_AT_ONCE = 50;
    private const BYTES_AT_ONCE = 4 << 20;

    /** How long a visitor's request works on a backlog. */
    private const REQUEST_SECONDS = 1;

    /** Before a request's own first call, so that entries stay in order. */
    public static function releaseWaiting(): void
    {
        if (self::areWaiting()) {
            self::release(Services::get(Client::class));
        }
    }

    public static function areWaiting(): bool
    {
        return Options::peek(self::FLAG) !== null;
    }

    public static function count(): int
    {
        $wpdb = Database::wpdb();
        $sql = "SELECT COUNT(*) FROM {$wpdb->options} WHERE option_name LIKE '" . $wpdb->esc_like(self::PREFIX) . "%'";

        return self::areWaiting() ? (int) Database::aside(static fn(): ?string => $wpdb->get_var($sql)) : 0;
    }

    public static function keep(string $line): bool
    {
        [$key, $nonce] = [self::key(), random_bytes(self::NONCE_BYTES)];
        /** @var string|false $box */
        $box = $key === null ? false : Host::call('sodium_crypto_secretbox', $line, $nonce, $key);

        return $box !== false
        && Database::aside(static function () use ($nonce, $box): bool {
            $wpdb = Database::wpdb();
            $name = sprintf('%s%016x_%s', self::PREFIX, (int) (microtime(true) * 1e6), bin2hex(random_bytes(4)));
            $row = ['option_name' => $name, 'option_value' => base64_encode($nonce . $box), 'autoload' => 'no'];
            $isKept = $wpdb->insert($wpdb->options, $row) === 1;
            if ($isKept && !self::areWaiting()) {
                update_option(self::FLAG, '1', autoload: true);
            }

            return $isKept;
        });
    }

    /** Hands the rows to the core, oldest first. Where it cannot be used, they stay. */
    public static function release(Client $client): void
    {
        try {
            Database::aside(static fn(): mixed => self::handOver($client));
        } catch (Failure) {
            return;
        }
    }

    /** @throws Failure */
    private static function handOver(Client $client): void
    {
        $wpdb = Database::wpdb();
        $waiting = "FROM {$wpdb->options} WHERE option_name LIKE '" . $wpdb->esc_like(self::PREFIX) . "%'";
        if (!self::areWaiting() && Database::rows("SELECT 1 {$waiting} LIMIT 1") === []) {
            return;
        }
        LockOut::letOthersIn($client);
        $deadline = PHP_SAPI === 'cli' || wp_doing_cron() ? INF : microtime(true) + self::REQUEST_SECONDS;
        $next = "SELECT option_id, LENGTH(option_value) {$waiting} ORDER BY option_name LIMIT " . self::ROWS_AT_ONCE;
        while (($rows = Database::rows($next)) !== []) {
            [$ids, $bytes] = [[], 0];
            foreach ($rows as $row) {
                $ids[] = $bytes < self::BYTES_AT_ONCE ? (int) $row[0] : 0;
                $bytes += (int) $row[1];
            }
            self::handOverRows($client, "FROM {$wpdb->options} WHERE option_id IN (" . implode(',', $ids) . ')');
            if (microtime(true) > $deadline) {
                return;
            }
        }
        // A row that arrives just now waits for cron, which looks whether the flag is set or not.
        delete_option(self::FLAG);
    }

    /** @throws Failure */
    private static function handOverRows(Client $client, string $rows): void
    {
        $lines = array_map(
            self::open(...),
            array_column(Database::rows("SELECT option_value {$rows} ORDER BY option_name"), 0),
        );
        $client->call('take_held', ['lines' => implode('', $lines)]);
        $unreadable = count($lines) - count(array_filter($lines));
        if ($unreadable > 0) {
            Missed::store($unreadable, __(
                'Changes that were waiting in the database could not be read. They were altered, or the salts in wp-config.php have changed.',
                'tallystick',
            ));
        }
        Database::write("DELETE {$rows}");
    }

    private static function open(?string $stored): string
    {
        [$bytes, $key] = [(string) base64_decode((string) $stored, strict: true), self::key()];
        [$nonce, $box] = [substr($bytes, 0, self::NONCE_BYTES), substr($bytes, self::NONCE_BYTES)];

        return $key === null || strlen($box) < 16
            ? ''
            : (string) Host::call('sodium_crypto_secretbox_open', $box, $nonce, $key);
    }

    /** Null on a site without salts of its own, for which WordPress would take them from the database. */
    private static function key(): ?string
    {
        $salts = [(string) Constants::text('AUTH_KEY'), (string) Constants::text('AUTH_SALT')];

        return $salts[0] === $salts[1]
            ? null
            : hash_hmac('sha256', 'tallystick-held:' . Database::wpdb()->prefix, implode("\n", $salts), binary: true);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Failure;
use Tallystick\Base\Paths;

/** The one thing to do about a problem: a sentence, and perhaps lines to copy. */
final class Fix
{
    public function __construct(
        public readonly string $advice,
        public readonly ?string $code = null,
    ) {}

    /** Null where the failure's own message says all that is known. */
    public static function of(Failure $failure): ?self
    {
        $kind = $failure->remedy['kind'] ?? null;

        return match (true) {
            $failure->getCode() !== Failure::DATABASE && LockOut::isHere() => LockOut::fix(),
            $failure->getCode() === Failure::UNAVAILABLE => self::allowFfi(),
            $kind === 'give_key' => self::giveKey(),
            $kind === 'restore_key' => new self(
                sprintf(
                    /* translators: %s: a file's path. */
                    __(
                        'Upload your key backup to the server as %s. Only if the key is lost for good, add this line to wp-config.php instead. The log then continues with a new key, but older entries cannot be verified and the existing vaults cannot be opened.',
                        'tallystick',
                    ),
                    Paths::keyFile(),
                ),
                "define('TALLYSTICK_LOST_KEY', '" . ($failure->remedy['key_id'] ?? '') . "');",
            ),
            $kind === 'use_primary' => new self(
                __(
                    'Wait until the database has finished switching servers, or name the primary database server in wp-config.php.',
                    'tallystick',
                ),
                "define('TALLYSTICK_DB_HOST', 'primary.example.com');",
            ),
            default => self::ofDatabase((string) $kind),
        };
    }

    /** The cause, and then the fix. */
    public static function explaining(Failure $failure): self
    {
        $fix = self::of($failure);

        return new self(rtrim("{$failure->sentence()} {$fix?->advice}"), $fix?->code);
    }

    /** Where something else keeps the core from running, such as the wrong zip, the failure's message has the fix. */
    private static function allowFfi(): ?self
    {
        return Library::wrongZip() === null && !(new Ffi())->isAllowed()
            ? new self(
                __('Ask your host to allow FFI with these lines, and to restart PHP.', 'tallystick'),
                Ffi::iniLines(),
            )
            : null;
    }

    private static function giveKey(): self
    {
        return new self(
            __(
                'Add this line to wp-config.php, above the line that says “stop editing”. It holds a new random key, so keep a copy of it in a safe place.',
                'tallystick',
            ),
            "define('TALLYSTICK_KEY', '" . bin2hex(random_bytes(32)) . "');",
        );
    }

    public static function moveData(string $why): self
    {
        return new self(
            sprintf(
                /* translators: 1: the problem, in whole sentences, 2: a folder's path. */
                __('%1$s Move the folder %2$s there, and name the new place in wp-config.php.', 'tallystick'),
                $why,
                Paths::data(),
            ),
            "define('TALLYSTICK_DIR', '/path/to/tallystick-data');",
        );
    }

    public function text(): string
    {
        return rtrim("{$this->advice} {$this->code}");
    }

    private static function ofDatabase(string $kind): ?self
    {
        $advice = match ($kind) {
            'reach_database' => __(
                'Try again in a moment. If it fails again, check that DB_HOST in wp-config.php, and TALLYSTICK_DB_HOST if it is there, name a server that is running.',
                'tallystick',
            ),
            'correct_login' => __(
                'In wp-config.php, set TALLYSTICK_DB_USER and TALLYSTICK_DB_PASSWORD to a database account that may use this database, or remove them to use WordPress’s own.',
                'tallystick',
            ),
            'change_login_method' => __(
                'Ask your host to change the database account to caching_sha2_password, or on MySQL 5.7 and MariaDB to mysql_native_password. The password can stay the same.',
                'tallystick',
            ),
            'allow_connections' => __(
                'Ask your host to allow more database connections. Tallystick needs one of its own beside each of WordPress’s.',
                'tallystick',
            ),
            'renew_certificate' => __(
                'Ask your host to give the database server a version 3 certificate, with TLS 1.2 or later and a key of at least 2048 bits.',
                'tallystick',
            ),
            'trust_certificate' => __(
                'In wp-config.php, set MYSQL_SSL_CA to the file of the authority that signed the database server’s certificate. The certificate must list the server’s address as an alternative name.',
                'tallystick',
            ),
            'grant_privileges' => __(
                'Give the database account the rights SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER and INDEX on this database. Hosts also take them away from a database that is over its quota.',
                'tallystick',
            ),
            'free_database_space' => __('Free some space on the database server, or raise its quota.', 'tallystick'),
            'relax_tables' => __(
                'The database’s message names a trigger, an index or a constraint. Remove it from the log’s tables.',
                'tallystick',
            ),
            'update_plugin' => __('Install the newest release of Tallystick.', 'tallystick'),
            'use_mysql' => __('Move the site to MySQL or MariaDB first.', 'tallystick'),
            default => null,
        };

        return $advice === null ? null : new self($advice);
    }
}

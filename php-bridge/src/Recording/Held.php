<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use SodiumException;
use Tallystick\Base\Failure;
use Tallystick\Base\Folders;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\Base\Scalars;
use Tallystick\Base\SealedSettings;
use Tallystick\Bridge\Client;

/**
 * Keeps changes, beside the journals or else in the database, while the core or its key cannot be used. The core replays them.
 * Nothing has been redacted yet, so each is sealed to a public key whose secret half only the core has.
 */
final class Held
{
    private const KEY = 'tallystick_hold_key';

    /** @var array<string, resource> By folder and process. Each stays locked until the request ends. */
    private array $files = [];

    /** @throws Failure */
    public static function learnKey(Client $client): void
    {
        /** @var string|null $stored */
        $stored = Options::peek(self::KEY);
        if ($stored === null || $stored !== (SealedSettings::copy()['hold_key'] ?? $stored)) {
            self::renewKey($client);
        }
    }

    /**
     * After a change of the master key.
     *
     * @throws Failure
     */
    public static function renewKey(Client $client): void
    {
        update_option(self::KEY, $client->call('key_hold'), autoload: true);
    }

    /** Whether the current site has any. It lists one folder, and does not load the core. */
    public static function areWaiting(): bool
    {
        return HeldRows::areWaiting() || preg_grep('/\.tsh$/D', Host::namesIn(Paths::state() . '/journal')) !== [];
    }

    /**
     * For the current site.
     *
     * @param string $request Its `at`, `nonce`, `context` and `args`, as members of JSON.
     * @return bool False where it could not be kept either.
     */
    public function keep(string $call, #[\SensitiveParameter] string $request): bool
    {
        try {
            $box = Host::attempt(static fn(): string => sodium_crypto_box_seal(
                "{\"call\":\"{$call}\",{$request}}",
                sodium_hex2bin(SealedSettings::copy()['hold_key'] ?? Scalars::text(Options::peek(self::KEY))),
            ));
        } catch (SodiumException) {
            $box = false;
        }
        if ($box === false) {
            return false;
        }
        $line = base64_encode($box) . "\n";

        // A folder without the head note may be one that no process with the key ever looks at.
        return Host::call('is_readable', Paths::state() . '/head.php') === true
            ? $this->keepInFile($line) || HeldRows::keep($line)
            : HeldRows::keep($line) || $this->keepInFile($line);
    }

    public function __destruct()
    {
        foreach ($this->files as $file) {
            Host::call('fsync', $file);
        }
    }

    private function keepInFile(string $line): bool
    {
        $folder = Paths::state() . '/journal';
        $slot = Host::processId() . $folder;
        $file = $this->files[$slot] ?? self::open($folder, (int) (microtime(true) * 1000));
        // After a torn line, the next one starts a new file.
        unset($this->files[$slot]);
        if ($file === false || Host::call('fwrite', $file, $line) !== strlen($line)) {
            return false;
        }
        $this->files[$slot] = $file;

        return true;
    }

    /** @return resource|false Named so that it sorts by time among the core's journals, and only once it is locked. */
    private static function open(string $folder, int $milliseconds): mixed
    {
        $path = sprintf(
            '%s/%08x-%04x-%s',
            $folder,
            $milliseconds >> 16,
            $milliseconds & 0xFFFF,
            bin2hex(random_bytes(10)),
        );
        /** @var resource|false $file */
        $file = Folders::make($folder) ? Host::call('fopen', $path, 'xb') : false;
        Host::call('chmod', $path, 0o644);
        if (
            $file !== false
            && Host::call('flock', $file, LOCK_EX) === true
            && Host::call('rename', $path, "{$path}.tsh") === true
        ) {
            return $file;
        }
        Host::call('unlink', $path);

        return false;
    }
}

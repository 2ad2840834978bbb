<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use SodiumException;
use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Core\Folders;
use Tallystick\Core\Paths;
use Tallystick\Core\Quiet;
use Tallystick\Options;

/**
 * Keeps changes beside the journals while the core or its key cannot be used. The core replays them.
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
        if (Options::peek(self::KEY) === null) {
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
        return array_filter((array) glob(Paths::state() . '/journal/*.tsh')) !== [];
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
            $key = sodium_hex2bin((string) filter_var(Options::peek(self::KEY)));
            $line = base64_encode(sodium_crypto_box_seal("{\"call\":\"{$call}\",{$request}}", $key)) . "\n";
        } catch (SodiumException) {
            return false;
        }
        $folder = Paths::state() . '/journal';
        $slot = (int) getmypid() . $folder;
        $file = $this->files[$slot] ?? Quiet::run(static fn(): mixed => self::open(
            $folder,
            (int) (microtime(true) * 1000),
        ));
        // After a torn line, the next one starts a new file.
        unset($this->files[$slot]);
        if ($file === false || Quiet::run(static fn(): int|false => fwrite($file, $line)) !== strlen($line)) {
            return false;
        }
        $this->files[$slot] = $file;

        return true;
    }

    public function __destruct()
    {
        array_map(fsync(...), $this->files);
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
        $file = Folders::make($folder) ? fopen($path, mode: 'xb') : false;

        return $file !== false && flock($file, LOCK_EX) && chmod($path, 0o644) && rename($path, "{$path}.tsh")
            ? $file
            : false;
    }
}

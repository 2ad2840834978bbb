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
use Tallystick\Bridge\Request;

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
        return HeldRows::areWaiting() || self::countFiles() > 0;
    }

    /** How many files and rows the current site has waiting. Each is of one request. */
    public static function count(): int
    {
        return self::countFiles() + HeldRows::count();
    }

    private static function countFiles(): int
    {
        return count((array) preg_grep('/\.tsh$/D', Host::namesIn(Paths::state() . '/journal')));
    }

    /**
     * For the current site.
     *
     * @param Request $request With `at`, `nonce`, `context` and `args`. Its long values are cut where memory is short.
     * @return bool False where it could not be kept either.
     */
    public function keep(string $call, #[\SensitiveParameter] Request $request): bool
    {
        $box = self::box($call, $request->canBeKept() ? $request : $request->shortened());
        if ($box === null) {
            return false;
        }
        $line = "{$box}\n";

        // A folder without the head note may be one that no process with the key ever looks at.
        return Host::call('is_readable', Paths::state() . '/head.php') === true
            ? $this->keepInFile($line) || HeldRows::keep($line)
            : HeldRows::keep($line) || $this->keepInFile($line);
    }

    /** @return string|null The request in Base64, as only the core can open it. */
    public static function box(string $call, #[\SensitiveParameter] Request $request): ?string
    {
        if (!$request->canBeKept()) {
            return null;
        }
        try {
            $box = Host::attempt(static fn(): string => sodium_crypto_box_seal(
                $request->with("\"call\":\"{$call}\",")->json(),
                sodium_hex2bin(SealedSettings::copy()['hold_key'] ?? Scalars::text(Options::peek(self::KEY))),
            ));
        } catch (SodiumException) {
            return null;
        }

        return $box === false ? null : base64_encode($box);
    }

    public function __destruct()
    {
        foreach ($this->files as $file) {
            Host::call('fsync', $file);
        }
    }

    private function keepInFile(string $line): bool
    {
        $slot = Host::processId() . Paths::state();
        $file = $this->files[$slot] ?? self::open(self::newPath('tsh'));
        // After a torn line, the next one starts a new file.
        unset($this->files[$slot]);
        if ($file === false || Host::call('fwrite', $file, $line) !== strlen($line)) {
            return false;
        }
        $this->files[$slot] = $file;

        return true;
    }

    /** It sorts by time among the core's journals. */
    public static function newPath(string $extension): string
    {
        $milliseconds = (int) (microtime(true) * 1000);

        return sprintf(
            '%s/journal/%08x-%04x-%s.%s',
            Paths::state(),
            $milliseconds >> 16,
            $milliseconds & 0xFFFF,
            bin2hex(random_bytes(10)),
            $extension,
        );
    }

    /** @return resource|false The file gets its name only once it is locked. */
    public static function open(string $path): mixed
    {
        $staged = "{$path}-new";
        /** @var resource|false $file */
        $file = Folders::make(dirname($path)) ? Host::call('fopen', $staged, 'xbe') : false;
        Host::call('chmod', $staged, 0o644);
        if (
            $file !== false
            && Host::call('flock', $file, LOCK_EX) === true
            && Host::call('rename', $staged, $path) === true
        ) {
            return $file;
        }
        Host::call('unlink', $staged);

        return false;
    }
}

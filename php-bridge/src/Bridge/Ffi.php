<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Paths;
use Tallystick\Base\Scalars;
use Tallystick\FfiGateV1;
use Throwable;

/** Loads the library, or says why it cannot be loaded and what would mend that. */
final class Ffi
{
    private const ABI_VERSION = 1;

    /** Remembered, because the class is there in any case once it has been loaded. */
    private static ?bool $isPreloaded = null;

    public function __construct()
    {
        self::$isPreloaded ??= class_exists(FfiGateV1::class, false);
    }

    /** Whether PHP's settings let this request use FFI. */
    public function isAllowed(): bool
    {
        $mode = strtolower((string) ini_get('ffi.enable'));

        return (
            extension_loaded('ffi')
            && ($mode === 'preload' ? self::$isPreloaded === true || PHP_SAPI === 'cli' : Scalars::isOn($mode))
        );
    }

    /** What can be seen to be wrong without loading anything. */
    public function obstacle(): ?string
    {
        $mode = strtolower((string) ini_get('ffi.enable'));
        /* translators: %s: the value of ffi.enable. */
        $restricted = __(
            'FFI is restricted (ffi.enable=%s) in PHP’s settings. Tools → Site Health shows the lines that allow it.',
            'tallystick',
        );
        /* translators: %s: a file's path. */
        $missing = __('The library %s is missing or unreadable. Install the plugin again from its zip.', 'tallystick');

        return match (true) {
            !extension_loaded('ffi') => __(
                "PHP's FFI extension is not loaded. Add extension=ffi to php.ini (on Debian: phpenmod ffi) and restart PHP.",
                'tallystick',
            ),
            !$this->isAllowed() => sprintf($restricted, $mode === '' ? 'false' : $mode),
            Host::call('is_readable', Paths::library()) !== true => sprintf($missing, Paths::library()),
            default => null,
        };
    }

    /** @throws Failure */
    public function load(): FfiGateV1
    {
        $cause = $this->obstacle();
        if ($cause === null && !class_exists(FfiGateV1::class, false)) {
            require Paths::plugin() . '/preload.php';
        }
        foreach ($cause === null ? Binaries::library() : [] as $path) {
            try {
                $version = FfiGateV1::abiVersion($path);
                if ($version === self::ABI_VERSION) {
                    return new FfiGateV1($path);
                }
                /* translators: 1: a file's path, 2 and 3: version numbers. */
                $format = __(
                    'The library %1$s has ABI version %2$d, and the plugin needs %3$d, so they belong to different releases. Install the library that came with this plugin.',
                    'tallystick',
                );
                $cause = sprintf($format, Paths::library(), $version, self::ABI_VERSION);
            } catch (Throwable $error) {
                /* translators: 1: a file's path, 2: an error message. */
                $format = __(
                    'The file %1$s is the wrong library, or may not be loaded here (%2$s). Install the plugin again from its zip, on a disk from which programs may be run.',
                    'tallystick',
                );
                $cause = sprintf($format, Paths::library(), $error->getMessage());
            }
        }

        throw new Failure((string) $cause, Failure::UNAVAILABLE);
    }

    /** The two ways of allowing it, for php.ini and for a pool's file. */
    public static function iniLines(): string
    {
        /** @var array{name: string}|false $user */
        $user = Host::call('posix_getpwuid', (int) Host::call('fileowner', Paths::ownerModel()));

        return implode("\n", [
            '; ' . __('Add this line to php.ini, unless the FFI extension is already loaded:', 'tallystick'),
            'extension=ffi',
            '; ' . __('Then add this line to the configuration of this site’s PHP-FPM pool:', 'tallystick'),
            'php_admin_value[ffi.enable] = true',
            '; '
                . __('Or, instead of that line, run this command and add the lines below it to php.ini:', 'tallystick'),
            ';   cp ' . Host::shellWord(Paths::plugin() . '/preload.php') . ' /etc/php/tallystick-preload.php',
            'ffi.enable=preload',
            'opcache.preload=/etc/php/tallystick-preload.php',
            'opcache.preload_user=' . ($user === false || $user['name'] === 'root' ? 'www-data' : $user['name']),
        ]);
    }
}

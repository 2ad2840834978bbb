<?php

declare(strict_types=1);

namespace Tallystick\Core;

use Tallystick\FfiGateV1;
use Tallystick\Options;
use Throwable;

/** Loads the core on first use, or says why it cannot be loaded and what would mend that. */
final class Library
{
    private const ABI_VERSION = 1;

    private readonly bool $isPreloaded;
    private FfiGateV1|Failure|null $loaded = null;

    public function __construct()
    {
        $this->isPreloaded = class_exists(FfiGateV1::class, false);
    }

    /** @throws Failure */
    public function gate(): FfiGateV1
    {
        $this->loaded ??= $this->load();

        return $this->loaded instanceof Failure ? throw $this->loaded : $this->loaded;
    }

    /**
     * Why the core cannot be used, if it cannot. The library is tried once after each change of its
     * file, so that asking does not otherwise load it.
     */
    public function check(): ?string
    {
        $obstacle = $this->obstacle();
        if ($obstacle !== null) {
            return $obstacle;
        }
        $fingerprint = sprintf(
            '%d:%d:%d',
            self::ABI_VERSION,
            (int) filesize(Paths::library()),
            (int) filemtime(Paths::library()),
        );
        if (Options::peek(Options::LIBRARY) === $fingerprint) {
            return null;
        }
        $this->loaded ??= $this->load();
        if ($this->loaded instanceof Failure) {
            return $this->loaded->getMessage();
        }
        update_option(Options::LIBRARY, $fingerprint, autoload: true);

        return null;
    }

    /** What can be seen to be wrong without loading anything. */
    private function obstacle(): ?string
    {
        if (!extension_loaded('ffi')) {
            return __(
                "PHP's FFI extension is not loaded. Add extension=ffi to php.ini (on Debian: phpenmod ffi) and restart PHP.",
                'tallystick',
            );
        }
        $mode = strtolower((string) ini_get('ffi.enable'));
        if (
            $mode === 'preload' ? !$this->isPreloaded && PHP_SAPI !== 'cli' : !filter_var($mode, FILTER_VALIDATE_BOOL)
        ) {
            return sprintf(
                /* translators: 1: the value of ffi.enable, 2: a file's path. */
                __(
                    'FFI is restricted (ffi.enable=%1$s). Set ffi.enable=true for this site; or use ffi.enable=preload, copy %2$s out of the plugin folder and point opcache.preload at the copy. Then restart PHP.',
                    'tallystick',
                ),
                $mode === '' ? 'false' : $mode,
                Paths::plugin() . '/preload.php',
            );
        }
        if (!is_readable(Paths::library())) {
            return sprintf(
                /* translators: %s: a file's path. */
                __(
                    'The library %s is missing or unreadable. Build it with `make build`, or define TALLYSTICK_LIBRARY as its path.',
                    'tallystick',
                ),
                Paths::library(),
            );
        }

        return null;
    }

    private function load(): FfiGateV1|Failure
    {
        $obstacle = $this->obstacle();
        if ($obstacle !== null) {
            return new Failure($obstacle, Failure::UNAVAILABLE);
        }
        if (!class_exists(FfiGateV1::class, false)) {
            require Paths::plugin() . '/preload.php';
        }
        $path = Paths::library();
        try {
            $version = FfiGateV1::abiVersion($path);
            if ($version === self::ABI_VERSION) {
                return new FfiGateV1($path);
            }
            /* translators: 1: a file's path, 2 and 3: version numbers. */
            $format = __(
                'The library %1$s has ABI version %2$d, and the plugin needs %3$d. Install the library that came with this plugin, and restart PHP.',
                'tallystick',
            );

            return new Failure(sprintf($format, $path, $version, self::ABI_VERSION), Failure::UNAVAILABLE);
        } catch (Throwable $error) {
            /* translators: 1: a file's path, 2: an error message. */
            $format = __(
                'The file %1$s is the wrong library, or was built for another platform (%2$s). Rebuild it on this machine with `make build`, and restart PHP.',
                'tallystick',
            );

            return new Failure(sprintf($format, $path, $error->getMessage()), Failure::UNAVAILABLE);
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

use Tallystick\Base\Host;
use Tallystick\Base\WebRoot;

/** A JSON Lines file. It is opened for each batch, so it can be rotated at any time. */
final class LinesFile
{
    /** Null where the path will do. Logged text must not end up where the web server shows or runs it. */
    public static function objection(string $path): ?string
    {
        $folder = (string) Host::call('realpath', dirname($path));
        if (
            !str_starts_with($path, '/')
            || preg_match('/\.(jsonl|log)$/D', $path) !== 1
            || Host::call('is_link', $path) === true
        ) {
            return __('A file needs a full path that ends in .jsonl or .log and is not a link.', 'tallystick');
        }
        if ($folder === '') {
            return function_exists('realpath')
                ? __('The file’s folder does not exist, or PHP may not use it.', 'tallystick')
                : Undelivered::lacking('realpath');
        }
        if (WebRoot::includes($path)) {
            return __('The file must be outside the site’s folder, where no browser can fetch it.', 'tallystick');
        }

        return null;
    }

    /** @throws Undelivered */
    public static function append(string $path, string $lines): void
    {
        Undelivered::onWarning(static function () use ($path, $lines): void {
            $isNew = !file_exists($path);
            /** @var int|false $mask */
            $mask = Host::call('umask', 0o007);
            try {
                $file = fopen($path, 'a+b');
            } finally {
                if (is_int($mask)) {
                    Host::call('umask', $mask);
                }
            }
            if ($isNew && $mask === false) {
                Host::call('chmod', $path, 0o660);
            }
            if ($file === false || !self::write($file, $lines)) {
                throw new Undelivered(__('The file could not be written completely.', 'tallystick'));
            }
        });
    }

    /** @param resource $file */
    private static function write($file, string $lines): bool
    {
        // Only other sites that share the file are kept out by this, so it can do without.
        Host::call('flock', $file, LOCK_EX);
        // A write that was cut short has left half a line.
        $text = fseek($file, -1, SEEK_END) === 0 && fread($file, 1) !== "\n" ? "\n{$lines}" : $lines;

        return (
            fwrite($file, $text) === strlen($text)
            && (!function_exists('fsync') || Host::call('fsync', $file) === true)
        );
    }
}

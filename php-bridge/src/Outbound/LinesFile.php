<?php

declare(strict_types=1);

namespace Tallystick\Outbound;

use Tallystick\Core\RequestContext;

/** A JSON Lines file. It is opened for each batch, so it can be rotated at any time. */
final class LinesFile
{
    /** Null where the path will do. Logged text must not end up where the web server shows or runs it. */
    public static function objection(string $path): ?string
    {
        $folder = realpath(dirname($path));
        if (!str_starts_with($path, '/') || preg_match('/\.(jsonl|log)$/D', $path) !== 1 || is_link($path)) {
            return __('A file needs a full path that ends in .jsonl or .log and is not a link.', 'tallystick');
        }
        if ($folder === false) {
            return __('The file’s folder does not exist.', 'tallystick');
        }
        $served = [
            (string) constant('ABSPATH'),
            (string) constant('WP_CONTENT_DIR'),
            (string) RequestContext::server('DOCUMENT_ROOT'),
        ];
        foreach (array_filter(array_map(realpath(...), array_diff($served, ['']))) as $root) {
            if (str_starts_with("{$folder}/", "{$root}/")) {
                return __('The file must be outside the site’s folder, where no browser can fetch it.', 'tallystick');
            }
        }

        return null;
    }

    /** @throws Undelivered */
    public static function append(string $path, string $lines): void
    {
        Undelivered::onWarning(static function () use ($path, $lines): void {
            $mask = umask(0o007);
            try {
                $file = fopen($path, 'a+b');
            } finally {
                umask($mask);
            }
            $isLocked = $file !== false && flock($file, LOCK_EX);
            // A write that was cut short has left half a line.
            $text = $isLocked && fseek($file, -1, SEEK_END) === 0 && fread($file, 1) !== "\n" ? "\n{$lines}" : $lines;
            if (!$isLocked || fwrite($file, $text) !== strlen($text) || !fsync($file)) {
                throw new Undelivered(__('The file could not be written to its end.', 'tallystick'));
            }
        });
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Setup\Health;

use Tallystick\Base\Folders;
use Tallystick\Base\Host;
use Tallystick\Base\Paths;
use Tallystick\Base\WebRoot;
use WP_Error;

/**
 * Finds out what the web server hands out, by asking it for a harmless twin of a file. The real
 * one never travels.
 */
final class Exposure
{
    private const SECONDS = 3;

    private ?bool $isReachable = null;

    /** Whether a visitor would get a file of this name in this folder. Null where that cannot be found out. */
    public function handsOut(string $path, string $guard = Folders::GUARD): ?bool
    {
        $name = basename($path);
        $twin = sprintf(
            '%s/%sprobe-%s%s',
            dirname($path),
            str_starts_with($name, '.ht') ? '.ht' : '',
            bin2hex(random_bytes(8)),
            (string) strrchr(ltrim($name, '.'), '.'),
        );
        $url = WebRoot::urlOf($twin);
        if ($url === null) {
            return false;
        }
        $mark = bin2hex(random_bytes(16));
        $isPlaced =
            $this->isReachable()
            && Folders::make(dirname($twin))
            && Host::call('file_put_contents', $twin, $guard . $mark) !== false;
        $body = $isPlaced ? self::fetch($url) : null;
        Host::call('unlink', $twin);

        return $body === null ? null : str_contains($body, $mark);
    }

    /** Whether a key file may be made where the site's settings put it. */
    public function isKeyPlaceSafe(): bool
    {
        $file = Paths::keyFile();
        if (Host::call('file_exists', $file) === true || !WebRoot::includes($file)) {
            return true;
        }

        return !($this->handsOut($file) ?? Paths::keyNeedsConsent()) && str_ends_with($file, '.php');
    }

    /**
     * @param array<string, string> $form
     * @return string|null The body, whatever the status. Null where nothing answered.
     */
    public static function fetch(string $url, array $form = [], int $seconds = self::SECONDS): ?string
    {
        $response = wp_remote_request($url, [
            'method' => $form === [] ? 'GET' : 'POST',
            'body' => $form === [] ? null : $form,
            'timeout' => $seconds,
            'limit_response_size' => 1 << 16,
            // As in WordPress's own requests to itself.
            'sslverify' => apply_filters('https_local_ssl_verify', false, $url) === true,
        ]);

        return $response instanceof WP_Error ? null : wp_remote_retrieve_body($response);
    }

    /** A password prompt or a firewall in front of the site would make every file look safe. */
    private function isReachable(): bool
    {
        return $this->isReachable ??= str_starts_with((string) self::fetch(includes_url('images/blank.gif')), 'GIF8');
    }
}

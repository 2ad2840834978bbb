<?php

declare(strict_types=1);

namespace Tallystick\Base;

/** Which of the server's files have a web address. */
final class WebRoot
{
    /** Null for a path outside every folder that the site is served from. The file need not exist. */
    public static function urlOf(string $path): ?string
    {
        foreach (self::roots() as [$root, $url]) {
            // Both as written and with links followed: a link may lead into a served folder, or out of one.
            foreach ([[$path, $root], [self::resolved($path), self::resolved($root)]] as [$file, $folder]) {
                if ($folder !== '' && str_starts_with("{$file}/", "{$folder}/") && !str_contains($file, '/../')) {
                    $steps = explode('/', substr($file, strlen($folder)));

                    return untrailingslashit($url) . implode('/', array_map(rawurlencode(...), $steps));
                }
            }
        }

        return null;
    }

    public static function includes(string $path): bool
    {
        return self::urlOf($path) !== null;
    }

    /** @return list<array{string, string}> Folders and their addresses, the innermost first. */
    private static function roots(): array
    {
        $wordpress = untrailingslashit((string) Constants::text('ABSPATH'));
        $below = untrailingslashit((string) wp_parse_url(site_url(), PHP_URL_PATH));
        $origin = (string) preg_replace('~^(\w+://[^/]+).*~s', '$1', site_url());

        return [
            [Paths::uploads(), content_url('uploads')],
            [Paths::content(), content_url()],
            [$wordpress, site_url()],
            // WP-CLI has no document root, but that of WordPress in a subfolder follows from its address.
            [$below !== '' && str_ends_with($wordpress, $below) ? substr($wordpress, 0, -strlen($below)) : '', $origin],
            [untrailingslashit((string) RequestContext::server('DOCUMENT_ROOT')), $origin],
        ];
    }

    private static function resolved(string $path): string
    {
        /** @var string|false $real */
        $real = $path === '' ? '' : Host::call('realpath', $path);

        return match (true) {
            is_string($real) => $real,
            dirname($path) === $path => $path,
            default => self::resolved(dirname($path)) . '/' . basename($path),
        };
    }
}

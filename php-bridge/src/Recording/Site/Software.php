<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

/**
 * The plugins, the themes and the WordPress that are on the disk.
 *
 * @phpstan-import-type Listing from Inventory
 */
final class Software
{
    /** @return Listing From the files, past every cache. */
    public static function listing(): array
    {
        $root = (string) constant('ABSPATH');
        require_once "{$root}wp-admin/includes/plugin.php";
        wp_cache_delete('plugins', 'plugins');
        /** @var array<string, array{Name: string, Version: string}> $plugins */
        $plugins = get_plugins();
        /** @var array<array-key, array{theme_file: string, theme_root: string}>|false $folders */
        $folders = search_theme_directories(true);
        $themes = [];
        foreach ($folders === false ? [] : $folders as $theme => $folder) {
            $style = "{$folder['theme_root']}/{$folder['theme_file']}";
            /** @var array{name?: string, version?: string} $header */
            $header = is_file($style) ? get_file_data($style, ['name' => 'Theme Name', 'version' => 'Version']) : [];
            $themes[$theme] = [$header['name'] ?? '', $header['version'] ?? ''];
        }
        $version = [];
        preg_match(
            '/^\$wp_version\s*=\s*\'([^\']+)/m',
            (string) file_get_contents("{$root}wp-includes/version.php"),
            $version,
        );

        return [
            'plugin' => array_map(static fn(array $plugin): array => [$plugin['Name'], $plugin['Version']], $plugins),
            'theme' => $themes,
            'core' => ['wordpress' => ['WordPress', $version[1] ?? '']],
        ];
    }
}

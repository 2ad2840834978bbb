<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Signed;
use WP_Error;

/**
 * Plugins, themes and WordPress itself being installed, updated and deleted. The files are compared
 * with the last list of them, which also finds what was changed past WordPress, by FTP or a deployment.
 *
 * @phpstan-type Listing array<string, array<array-key, array{string, string}>> By kind and id: name and version.
 */
final class Inventory extends Collector
{
    protected const FAMILY = 'core';

    public const OPTION = 'tallystick_inventory';

    /** Each is a family of its own. */
    private const KINDS = ['plugin', 'theme', 'core'];

    private bool $expectsDeletion = false;

    public function changed(): void
    {
        $this->compare([]);
    }

    public function expectDeletion(): void
    {
        $this->survey();
        $this->expectsDeletion = true;
    }

    public function finishDeletion(): void
    {
        if ($this->expectsDeletion) {
            $this->changed();
        }
    }

    /** Logs what has changed with nobody seen to do it. */
    public function survey(): void
    {
        $this->compare(null);
    }

    /** @param array<string, mixed> $about */
    public function installed(mixed $result, array $about): void
    {
        $kind = (string) ($about['type'] ?? array_key_first(array_intersect_key($about, array_flip(self::KINDS))));
        if (!in_array($kind, self::KINDS, strict: true)) {
            return;
        }
        if (!$result instanceof WP_Error) {
            $this->compare([$kind => (string) (Items::of($result)['destination_name'] ?? '')]);

            return;
        }
        $id = is_string($about[$kind] ?? null) ? $about[$kind] : null;
        Network::onSite(fn(): mixed => $this->reporter->of($kind)->report(
            $id === null ? "{$kind}_installed" : "{$kind}_updated",
            [$kind, $id, null],
            [
                'outcome' => 'failure',
                'metadata' => ['reason' => $result->get_error_code()],
            ],
        ));
    }

    /** @param array<string, string>|null $replaced The folder just written, by kind; null where this request changed nothing. */
    private function compare(?array $replaced): void
    {
        /** @var Listing|null $old */
        $old = Network::onSite(static fn(): ?array => Signed::option(self::OPTION));
        $new = self::listing();
        foreach ($old === null ? [] : self::KINDS as $kind) {
            foreach (array_keys(($old[$kind] ?? []) + $new[$kind]) as $id) {
                [$was, $is] = [$old[$kind][$id] ?? null, $new[$kind][$id] ?? null];
                if (
                    ($was[1] ?? null) !== ($is[1] ?? null)
                    || strtok((string) $id, '/') === ($replaced[$kind] ?? null)
                ) {
                    Network::onSite(fn(): mixed => $this->report(
                        $kind,
                        (string) $id,
                        [$was, $is],
                        $replaced === null ? ['found' => true] : null,
                    ));
                }
            }
        }
        Network::onSite(static fn(): mixed => Signed::keep(self::OPTION, $new));
    }

    /**
     * @param array{array{string, string}|null, array{string, string}|null} $states
     * @param array<string, true>|null $found For a change whose maker is not known.
     */
    private function report(string $kind, string $id, array $states, ?array $found): void
    {
        [$was, $is] = $states;
        $action = $kind . match (null) {
            $was => '_installed',
            $is => '_deleted',
            default => '_updated',
        };
        $subject = [$kind, $id, $is[0] ?? $was[0] ?? null];
        $more = ['whole' => [$was[1] ?? null, $is[1] ?? null], 'metadata' => $found];
        if ($found === null) {
            $this->reporter->of($kind)->report($action, $subject, $more);
        } elseif (Gate::isOn($kind)) {
            $this->reporter->of($kind)->insist($action, $subject, $more, ['route' => 'inventory']);
        }
    }

    /** @return Listing From the files, past every cache. */
    private static function listing(): array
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

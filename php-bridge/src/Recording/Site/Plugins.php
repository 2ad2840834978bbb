<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Actor;

/** Plugins that are switched on or off. The option tells of all, whereas WordPress has a way to skip its hooks. */
final class Plugins extends Collector
{
    protected const FAMILY = 'plugin';

    public function saved(string $option, mixed $old, mixed $new): void
    {
        $isNetwork = $option !== 'active_plugins';
        $field = $isNetwork ? 'network' : 'active';
        [$before, $after] = [SiteState::plugins($old, $field), SiteState::plugins($new, $field)];
        $changes = [
            'plugin_deactivated' => array_diff($before, $after),
            'plugin_activated' => array_diff($after, $before),
        ];
        foreach ($changes as $action => $changed) {
            foreach ($changed as $file) {
                $path = (string) constant('WP_PLUGIN_DIR') . "/{$file}";
                /** @var array{name?: string, version?: string} $header */
                $header = validate_file($file) === 0 && is_file($path)
                    ? get_file_data($path, ['name' => 'Plugin Name', 'version' => 'Version'])
                    : [];
                // WordPress switches off a plugin that it cannot find, as soon as anyone opens the list of plugins.
                $actor =
                    $action === 'plugin_deactivated' && ($header['name'] ?? '') === ''
                        ? Actor::wordPress('plugin_missing')
                        : Actor::now();
                $actor->act(fn(): mixed => $this->reporter->report(
                    $action,
                    ['plugin', $file, $header['name'] ?? null],
                    [
                        'metadata' => ['version' => $header['version'] ?? null, 'network' => $isNetwork],
                        'state' => ["plugin:{$file}" => [$field => $action === 'plugin_activated' ? '1' : '']],
                    ],
                ));
            }
        }
    }
}

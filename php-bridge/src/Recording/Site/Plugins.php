<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Items;
use Tallystick\Base\Paths;

/** Plugins that are switched on or off. The option tells of all, whereas WordPress has a way to skip its hooks. */
final class Plugins extends Collector
{
    protected const FAMILY = 'plugin';

    public function saved(string $option, mixed $old, mixed $new): void
    {
        $isNetwork = $option !== 'active_plugins';
        $files = static fn(mixed $value): array => array_filter(
            $isNetwork ? array_keys(Items::of($value)) : Items::of($value),
            is_string(...),
        );
        // Tallystick tells of itself.
        $own = [plugin_basename(Paths::plugin() . '/tallystick.php')];
        $changes = [
            'plugin_deactivated' => array_diff($files($old), $files($new), $own),
            'plugin_activated' => array_diff($files($new), $files($old), $own),
        ];
        foreach ($changes as $action => $changed) {
            foreach ($changed as $file) {
                $path = (string) constant('WP_PLUGIN_DIR') . "/{$file}";
                /** @var array{name?: string, version?: string} $header */
                $header = validate_file($file) === 0 && is_file($path)
                    ? get_file_data($path, ['name' => 'Plugin Name', 'version' => 'Version'])
                    : [];
                $this->reporter->report(
                    $action,
                    ['plugin', $file, $header['name'] ?? null],
                    ['metadata' => ['version' => $header['version'] ?? null, 'network' => $isNetwork]],
                );
            }
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Input;

/** The plugin and theme file editors. They have no hook, and may undo a save, so the file is read before and after. */
final class FileEditor extends Collector
{
    protected const FAMILY = 'file_editor';

    /** @var array{string, string, string, string, string}|null Kind, owner, file, path and text. */
    private ?array $opened = null;

    public function saving(): void
    {
        [$file, $plugin, $theme] = array_map(Input::postedText(...), ['file', 'plugin', 'theme']);
        [$kind, $owner, $folder] = $plugin === ''
            ? ['theme', $theme, get_theme_root($theme) . "/{$theme}"]
            : ['plugin', $plugin, (string) constant('WP_PLUGIN_DIR')];
        $path = "{$folder}/{$file}";
        if (
            $owner === ''
            || validate_file("{$owner}/{$file}") !== 0
            || !current_user_can("edit_{$kind}s")
            || !is_file($path)
        ) {
            return;
        }
        $this->opened = [$kind, $owner, $file, $path, (string) file_get_contents($path)];
    }

    public function compare(): void
    {
        if ($this->opened === null) {
            return;
        }
        [$kind, $owner, $file, $path, $old] = $this->opened;
        $new = (string) file_get_contents($path);
        if ($new !== $old) {
            $this->reporter->report(
                'file_edited',
                [$kind, $owner, $file],
                ['code' => [$old, $new], 'metadata' => ['bytes' => [strlen($old), strlen($new)]]],
            );
        }
    }
}

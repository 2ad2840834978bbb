<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Input;

/** The plugin and theme file editors. They have no hook, and may undo a save, so the file is read before and after. */
final class FileEditor
{
    public function __construct(
        private readonly Reporter $reporter,
    ) {}

    public function listen(): void
    {
        foreach (['wp_ajax_edit-theme-plugin-file', 'load-plugin-editor.php', 'load-theme-editor.php'] as $hook) {
            $this->reporter->on($hook, $this->saving(...), 0);
        }
    }

    private function saving(): void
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
        $old = (string) file_get_contents($path);
        $this->reporter->on(
            'shutdown',
            function () use ($kind, $owner, $file, $path, $old): void {
                $new = (string) file_get_contents($path);
                if ($new !== $old) {
                    $this->reporter->report(
                        'file_edited',
                        [$kind, $owner, $file],
                        ['code' => [$old, $new], 'metadata' => ['bytes' => [strlen($old), strlen($new)]]],
                    );
                }
            },
            0,
        );
    }
}

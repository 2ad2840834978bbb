<?php

/** Plugin Name: A portal with assets, on which each request runs one contender */

declare(strict_types=1);

namespace Tallystick\Benches;

// Held until PHP has finished with the request, so that work after the response is counted.
if (PHP_SAPI !== 'cli') {
    define('PORTAL_BUSY', fopen(dirname(ABSPATH) . '/run/busy', 'c'));
    flock(PORTAL_BUSY, LOCK_SH);
}

if (array_key_exists('HTTP_X_COUNT_FILES', $_SERVER)) {
    add_action(
        'shutdown',
        static fn(): mixed => file_put_contents(
            dirname(ABSPATH) . '/run/files',
            implode("\n", preg_grep('~/wp-content/plugins/~', get_included_files())),
        ),
        PHP_INT_MAX,
    );
}

define('CONTENDER', explode(':', $_SERVER['HTTP_X_CONTENDER'] ?? (string) getenv('CONTENDER')) + ['', '']);
if (CONTENDER[0] !== '') {
    define('TALLYSTICK_TRANSPORT', CONTENDER[0]);
    define('TALLYSTICK_HELPER_SECONDS', 3600);
    add_filter('option_active_plugins', static fn(): array => array_filter([CONTENDER[1]]));
} elseif (PHP_SAPI !== 'cli') {
    add_filter('option_active_plugins', '__return_empty_array');
}

add_action(
    'init',
    static function (): void {
        foreach (['asset', 'location', 'client'] as $type) {
            register_post_type($type, ['public' => true, 'label' => ucfirst($type), 'supports' => ['title', 'editor']]);
        }
        foreach (['asset', 'location'] as $type) {
            register_taxonomy("{$type}-category", $type, ['hierarchical' => true]);
        }
    },
    5,
);

add_action('save_post_asset', static function (int $id): void {
    foreach (filter_input(INPUT_POST, 'portal', FILTER_DEFAULT, FILTER_REQUIRE_ARRAY) ?? [] as $key => $value) {
        update_post_meta($id, $key, wp_slash($value));
    }
});

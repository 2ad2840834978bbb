<?php

/** Plugin Name: Private site: mail goes to files, and nothing is asked of other hosts */

declare(strict_types=1);

add_filter(
    'pre_wp_mail',
    static function (mixed $_sent, array $mail): bool {
        $file = sprintf('%s/mail/%.6f-%s.json', dirname(ABSPATH), microtime(true), bin2hex(random_bytes(3)));

        return file_put_contents($file, json_encode($mail, JSON_PRETTY_PRINT | JSON_INVALID_UTF8_SUBSTITUTE)) !== false;
    },
    10,
    2,
);

// Blocked update checks would each leave a warning in the log.
foreach (['_maybe_update_core', '_maybe_update_plugins', '_maybe_update_themes'] as $check) {
    remove_action('admin_init', $check);
}
foreach (['load-plugins.php', 'load-update.php', 'load-update-core.php'] as $screen) {
    remove_action($screen, 'wp_update_plugins');
}
add_filter('pre_option_show_avatars', '__return_zero');

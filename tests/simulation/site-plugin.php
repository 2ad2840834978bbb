<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/* Plugin Name: The simulation's part on the site: it tells the triggers who acts, runs acts, and makes trouble */

const AFTER_A_WRITE = [
    'added_post_meta',
    'updated_post_meta',
    'deleted_post_meta',
    'post_updated',
    'save_post',
    'set_object_terms',
    'deleted_post',
    'updated_option',
    'added_user_meta',
    'updated_user_meta',
    'profile_update',
    'edited_term',
    'created_term',
    'added_term_relationship',
    'add_attachment',
    'set_user_role',
    'deleted_user_meta',
];

const BEFORE_A_WRITE = [
    'before_delete_post',
    'delete_post',
    'pre_post_update',
    'update_post_meta',
    'delete_user',
    'pre_delete_term',
    'update_option',
    'update_user_meta',
];

// Past $wpdb, so that no plugin sees it.
add_action(
    'set_current_user',
    static fn() => $GLOBALS['wpdb']->dbh->query('SET @actor = ' . get_current_user_id()),
    PHP_INT_MIN,
);

if (($_SERVER['QUERY_STRING'] ?? null) === 'act') {
    add_action(
        'wp_loaded',
        static function (): void {
            $asked = json_decode(file_get_contents('php://input'), true);
            wp_set_current_user(username_exists($asked['user']));
            require $asked['script'];
            exit();
        },
        PHP_INT_MAX,
    );
}

function pause(float $leastSeconds): void
{
    $file = dirname(ABSPATH) . '/run/paused';
    $started = microtime(true);
    touch($file);
    // The other act may be waiting for a lock of this one's.
    while (file_exists($file) && microtime(true) < ($started + 3) || microtime(true) < ($started + $leastSeconds)) {
        usleep(2000);
        clearstatcache();
    }
}

/** Calls $trouble at the $turn-th of these hooks, leaving out those that only Tallystick or a login causes. */
function at_hook(array $hooks, int $turn, \Closure $trouble): void
{
    $listener = static function (mixed ...$values) use (&$turn, $trouble): void {
        $names = implode(' ', array_filter($values, static fn($value) => is_string($value) && strlen($value) < 200));
        if (
            preg_match('/tallystick(?!_(redacted|exempt)_keys)|transient|_application_passwords|^cron/', $names) !== 1
            && --$turn === 0
        ) {
            $trouble();
        }
    };
    foreach ($hooks as $hook) {
        add_action($hook, $listener, 10, 3);
    }
}

function fail_read(int $turn): void
{
    add_filter('query', static function (string $sql) use (&$turn): string {
        $callers = array_column((new \Exception())->getTrace(), 'file');
        $caller = current(preg_grep('~/(class-wpdb|wp-db|plugin|class-wp-hook)\.php$~', $callers, PREG_GREP_INVERT));
        $isOurs = str_contains($caller, '/plugins/tallystick/') && str_starts_with($sql, 'SELECT');

        return $isOurs && --$turn === 0 ? 'SELECT * FROM the_simulation_fails_this_read' : $sql;
    });
}

// Only the first request of a step finds the file.
$troubleFile = dirname(ABSPATH) . '/run/trouble';
if (is_file($troubleFile)) {
    [$trouble, $turn] = json_decode(file_get_contents($troubleFile));
    unlink($troubleFile);
    match ($trouble) {
        'overlap' => at_hook(AFTER_A_WRITE, $turn, static fn() => pause(0)),
        'slow' => add_action('wp_loaded', static fn() => pause(1.1)),
        'kill' => at_hook([...AFTER_A_WRITE, ...BEFORE_A_WRITE], $turn, static fn() => posix_kill(getmypid(), 9)),
        'exit' => at_hook([...AFTER_A_WRITE, ...BEFORE_A_WRITE], $turn, static fn() => exit()),
        'failed-read' => fail_read($turn),
        default => null,
    };
}

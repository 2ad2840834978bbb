<?php

// Makes logging calls as fast as it can. Takes their number, and after how many to flush (0 for at the end only).

declare(strict_types=1);

namespace Tallystick\Benches;

[$calls, $perSave] = array_map(intval(...), $args);
$isOurs = function_exists('tallystick_flush');
$log = match (true) {
    $isOurs => static fn(int $asset, string $field, string $old, string $new): mixed => track_asset_activity(
        $asset,
        'field_change',
        $field,
        $old,
        $new,
    ),
    function_exists(__NAMESPACE__ . '\log_row') => log_row(...),
    default => require WP_PLUGIN_DIR . '/' . dirname(CONTENDER[1]) . '/bench-call.php',
};
$flush = $isOurs ? tallystick_flush(...) : static fn(): bool => true;
$resident = static fn(): int => (int) explode('RssAnon:', file_get_contents('/proc/self/status'))[1];
$assets = get_posts(['post_type' => 'asset', 'numberposts' => 100, 'fields' => 'ids']);
while (count($assets) < 100) {
    $assets[] = wp_insert_post(['post_type' => 'asset', 'post_title' => 'Switch', 'post_status' => 'publish']);
}
[$run, $early, $waits] = [bin2hex(random_bytes(4)), 0, array_fill(0, intdiv($calls, max(1, $perSave)), 0)];
$flush();
usleep(max(0, (int) (((float) getenv('BEGIN_AT') - microtime(true)) * 1e6)));

$start = microtime(true);
$began = hrtime(true);
for ($call = 1; $call <= $calls; $call++) {
    $log($assets[intdiv($call, 10) % 100], 'serial', "{$run}-" . ($call - 1), "{$run}-{$call}");
    if ($call === intdiv($calls, 10)) {
        $early = $resident();
    }
    if (($call % max(1, $perSave)) === 0) {
        $perSave > 0 && $flush();
        [$waits[intdiv($call, max(1, $perSave)) - 1], $began] = [hrtime(true) - $began, hrtime(true)];
    }
}
$flush();
[$end, $late] = [microtime(true), $resident()];

sort($waits);
echo
    json_encode([
        'start' => $start,
        'end' => $end,
        'last' => "{$run}-{$calls}",
        'growth_kb' => $late - $early,
        'p99_ms' => $waits[(int) (0.99 * count($waits))] / 1e6,
    ])
;

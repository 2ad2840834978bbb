<?php

declare(strict_types=1);

namespace Tallystick\Tests;

// `make soak`, with FFI and without. It exits with 1 unless all is well. SHARE=0.1 runs a tenth of it.
require __DIR__ . '/../bootstrap.php';

const MOST_GROWTH_KB = 1024;

$share = getenv('SHARE') === false ? 1 : (float) getenv('SHARE');
[$changes, $requests, $isWell] = [(int) (100_000 * $share), (int) (50_000 * $share), true];
foreach (['--ffi=true', '--ffi=off'] as $way) {
    $site = Site::apart($way, '--workers=12');
    $result = Soak::faults($site, $changes);
    $site->stop();
    echo "{$way} ", json_encode($result), "\n";
    $isWell =
        $isWell
        && [$result['lost'], $result['doubled'], $result['disk_was_full'], $result['verifies']] === [0, 0, true, true];

    $site = Site::apart($way, '--workers=1');
    [$early, $late] = Soak::flatness($site, $requests);
    $site->stop();
    echo "{$way} ", json_encode($early), "\n{$way} ", json_encode($late), "\n";
    $isWell =
        $isWell
        && ($late['memory_kb'] - $early['memory_kb']) < MOST_GROWTH_KB
        && [$late['entries'], $late['descriptors'], $late['connections']] === [
            $requests,
            $early['descriptors'],
            0,
        ];
}
exit($isWell ? 0 : 1);

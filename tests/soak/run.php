<?php

declare(strict_types=1);

namespace Tallystick\Tests;

// `make soak`. Give "faults" or "flatness" to run one half. It exits with 1 unless all is well.

require __DIR__ . '/../bootstrap.php';

const CHANGES = 100_000;

const REQUESTS = 50_000;

const MOST_GROWTH_KB = 1024;

$isWell = true;
if (($argv[1] ?? 'faults') === 'faults') {
    $result = Soak::faults(Site::with('--workers=12'), CHANGES);
    echo json_encode($result), "\n";
    $isWell = [$result['lost'], $result['doubled'], $result['disk_was_full'], $result['verifies']] === [
        0,
        0,
        true,
        true,
    ];
}
if (($argv[1] ?? 'flatness') === 'flatness') {
    [$early, $late] = Soak::flatness(Site::with('--workers=1'), REQUESTS);
    echo json_encode($early), "\n", json_encode($late), "\n";
    $isWell =
        $isWell
        && ($late['memory_kb'] - $early['memory_kb']) < MOST_GROWTH_KB
        && [$late['entries'], $late['descriptors'], $late['connections']] === [
            REQUESTS,
            $early['descriptors'],
            $early['connections'],
        ];
}

exit($isWell ? 0 : 1);

<?php

declare(strict_types=1);

namespace Tallystick\Benches;

// `make bench`. PARTS names some of the parts below, and PEERS the folders of other plugins.

require __DIR__ . '/../tests/bootstrap.php';
foreach ([
    'TestSite',
    'Report',
    'Processes',
    'Requests',
    'Calls',
    'Streams',
    'Imports',
    'Reading',
    'Galera',
] as $class) {
    require __DIR__ . "/{$class}.php";
}

$words = static fn(string $variable): array => array_filter(preg_split('/[\s,]+/', (string) getenv($variable)));
$parts = [
    'requests' => Requests::run(...),
    'calls' => Calls::run(...),
    'streams' => Streams::run(...),
    'import' => Imports::run(...),
    'reading' => Reading::run(...),
    'galera' => Galera::run(...),
];
$chosen = $words('PARTS') === [] ? array_keys($parts) : $words('PARTS');
if (array_diff($chosen, array_keys($parts)) !== []) {
    fwrite(STDERR, 'PARTS may name: ' . implode(', ', array_keys($parts)) . "\n");
    exit(2);
}
$testSite = new TestSite($words('PEERS'));
Report::line($testSite->describe());
foreach ($chosen as $part) {
    $before = Report::processorTicks();
    $parts[$part]($testSite);
    Report::stolenSince($before);
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

// `make simulate`, which docs/developer/simulation.md explains. It exits with 1 if a law is broken.
require __DIR__ . '/../bootstrap.php';

$choice = static fn(string $name): ?string => in_array(getenv($name), [false, ''], true) ? null : getenv($name);
$options = [
    ...($choice('WAY') === 'helper' ? ['--ffi=off'] : []),
    ...($choice('NETWORK') === null ? [] : ['--multisite']),
];
$plugin = $choice('PLUGIN') === null ? [] : ['--plugin=' . realpath($choice('PLUGIN'))];

$plans = [];
foreach (explode(',', $choice('SEED') ?? (string) random_int(1, 999_999)) as $range) {
    $ends = explode('-', $range);
    foreach (range((int) $ends[0], (int) end($ends)) as $seed) {
        $plans["Seed {$seed}"] = Step::drawn(
            $seed,
            (int) ($choice('STEPS') ?? 100),
            explode(',', $choice('WITHOUT') ?? ''),
        );
    }
}
if ($choice('REPLAY') !== null) {
    $plans = ['The replay' => array_map(Step::parse(...), preg_split('/\s+/', trim($choice('REPLAY'))))];
}

$venue = new Venue([...$options, ...$plugin], $choice('REDIS'));
$twin = new Venue([...$options, '--plugin=none'], $choice('REDIS'));

/** Gives the run, and what it broke. */
$attempt = static function (array $steps) use ($venue, $twin): array {
    $run = new Run($venue, $twin);
    try {
        $run->play($steps);
    } catch (Broken $broken) {
        return [$run, $broken];
    }

    return [$run, null];
};

$isWell = true;
foreach ($plans as $name => $steps) {
    [$run, $broken] = $attempt($steps);
    if ($broken === null) {
        printf("%s: every law held for %d steps.\n", $name, count($steps));
        continue;
    }
    $isWell = false;
    printf("%s: the law “%s” broke at step %d.\n", $name, $broken->law, count($run->story));
    $stillBreaks = static function (array $fewer) use ($attempt, &$run, &$broken): bool {
        [$shorter, $again] = $attempt($fewer);
        if ($again?->law !== $broken->law) {
            return false;
        }
        [$run, $broken] = [$shorter, $again];

        return true;
    };
    Shortener::shorten(array_slice($steps, 0, count($run->story)), $stillBreaks, (int) ($choice('SHORTEN') ?? 300));
    echo "{$broken->getMessage()}\n";
    foreach (array_slice($run->story, -5) as $lines) {
        echo '  ', implode("\n      ", $lines), "\n";
    }
    printf("To repeat it, add REPLAY='%s'\n\n", implode(' ', array_column($run->story, 0)));
}
exit($isWell ? 0 : 1);

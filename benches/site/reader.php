<?php

// Times what the screens ask of a log with that many entries, as `Reading` fills it.

declare(strict_types=1);

namespace Tallystick\Benches;

use WP_REST_Request;

$size = (int) $args[0];
$day = static fn(int $seq): string => gmdate('Y-m-d', strtotime('2020-01-01 UTC') + (int) ($seq * 8.64));
$ask = static function (string $route, array $query): array {
    $request = new WP_REST_Request('GET', $route);
    $request->set_query_params($query);

    return rest_do_request($request)->get_data();
};
// As the log screen does: it goes on until its page is full, or the log is through.
$page = static fn(array $query, int $expected = 20): callable => static function () use (
    $ask,
    $query,
    $expected,
): bool {
    [$found, $slice] = [0, ['next' => $query['cursor'] ?? null]];
    do {
        $slice = $ask('/tallystick-screens/v1/rows', array_filter(['cursor' => $slice['next'], 'limit' => 20 - $found]
        + $query));
        $found += $slice['count'];
    } while ($found < 20 && $slice['next'] !== null);

    return $found === $expected;
};
add_filter('tallystick_records_of_clients', static fn(): array => range(1000, 1099));
$queries = [
    'First page' => $page([]),
    'A deep page' => $page(['cursor' => 5000]),
    'An old record’s history' => $page(['log' => 'asset', 'type' => 'asset', 'object' => '1042']),
    'One field of an old record' => $page(['record' => 'asset:1042', 'field_name' => 'serial']),
    'One field of all records' => $page(['field_name' => 'serial']),
    'A client with 100 old records' => $page(['client' => '999']),
    'The dashboard widget' => static fn(): bool => (
        substr_count($ask('/tallystick-screens/v1/widget', [])['html'], 'tallystick-act ') === 5
    ),
    'Filter: object' => $page(['object' => '1042']),
    'Filter: actor' => $page(['actor' => '7']),
    'Filter: an actor without entries' => $page(['actor' => '99'], 0),
    'Filter: a rare action' => $page(['event' => 'archived']),
    'Filter: a log without entries' => $page(['log' => 'location'], 0),
    'Filter: one old day' => $page(['since' => $day(50_000), 'until' => $day(50_000)]),
    'Filter: until an old day' => $page(['until' => $day(500_000)]),
    'Filter: since a week ago' => $page(['since' => $day($size - 70_000)]),
    'Statistics of the last week' => static fn(): bool => (
        $ask('/tallystick/v1/stats', ['since' => $day($size - 70_000), 'until' => $day($size - 10_000)])['total']
        === 70_000
    ),
];
$times = [];
foreach ($queries as $name => $query) {
    for ($run = 0; $run < 9; $run++) {
        $start = hrtime(true);
        $query() || throw new \RuntimeException("{$name} found something else.");
        $times[$name][] = (hrtime(true) - $start) / 1e6;
    }
}
echo json_encode($times);

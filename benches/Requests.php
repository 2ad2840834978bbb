<?php

declare(strict_types=1);

namespace Tallystick\Benches;

use Tallystick\Tests\Browser;

/** An admin request that changes a title and nine fields, and a page that logs nothing. */
final class Requests
{
    private const WARM_UP = 5;
    private const ROUNDS = 200;
    private const FIELDS = [
        'asset_type',
        'condition',
        'ip_address',
        'mac_address',
        'primary_contact_name',
        'primary_contact_email',
        'primary_contact_phone',
        'service_notes',
        'status',
    ];

    public static function run(TestSite $testSite): void
    {
        [$site, $admin] = [$testSite->site, (new Browser($testSite->site))->logIn()];
        [$edits, $views, $values, $waits] = [[], [], [], []];
        foreach (array_keys($testSite->contenders) as $name) {
            $headers = $testSite->headers($name);
            $id = $site->web(
                'wp_set_current_user(1); return wp_insert_post(["post_type" => "asset", "post_title" => "Switch", "post_status" => "publish"]);',
                $headers,
            );
            $form = $admin->get("/wp-admin/post.php?post={$id}&action=edit", $testSite->headers(TestSite::NONE))->form(
                "//form[@id='post']",
            );
            $edits[$name] = static function () use ($admin, $form, $headers, $name, &$values, &$waits): void {
                $values[$name] = array_map(static fn(): string => bin2hex(random_bytes(8)), array_flip(self::FIELDS));
                $saved = $admin->post(
                    '/wp-admin/post.php',
                    ['save' => 'Update', 'post_title' => uniqid('Switch '), 'portal' => $values[$name]] + $form,
                    $headers,
                );
                $waits[$name][] = 1000 * $saved->seconds;
                TestSite::insist(
                    str_contains((string) $saved->header('Location'), 'message=1'),
                    "{$name} did not save: {$saved->status} {$saved->header('Location')}",
                );
            };
            $testSite->introduce($name, static function () use ($admin, $headers, $edits, $name): void {
                // A plugin may answer its first admin page with a welcome.
                $admin->get('/wp-admin/', $headers);
                $edits[$name]();
            });
            $views[$name] = static fn(): mixed => TestSite::insist(
                (new Browser($site))->get('/hello-world/', $headers)->status === 200,
                "{$name} has no page",
            );
        }
        self::inTurn($edits, self::WARM_UP);
        $sizes = static fn(): array => array_map(
            $testSite->bytes(...),
            array_combine(array_keys($edits), array_keys($edits)),
        );
        [$rows, $waits, $before] = [[], [], $sizes()];
        $times = self::inTurn($edits, self::ROUNDS);
        [$waited, $after] = [$waits, $sizes()];
        foreach ($times as $name => $samples) {
            $statements =
                self::statements($testSite, $edits[$name]) - self::statements($testSite, $edits[TestSite::NONE]);
            $kept = $testSite->kept($name, array_values($values[$name]));
            TestSite::insist(
                $kept === 9 || !in_array($name, [TestSite::FFI, TestSite::PIPE, TestSite::PLAIN], true),
                "{$name} kept {$kept} values",
            );
            TestSite::insist(
                $name === TestSite::NONE || $testSite->kept($name, ['Switch']) === 1,
                "{$name} logged nothing",
            );
            // The two ways of calling the core write to the same tables.
            $sharers = count(array_keys($testSite->contenders, $testSite->contenders[$name], true));
            $bytes = ($after[$name] - $before[$name]) / ($sharers * 10 * self::ROUNDS);
            $rows[] = [
                $name,
                ...self::compared($samples, $times[TestSite::NONE]),
                $statements,
                self::compared($waited[$name], $waited[TestSite::NONE])[1],
                "{$kept} of 9",
                $kept === 9 ? number_format($bytes) : '',
            ];
        }
        $headings = ['Contender', 'ms', 'Added ms', 'Ratio', 'Added statements'];
        Report::table(
            'An edit of a title and nine fields',
            [...$headings, 'Added ms before the response', 'Values kept', 'Bytes a change'],
            $rows,
        );

        self::inTurn($views, self::WARM_UP);
        $times = self::inTurn($views, self::ROUNDS);
        $row = static fn(string $name): array => [
            $name,
            ...self::compared($times[$name], $times[TestSite::NONE]),
            self::statements($testSite, $views[$name]) - self::statements($testSite, $views[TestSite::NONE]),
        ];
        Report::table('A page that logs nothing', $headings, array_map($row, array_keys($times)));
    }

    /**
     * Each round runs every contender once, in a new order. A request counts until PHP has let go of it.
     *
     * @param array<string, callable> $requests
     * @return array<string, list<float>> Milliseconds.
     */
    private static function inTurn(array $requests, int $rounds): array
    {
        [$times, $order] = [array_fill_keys(array_keys($requests), []), array_keys($requests)];
        for ($round = 0; $round < $rounds; $round++) {
            shuffle($order);
            foreach ($order as $name) {
                $times[$name][] = 1000 * Report::seconds($requests[$name]);
            }
        }

        return $times;
    }

    /**
     * @param list<float> $samples
     * @param list<float> $base
     * @return list<string> What is added is the median of the differences within each round.
     */
    private static function compared(array $samples, array $base): array
    {
        $added = Report::median(array_map(
            static fn(float $own, float $plain): float => $own - $plain,
            $samples,
            $base,
        ));

        return [
            Report::spread($samples),
            sprintf('%.1f', $added),
            Report::ratio(Report::median($base) + $added, Report::median($base)),
        ];
    }

    private static function statements(TestSite $testSite, callable $request): int
    {
        $asked = static fn(): int => (int) $testSite->site->db->run("SHOW GLOBAL STATUS LIKE 'Questions'")[0]['Value'];
        $count = static function () use ($asked, $request): int {
            $before = $asked();
            $request();

            return $asked() - $before;
        };

        // Now and then a request also renews a lock or a transient.
        return min($count(), $count(), $count());
    }
}

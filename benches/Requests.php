<?php

declare(strict_types=1);

namespace Tallystick\Benches;

use Closure;
use Tallystick\Tests\Browser;
use Tallystick\Tests\Response;

/** An admin request that changes a title and nine fields, and two pages that log nothing. */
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

    /** @var array<string, array<string, string>> Of each contender's last edit. */
    private array $values = [];

    /** @var array<string, array<string, list<float>>> Milliseconds, by measure and contender. */
    private array $samples = [];

    private readonly Browser $admin;

    private function __construct(
        private readonly TestSite $testSite,
    ) {
        $this->admin = (new Browser($testSite->site))->logIn();
    }

    public static function run(TestSite $testSite): void
    {
        [$bench, $names] = [new self($testSite), array_keys($testSite->contenders)];
        $edits = array_combine($names, array_map($bench->editBy(...), $names));
        $bench->edits($edits);
        $bench->pages('A visitor’s page', static fn(array $headers): Response => (new Browser($testSite->site))->get(
            '/hello-world/',
            $headers,
        ));
        $bench->pages('An idle admin request', static fn(array $headers): Response => $bench->admin->get(
            '/wp-admin/tools.php',
            $headers,
        ));
        Report::table(
            'One worker, after 50 edits',
            ['Contender', 'KB, with its helper', 'Connections kept'],
            Processes::holdings($testSite, $edits),
        );
    }

    private function editBy(string $name): Closure
    {
        $headers = $this->testSite->headers($name);
        $id = $this->testSite->site->web(
            'wp_set_current_user(1); return wp_insert_post(["post_type" => "asset", "post_title" => "Switch", "post_status" => "publish"]);',
            $headers,
        );
        $form = $this->admin->get(
            "/wp-admin/post.php?post={$id}&action=edit",
            $this->testSite->headers(TestSite::NONE),
        )->form("//form[@id='post']");
        $edit = function () use ($form, $headers, $name): Response {
            $this->values[$name] = array_map(static fn(): string => bin2hex(random_bytes(8)), array_flip(self::FIELDS));
            $saved = $this->admin->post(
                '/wp-admin/post.php',
                ['save' => 'Update', 'post_title' => uniqid('Switch '), 'portal' => $this->values[$name]] + $form,
                $headers,
            );
            TestSite::insist(
                str_contains((string) $saved->header('Location'), 'message=1'),
                "{$name} did not save: {$saved->status} {$saved->header('Location')}",
            );

            return $saved;
        };
        $this->testSite->introduce($name, function () use ($headers, $edit): void {
            // A plugin may answer its first admin page with a welcome.
            $this->admin->get('/wp-admin/', $headers);
            $edit();
        });

        return $edit;
    }

    /** @param array<string, Closure> $edits */
    private function edits(array $edits): void
    {
        [$testSite, $names, $rows] = [$this->testSite, array_combine(array_keys($edits), array_keys($edits)), []];
        $this->inTurn($edits, self::WARM_UP);
        $changes = static fn(): int => (int) $testSite
            ->site
            ->db
            ->value("SELECT COUNT(*) FROM wp_tallystick_ledger WHERE action = 'field_change'");
        [$bytes, $stored, $sealed] = [
            array_map($testSite->bytes(...), $names),
            array_map($testSite->rows(...), $names),
            $changes(),
        ];
        $this->inTurn($edits, self::ROUNDS);
        $ways = count(array_keys($testSite->contenders, $testSite->contenders[TestSite::FFI], true));
        TestSite::insist(
            ($changes() - $sealed) === ($ways * 10 * self::ROUNDS),
            'Tallystick did not seal ten entries for each edit',
        );
        foreach ($names as $name) {
            TestSite::insist(
                $name === TestSite::NONE || ($testSite->rows($name) - $stored[$name]) >= self::ROUNDS,
                "{$name} did not log each edit",
            );
            // The ways of calling the core write to the same tables.
            $bytes[$name] =
                ($testSite->bytes($name) - $bytes[$name])
                / ((str_starts_with($name, 'Tallystick') ? $ways : 1) * 10 * self::ROUNDS);
        }
        foreach ($names as $name) {
            $kept = $testSite->kept($name, array_values($this->values[$name]));
            $rows[] = [
                $name,
                ...$this->compared('busy', $name),
                // Its program has ended by the time that it could be asked.
                $name === TestSite::PIPE ? '' : $this->compared('processor', $name)[1],
                $this->statements($edits[$name]) - $this->statements($edits[TestSite::NONE]),
                "{$kept} of 9",
                $kept === 9 ? number_format($bytes[$name]) : '',
            ];
        }
        Report::table(
            'An edit of a title and nine fields',
            [
                'Contender',
                'ms',
                'Added ms',
                'Ratio',
                'Added processor ms',
                'Added statements',
                'Values kept',
                'Bytes a change',
            ],
            $rows,
        );
    }

    /** @param Closure(list<string>): Response $get */
    private function pages(string $title, Closure $get): void
    {
        [$views, $rows] = [[], []];
        // These do not load the core, so the way to it makes no difference.
        foreach (array_diff(
            array_keys($this->testSite->contenders),
            [TestSite::PLAIN, TestSite::FFI, TestSite::PIPE],
        ) as $name) {
            $headers = $this->testSite->headers($name);
            $views[$name] = static fn(): mixed => TestSite::insist(
                $get($headers)->status === 200,
                "{$name} has no page",
            );
        }
        $this->inTurn($views, self::WARM_UP);
        $this->inTurn($views, self::ROUNDS);
        foreach ($views as $name => $view) {
            $get([...$this->testSite->headers($name), 'X-Count-Files: 1']);
            $files = count(file("{$this->testSite->site->dir}/run/files"));
            $rows[] = [
                $name,
                ...$this->compared('busy', $name),
                $this->statements($view) - $this->statements($views[TestSite::NONE]),
                $files,
            ];
        }
        Report::table($title, ['Contender', 'ms', 'Added ms', 'Ratio', 'Added statements', 'Files'], $rows);
    }

    /**
     * Each round runs every contender once, in a new order. A worker is busy until PHP has let go of the request.
     * Processor time counts until the request's entries are sealed too.
     *
     * @param array<string, callable> $requests
     */
    private function inTurn(array $requests, int $rounds): void
    {
        [$this->samples, $order, $processes] = [[], array_keys($requests), new Processes($this->testSite)];
        for ($round = 0; $round < $rounds; $round++) {
            shuffle($order);
            foreach ($order as $name) {
                [$before, $start] = [$processes->times(), hrtime(true)];
                $requests[$name]();
                $this->samples['busy'][$name][] = ($this->testSite->site->freeSince - $start) / 1e6;
                $this->samples['processor'][$name][] = $processes->millisecondsSince($before);
            }
        }
    }

    /** @return list<string> What is added is the median of the differences within each round. */
    private function compared(string $measure, string $name): array
    {
        [$samples, $base] = [$this->samples[$measure][$name], $this->samples[$measure][TestSite::NONE]];
        $added = Report::median(array_map(
            static fn(float $own, float $plain): float => $own - $plain,
            $samples,
            $base,
        ));

        return [
            Report::spread($samples),
            sprintf('%.2f', $added),
            Report::ratio(Report::median($base) + $added, Report::median($base)),
        ];
    }

    private function statements(callable $request): int
    {
        $asked = fn(): int => (int) $this->testSite->site->db->run("SHOW GLOBAL STATUS LIKE 'Questions'")[0]['Value'];
        $count = static function () use ($asked, $request): int {
            $before = $asked();
            $request();

            return $asked() - $before;
        };

        // Now and then a request also renews a lock or a transient.
        return min($count(), $count(), $count());
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** A request leaves its sealing to a thread of the core. */
final class BackgroundTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--workers=1', '--ffi=preload'];

    public static function ways(): array
    {
        return ['FFI' => ['ffi'], 'helper' => ['pipe']];
    }

    /** @dataProvider ways */
    public function testARequestEndsWhileItsEntryCannotBeSealedYet(string $way): void
    {
        $this->site->configure(['TALLYSTICK_TRANSPORT' => $way]);
        $this->site->web("tallystick_log(['action' => 'first']);");
        file_put_contents(
            $this->site->path('late.php'),
            "<?php require 'wp-load.php'; tallystick_log(['action' => \$_GET['action']]); http_response_code(201);
            register_shutdown_function(fn() => register_shutdown_function(fn() => register_shutdown_function(fn() => print 'Another plugin has the last word')));",
        );
        $lock = $this->db->connect();
        $lock->query('BEGIN');
        $lock->query('SELECT * FROM wp_tallystick_head FOR UPDATE');

        $answers = array_map(fn($action) => file_get_contents(
            "{$this->site->url}/late.php?action={$action}",
        ), ['second', 'third', 'fourth']);
        $meanwhile = $this->sealed();
        $lock->query('COMMIT');
        $this->site->settle();
        // On a slow machine the thread may have given up by now.
        $this->site->tallystick('flush');

        self::assertSame(array_fill(0, 3, 'Another plugin has the last word'), $answers);
        self::assertSame(['first 200'], $meanwhile);
        self::assertSame(['first 200', 'second 201', 'third 201', 'fourth 201'], $this->sealed());
        $this->assertIntact();
    }

    /** @dataProvider ways */
    public function testOneConnectionServesTheThreadAndTheCalls(string $way): void
    {
        $earlier = $this->db->value('SELECT MAX(id) FROM information_schema.processlist');
        $this->site->configure(['TALLYSTICK_TRANSPORT' => $way]);

        foreach (range(1, 4) as $count) {
            $this->site->web("tallystick_log(['action' => 'tick']);");
            self::assertCount($count, $this->sealed());
            self::assertCount($count, $this->site->web(
                "wp_set_current_user(1); \$request = new WP_REST_Request('GET', '/tallystick/v1/entries');
                \$request['action'] = 'tick'; return rest_do_request(\$request)->get_data();",
            ));
        }

        self::assertLessThan(
            2,
            $this->db->value(
                "SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'wordpress' AND id > {$earlier}",
            ),
        );
    }

    /** @group nginx */
    public function testAWorkerThatExitsSealsFirstAndItsThreadTakesNoSignals(): void
    {
        $this->site->web("tallystick_log(['action' => 'first']);");
        $this->site->web("tallystick_log(['action' => 'second']);");
        $masks = $this->site->web(
            'return array_map(fn($task) => [trim(file_get_contents("$task/comm")), explode("\n", explode("SigBlk:\t", file_get_contents("$task/status"))[1])[0]], glob("/proc/self/task/*"));',
        );

        // The worker ends once this request has.
        $this->site->web("tallystick_log(['action' => 'last']); posix_kill(getmypid(), 3);");

        self::assertStringStartsWith('fffffff', array_column($masks, 1, 0)['tallystick-seal']);
        self::assertSame(['first 200', 'second 200', 'last 200'], $this->sealed());
    }

    private function sealed(): array
    {
        return $this->db->column(
            "SELECT CONCAT(action, ' ', status) FROM wp_tallystick_ledger l JOIN wp_tallystick_contexts c ON c.id = context_id WHERE family = 'custom' ORDER BY seq",
        );
    }
}

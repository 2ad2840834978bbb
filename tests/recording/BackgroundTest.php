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

    /** mod_ruid2 keeps the right to change its user permitted, and makes it effective only around each request. */
    public function testAHostThatChangesItsUserGetsNoThread(): void
    {
        $run = Process::run(
            'unshare',
            '--user',
            '--map-current-user',
            '--keep-caps',
            "{$this->site->dir}/wp",
            '--exec=$libc = FFI::cdef("int capget(void *, void *); int capset(void *, void *);");
                [$header, $sets] = [$libc->new("uint32_t[2]"), $libc->new("uint32_t[6]")];
                $header[0] = 0x20080522;
                $libc->capget($header, $sets);
                $sets[0] &= ~0xC0;
                $libc->capset($header, $sets);',
            'eval',
            "tallystick_log(['action' => 'first']); tallystick_flush(); echo count(glob('/proc/self/task/*'));",
        );

        self::assertSame('1', $run->succeeded());
        self::assertCount(1, $this->entries('--action=first'));
    }

    public function testLookingUpTheDatabasesNameStartsNoThread(): void
    {
        // The system's resolver takes this for 127.0.0.1, and Rust does not.
        $this->site->configure(['TALLYSTICK_DB_HOST' => "127.1:{$this->db->port()}"]);

        $threads = $this->site->cli(
            "tallystick_log(['action' => 'first']); tallystick_flush();
            return array_map(fn(\$task) => trim(file_get_contents(\$task)), glob('/proc/self/task/*/comm'));",
        );

        self::assertSame([], preg_grep('/tokio/', $threads));
        self::assertCount(1, $this->entries('--action=first'));
    }

    /** LiteSpeed ends a request from its handler of SIGTERM, so a second call begins inside the first. */
    public function testACallFromASignalHandlerIsHeldAndDoesNotHang(): void
    {
        $this->site->web("tallystick_log(['action' => 'first']);");
        $lock = $this->db->connect();
        $lock->query('LOCK TABLES wp_tallystick_ledger WRITE');
        $command = $this->site->start('eval', '
            $libc = FFI::cdef("void *signal(int, void (*)(int)); void _exit(int);");
            $libc->signal(15, function () use ($libc) {
                $libc->_exit(tallystick_log(["action" => "at_shutdown"]) === true ? 0 : 1);
            });
            file_put_contents("'
        . $this->site->dir
        . '/run/signalled", getmypid());
            Tallystick\Base\Services::get(Tallystick\Bridge\Client::class)->call("count");');
        Receiver::await(
            fn() => (
                $this->db->column("SELECT 1 FROM information_schema.processlist WHERE state LIKE 'Waiting for table%'")
                !== []
            ),
        );
        posix_kill((int) file_get_contents("{$this->site->dir}/run/signalled"), SIGTERM);
        $command->wait()->succeeded();
        $lock->query('UNLOCK TABLES');

        self::assertCount(1, $this->entries('--action=at_shutdown'));
    }

    private function sealed(): array
    {
        return $this->db->column(
            "SELECT CONCAT(action, ' ', status) FROM wp_tallystick_ledger l JOIN wp_tallystick_contexts c ON c.id = context_id WHERE family = 'custom' ORDER BY seq",
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/**
 * The program that stays with a worker that has no FFI.
 *
 * @mago-expect lint:no-error-control-operator(4) -- These calls are meant to fail.
 */
final class HelperTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--ffi=restricted', '--workers=1'];

    public function testOneHelperServesManyRequestsAndHoldsNoneOfTheirFiles(): void
    {
        $helper = $this->log('first');

        self::assertSame($helper, $this->log('second'));
        self::assertNotSame($helper, $this->site->web('return getmypid();'));
        self::assertSame([], preg_grep('~/run/busy|\.log$~', array_map(readlink(...), glob("/proc/{$helper}/fd/*"))));
        self::assertFalse(@stream_socket_client("unix://{$this->socketOf($helper)}"), 'It listens no longer.');
        $this->assertLogged(['first', 'second']);
    }

    public function testOnlyTheProcessThatStartedItGetsAnAnswer(): void
    {
        $name = $this->site->file('socket');
        $starter = new Process([
            'sh',
            '-c',
            '"$0" serve --socket="$1"; sleep 2',
            ROOT . '/php-bridge/lib/tallystick',
            $name,
        ]);
        self::until(static function () use ($name, &$stream) {
            return $stream = @stream_socket_client("unix://{$name}");
        });

        fwrite($stream, "ping 2\n{}");
        self::assertFalse(@fgets($stream));
        $starter->stop();
    }

    public function testWhoeverHasTakenItsNameGetsNothing(): void
    {
        $helper = $this->log('first');
        $name = $this->socketOf($helper);
        posix_kill($helper, SIGKILL);
        self::until(static fn() => !self::runs($helper));
        $squatter = stream_socket_server("unix://{$name}");
        chmod($name, 0o777);

        $this->log('second');

        self::assertSame('', stream_get_contents(stream_socket_accept($squatter, 0)));
        $this->assertLogged(['first', 'second']);
        unlink($name);
    }

    public function testItIsReplacedWhenItIsKilledUpgradedOrIdle(): void
    {
        $helpers = [$this->log(
            'a',
            '$before = $core; posix_kill($core, 9); usleep(50000); tallystick_log(["action" => "b"]);',
        )];
        $helpers[] = $this->log('c');
        $this->site->configure(['TALLYSTICK_HELPER_SECONDS' => 1]);
        sleep(1);
        touch($this->site->path('wp-content/plugins/tallystick/lib/libtallystick.so'));
        $helpers[] = $this->log('d');
        self::until(static fn() => !self::runs($helpers[2]));
        $helpers[] = $this->log('e', 'usleep(1300000); tallystick_log(["action" => "f"]);');

        self::assertSame($helpers, array_unique($helpers));
        $this->assertLogged(range('a', 'f'));
    }

    public function testARequestThatDiesInMidCallLeavesNoReplyForTheNext(): void
    {
        $this->site->cli("tallystick_log(['action' => 'big', 'new_value' => str_repeat('x ', 3_000_000)]);");
        $helper = $this->log('first');

        // The reply does not fit into the memory that is left.
        $died = $this->site->request(
            "wp_set_current_user(1); tallystick_log(['action' => 'dying']); rest_get_server();
            ini_set('memory_limit', (string) (memory_get_usage(true) + 2_100_000)); rest_do_request('/tallystick/v1/entries');",
        );

        self::assertStringContainsString('Frames.php', $this->site->errorLog(), $died->body);
        self::assertNotSame($helper, $this->log('next'));
        self::until(static fn() => !self::runs($helper));
        $this->assertLogged(['big', 'first', 'dying', 'next']);
        file_put_contents("{$this->site->dir}/log/php.log", '');
    }

    public function testItSealsWhatItsWorkerLeftAndEndsWithIt(): void
    {
        $helper = $this->log('first');

        $this->site->request("tallystick_log(['action' => 'last']); posix_kill(getmypid(), 9);");

        self::until(static fn() => !self::runs($helper));
        $this->assertLogged(['first', 'last']);
    }

    public function testTheProgramCanStillBeStartedForEachRequest(): void
    {
        $this->site->configure(['TALLYSTICK_TRANSPORT' => 'child']);

        self::assertFalse(self::runs($this->log('first')));
        $this->assertLogged(['first']);
    }

    /** @return int The process that took it. */
    private function log(string $action, string $then = ''): int
    {
        return $this->site->web(
            "tallystick_log(['action' => '{$action}']); " . Site::CORE_PROCESS . "{$then} return \$core;",
        );
    }

    private function assertLogged(array $actions): void
    {
        self::assertEqualsCanonicalizing(
            $actions,
            $this->db->column("SELECT action FROM wp_tallystick_ledger WHERE family = 'custom'"),
        );
        $this->assertIntact();
    }

    private function socketOf(int $helper): string
    {
        return substr(explode("\0", file_get_contents("/proc/{$helper}/cmdline"))[2], strlen('--socket='));
    }

    private static function runs(int $process): bool
    {
        return (string) @file_get_contents("/proc/{$process}/cmdline") !== '';
    }

    private static function until(callable $holds): void
    {
        for ($tries = 0; !$holds(); $tries++) {
            self::assertLessThan(1000, $tries, 'It did not come about.');
            usleep(10_000);
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The one worker keeps its connection, while the way to the database changes under it. */
final class FailoverTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--ffi=true', '--workers=1'];

    private Process $proxy;
    private string $socket;

    protected function setUp(): void
    {
        parent::setUp();
        $this->socket = $this->site->file('proxy.sock');
        $this->proxy = new Process(['php', ROOT . '/tests/fixtures/switching-proxy.php', $this->socket]);
        Receiver::await(fn() => file_exists($this->socket));
        // Apache has a user of its own.
        chmod($this->socket, 0o777);
        $this->leadTo($this->site);
        $this->site->configure(['TALLYSTICK_DB_HOST' => "localhost:{$this->socket}"]);
    }

    protected function tearDown(): void
    {
        $this->proxy->stop();
    }

    public function testAWorkerLeavesAServerThatHasBecomeReadOnlyAndNeverCallsItsLagDamage(): void
    {
        $old = Site::with();
        $old->reset();
        $account = "'failover'@'localhost'";
        foreach ([$old->db, $this->db] as $db) {
            $db->run(
                "DROP USER IF EXISTS {$account}; CREATE USER {$account} IDENTIFIED BY 'x'; GRANT ALL ON wordpress.* TO {$account}",
            );
        }
        $this->site->configure([
            'TALLYSTICK_DB_HOST' => "localhost:{$this->socket}",
            'TALLYSTICK_DB_USER' => 'failover',
            'TALLYSTICK_DB_PASSWORD' => 'x',
        ]);
        $this->leadTo($old);
        $admin = $this->adminSession();
        $verify = static fn() => $admin->json('GET', '/wp-json/tallystick/v1/verify', null, [$admin->restNonce()]);
        $this->site->web("tallystick_log(['action' => 'before']);");
        $this->db->run($old->db->dumpLog());
        $old->db->run('SET GLOBAL read_only = 1');
        try {
            $this->site->web("tallystick_log(['action' => 'during']);");
            self::assertStringContainsString('read-only', $this->adminNotices());

            // A read, which connects to the old server and keeps that connection.
            self::assertTrue($verify()->json()['intact']);
            $this->leadTo($this->site);
            $this->site->cli("tallystick_log(['action' => 'after']);");
            self::assertSame(
                [true, 4],
                array_values(array_intersect_key($verify()->json(), ['intact' => 0, 'entries' => 0])),
            );

            $this->leadTo($old);
            $behind = $this->site->wp('tallystick', 'verify');
            self::assertSame(1, $behind->exitCode);
            self::assertStringMatchesFormat('Error: The log could not be checked%sread-only%s', $behind->errors);
            self::assertStringNotContainsString('damaged', $behind->errors . $behind->output);
        } finally {
            $old->db->run('SET GLOBAL read_only = 0');
        }
        $this->leadTo($this->site);

        self::assertSame(['before', 'during', 'after'], array_column($this->entries(), 'action'));
        $this->assertIntact();
    }

    public function testAConnectionThatAFirewallForgetsIsReplaced(): void
    {
        $admin = (new Browser($this->site))->logIn();
        $list = static fn() => array_column(
            $admin->json('GET', '/wp-json/tallystick/v1/entries?not_family=login', null, [$admin->restNonce()])->json(),
            'action',
        );
        $forget = function (): void {
            touch("{$this->socket}.forget");
            Receiver::await(fn() => glob("{$this->socket}.forget") === []);
        };
        $this->site->web("tallystick_log(['action' => 'first']);");
        $forget();
        self::assertSame(['first'], $list());

        $forget();
        // A write trusts a connection that has been idle for less than a second.
        usleep(1_100_000);
        $this->site->web("tallystick_log(['action' => 'second']);");
        self::assertSame(['second', 'first'], $list());
    }

    private function leadTo(Site $site): void
    {
        Process::run('ln', '-sfn', "{$site->dir}/db.sock", "{$this->socket}.to")->succeeded();
    }
}

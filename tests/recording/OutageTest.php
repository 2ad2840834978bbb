<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The database or the disk fails while one worker, with its one connection, keeps serving. */
final class OutageTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--ffi=true', '--workers=1'];

    private int $id;

    protected function setUp(): void
    {
        parent::setUp();
        $this->id = $this->make('asset');
        $this->adminSession();
        $this->site->settle();
    }

    public function testAStoppedDatabaseLosesNothing(): void
    {
        $this->save('a', "exec('{$this->db->stopCommand()}');");
        $this->db->restart();

        $this->assertWaiting(1, 'The database cannot be reached');
        $this->save('b');
        $this->assertRecovered(['a', 'b']);
        self::assertSame([200, 200], array_column($this->entries('--family=field'), 'status'));
    }

    /** @group nginx */
    public function testAPausedDatabaseDoesNotHoldTheWorker(): void
    {
        try {
            // This returns only once the worker has given up, while the server is still paused. Its threads take a moment to stop.
            $this->save('a', "posix_kill({$this->db->pid()}, " . SIGSTOP . '); usleep(300_000);');
        } finally {
            posix_kill($this->db->pid(), SIGCONT);
        }

        $this->assertWaiting(1, 'The database did not answer in time');
        $this->site->wp('tallystick', 'flush')->succeeded();
        $this->assertRecovered(['a']);
    }

    public function testAfterOneWaitLaterRequestsDoNotWaitAgain(): void
    {
        $blocker = $this->db->connect();
        $blocker->query('BEGIN');
        $blocker->query('SELECT * FROM wp_tallystick_head FOR UPDATE');
        $this->save('a');
        $statements = $this->db->statementsDuring(fn() => [
            $this->save('b'),
            $this->site->cli("update_post_meta({$this->id}, 'c', 'set');"),
        ]);
        $blocker->close();

        self::assertSame([], preg_grep('/FOR UPDATE/', array_merge(...$statements)));
        $this->assertWaiting(3, 'The database did not answer in time');
        self::assertStringContainsString('the database did not answer in time', $this->site->errorLog());
        $this->site->wp('tallystick', 'flush')->succeeded();
        $this->assertRecovered(['a', 'b', 'c']);
    }

    /** @group mariadb */
    public function testAReachedConnectionLimitLosesNothing(): void
    {
        // A thread would find the connection free that the request has given up.
        $this->site->configure(['TALLYSTICK_TRANSPORT' => 'child']);
        $this->db->run('KILL USER wordpress; ALTER USER wordpress@localhost WITH MAX_USER_CONNECTIONS 1');
        try {
            $this->save('a');
            $flush = $this->site->wp('tallystick', 'flush');
        } finally {
            $this->db->run('ALTER USER wordpress@localhost WITH MAX_USER_CONNECTIONS 0');
        }

        self::assertSame(1, $flush->exitCode);
        $this->assertWaiting(1, 'max_user_connections');
        $this->save('b');
        $this->assertRecovered(['a', 'b']);
    }

    /** @group nginx */
    public function testACommitWhoseReplyIsLostIsNotDoubled(): void
    {
        $socket = "{$this->site->dir}/run/proxy.sock";
        $proxy = new Process([
            'php',
            ROOT . '/tests/fixtures/reply-dropping-proxy.php',
            $socket,
            "{$this->site->dir}/db.sock",
        ]);
        try {
            for ($tries = 0; !file_exists($socket) && $tries < 600; $tries++) {
                usleep(50_000);
            }
            $this->site->configure(['TALLYSTICK_DB_HOST' => "localhost:{$socket}"]);
            $this->save('a');
            self::assertFileExists("{$socket}.dropped");
            self::assertSame([['a'], 1], [$this->sealed(), count($this->site->journals())]);
            $this->save('b');
        } finally {
            $proxy->stop();
        }
        $this->site->configure([]);

        $this->assertRecovered(['a', 'b']);
    }

    /**
     * MySQL 5.7 ignores a CHECK.
     *
     * @group newest
     */
    public function testAnEventThatCanNeverBeStoredDoesNotBlockTheRest(): void
    {
        $this->db->run("ALTER TABLE wp_asset_activity_log ADD CONSTRAINT picky CHECK (field_name <> 'b')");
        $this->save('a', "update_post_meta({$this->id}, 'b', 'set'); update_post_meta({$this->id}, 'c', 'set');");

        self::assertSame(['a', 'c'], $this->sealed());
        self::assertSame(
            ["{$this->id}"],
            array_column(array_column($this->entries('--action=event_set_aside'), 'metadata'), 'object_id'),
        );
        self::assertStringContainsString('picky', $this->adminNotices());

        $this->db->run('ALTER TABLE wp_asset_activity_log DROP CONSTRAINT picky');
        $this->site->wp('tallystick', 'flush', '--retry-set-aside')->succeeded();
        $this->assertRecovered(['a', 'c', 'b']);
    }

    public function testWithoutAWritableJournalEventsGoStraightThrough(): void
    {
        Process::run('rm', '-r', $this->site->state('journal'));
        touch($this->site->state('journal'));
        $this->site->request("update_post_meta({$this->id}, 'a', 'set'); posix_kill(getmypid(), 9);");

        self::assertSame(['a'], $this->sealed());
        $admin = $this->adminSession();
        $page = $admin->get('/wp-admin/profile.php');
        self::assertStringContainsString('without a copy in the data folder', $page->notices());
        $admin->get($page->find("//div[contains(@class, 'tallystick-notice')]//a")[0]->getAttribute('href'));
        self::assertSame('', $this->adminNotices());
    }

    public function testWithNeitherJournalNorDatabaseTheWorkerHoldsEventsAndSaysSo(): void
    {
        Process::run('rm', '-r', $this->site->state('journal'));
        touch($this->site->state('journal'));
        $this->db->run('UPDATE wp_tallystick_head SET schema_version = 999');
        $this->save('a');
        $this->db->run('UPDATE wp_tallystick_head SET schema_version = 0');
        self::assertStringContainsString('only in memory', $this->site->errorLog());

        $this->save('b');
        self::assertSame(['a', 'b'], $this->sealed());
    }

    public function testWithoutAJournalAWriterWaitsForADatabaseThatIsComingBack(): void
    {
        Process::run('rm', '-r', $this->site->state('journal'));
        touch($this->site->state('journal'));
        $this->cutCoreOff();
        $socket = "{$this->site->dir}/run/absent.sock";
        try {
            $this->site->cli(
                "exec('(sleep 1; ln -s ../db.sock {$socket}) >/dev/null 2>&1 &'); update_post_meta({$this->id}, 'a', 'set');",
            );
        } finally {
            unlink($socket);
        }

        self::assertSame(['a'], $this->sealed());
    }

    public function testAJournalThatFillsUpLosesAndDoublesNothing(): void
    {
        // A limit on file size fails a write in mid-record, as a full disk does.
        $this->site->wp('eval', "pcntl_signal(SIGXFSZ, SIG_IGN); posix_setrlimit(POSIX_RLIMIT_FSIZE, 3000, 3000);
            foreach (range('a', 'z') as \$key) { update_post_meta({$this->id}, \$key, 'set'); }")->succeeded();

        self::assertSame(range('a', 'z'), array_column($this->entries('--not-action=created'), 'field_name'));
        self::assertStringContainsString('File too large', $this->adminNotices());
        $this->site->cron();
        self::assertSame('', $this->adminNotices());
        $this->assertIntact();
    }

    public function testALongJobInAnOutageIsSealedInOrder(): void
    {
        $this->cutCoreOff();
        $this->site->wp(
            'eval',
            "for (\$n = 1; \$n <= 12000; \$n++) { track_asset_activity({$this->id}, 'field_change', 'count', null, \$n); }",
        )->succeeded();
        $this->site->configure([]);
        self::assertSame(
            'Success: Sealed 12,000 waiting entries.',
            $this->site->wp('tallystick', 'flush')->succeeded(),
        );

        self::assertTrue(
            array_map(strval(...), range(1, 12_000)) === $this->db->column(
                "SELECT new_value FROM wp_asset_activity_log WHERE field_name = 'count' ORDER BY id",
            ),
        );
        $report = $this->verify();
        self::assertSame([[], 12_002], [$report['findings'], $report['entries']]);

        // Verification goes in steps of 10,000 entries: these are the last of one and the first of the next.
        $this->db->run('ALTER TABLE wp_asset_activity_log DROP PRIMARY KEY, ADD KEY (id);
            INSERT INTO wp_asset_activity_log SELECT * FROM wp_asset_activity_log WHERE id = (SELECT row_id FROM wp_tallystick_ledger WHERE seq = 10000);
            DELETE FROM wp_tallystick_ledger WHERE seq = 10001');
        self::assertSame(
            [
                [10_000, 'entry_inserted'],
                [10_001, 'entry_removed'],
            ],
            self::pluck(array_slice($this->verify()['findings'], 0, 2), 'seq', 'kind'),
        );
    }

    /** Sets a field over HTTP, runs $then, and asserts that the user saw the save succeed. */
    private function save(string $key, string $then = ''): void
    {
        self::assertTrue($this->site->web(
            "\$saved = update_post_meta({$this->id}, '{$key}', 'set'); {$then} return \$saved > 0;",
        ));
    }

    private function sealed(): array
    {
        return $this->db->column(
            "SELECT field_name FROM wp_asset_activity_log WHERE action = 'field_change' ORDER BY id",
        );
    }

    private function assertWaiting(int $events, string $cause): void
    {
        self::assertSame([[], $events], [$this->sealed(), $this->siteStatus()['waiting_events']]);
        self::assertStringContainsString($cause, $this->adminNotices());
    }

    private function assertRecovered(array $fields): void
    {
        self::assertSame([$fields, [], ''], [$this->sealed(), $this->site->journals(), $this->adminNotices()]);
        $this->assertIntact();
    }
}

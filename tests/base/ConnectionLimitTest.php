<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/**
 * However many workers there are, the core takes very few connections, and none when it is idle.
 *
 * @group tour
 */
final class ConnectionLimitTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--workers=12'];
    protected const LISTS_THE_SITE = true;

    public static function ways(): array
    {
        return ['the usual way' => [[]], 'a helper' => [['TALLYSTICK_TRANSPORT' => 'pipe']]];
    }

    /** @dataProvider ways */
    public function testASiteStaysUpOnAnAccountThatIsLimitedToFive(array $constants): void
    {
        $this->addAccount('limited', 5);
        $this->site->configure(['DB_USER' => 'limited', 'DB_PASSWORD' => 'demo'] + $constants);
        $id = $this->make('asset');
        $visitor = new Browser($this->site);

        foreach (range(1, 14) as $number) {
            $this->site->web("return update_post_meta({$id}, 'model', 'M{$number}');");
            self::assertSame(200, $visitor->post('/wp-login.php', ['log' => 'admin', 'pwd' => 'mistyped'])->status);
        }

        self::assertCount(14, $this->changes($id, '--log=asset'));
        self::assertStringContainsString('field_change', $this->site->tallystick('export'));
        $this->assertIntact();
        $health = $this->siteHealth();
        self::assertSame('good', $health['tallystick_database']['status']);
        self::assertSame(['recommended', 'The database account is limited to 5 connections at once'], [
            $health['tallystick_connections']['status'],
            $health['tallystick_connections']['label'],
        ]);
        Receiver::await(fn() => $this->connectionsOf('limited') === 0);
    }

    /** ProxySQL's usual rule sends what begins with SELECT to a reader, with whatever follows it in the same packet. */
    public function testNoWriteOrSettingOfTheCoreHidesBehindASelect(): void
    {
        $this->addAccount('wordpress_core', 0);
        $this->site->configure(['TALLYSTICK_DB_USER' => 'wordpress_core', 'TALLYSTICK_DB_PASSWORD' => 'demo']);
        $this->make('asset');

        $sessions = $this->db->statementsDuring(function (): void {
            $this->site->cli("wp_delete_post(wp_insert_post(['post_type' => 'asset', 'post_title' => 'Gone']), true);");
            $this->assertIntact();
        });

        $ofCore = array_filter(
            $sessions,
            static fn($statements) => preg_grep('/wp_tallystick_head/', $statements) !== [],
        );
        self::assertNotSame([], $ofCore);
        foreach ($ofCore as $statements) {
            self::assertStringStartsNotWith('SELECT', $statements[0]);
        }
    }

    /** @dataProvider ways */
    public function testTwelveBusyWorkersShareAtMostThreeConnections(array $constants): void
    {
        $this->addAccount('counted', 0);
        $this->site->configure(['TALLYSTICK_DB_USER' => 'counted', 'TALLYSTICK_DB_PASSWORD' => 'demo'] + $constants);
        $this->site->web("return tallystick_log(['action' => 'first']);");
        file_put_contents(
            $this->site->path('busy.php'),
            "<?php require 'wp-load.php'; wp_set_current_user(1); tallystick_log(['action' => 'tick']);
            http_response_code(rest_do_request('/tallystick/v1/stats')->get_status());",
        );
        // Every call that has a connection is stuck behind this, so that they would pile up.
        $lock = $this->db->connect();
        $lock->query('LOCK TABLES wp_tallystick_ledger WRITE');
        $requests = array_map(
            fn() => new Process([
                'curl',
                '--silent',
                '--noproxy',
                '*',
                '--write-out',
                '%{http_code}',
                "{$this->site->url}/busy.php",
            ]),
            range(1, 12),
        );
        Receiver::await(fn() => $this->connectionsOf('wordpress') >= 12 && $this->connectionsOf('counted') > 0);
        $most = $this->connectionsOf('counted');
        $lock->query('UNLOCK TABLES');

        self::assertSame(
            array_fill(0, 12, '200'),
            array_map(static fn($request) => $request->wait()->output, $requests),
        );
        self::assertLessThanOrEqual(3, $most);
        self::assertCount(12, $this->entries('--action=tick'));
        self::assertSame('good', $this->siteHealth()['tallystick_connections']['status']);
        Receiver::await(fn() => $this->connectionsOf('counted') === 0);
    }

    public function testEntriesAreSealedSoonAfterAFullAccountHasRoomAgain(): void
    {
        $this->addAccount('crowded', 1);
        $this->site->configure(['TALLYSTICK_DB_USER' => 'crowded', 'TALLYSTICK_DB_PASSWORD' => 'demo']);
        $this->site->web("return tallystick_log(['action' => 'first']);");
        Receiver::await(fn() => $this->connectionsOf('crowded') === 0);
        $other = new \mysqli('localhost', 'crowded', 'demo', 'wordpress', 0, "{$this->site->dir}/db.sock");

        self::assertTrue($this->site->web("return tallystick_log(['action' => 'second']);"));
        Receiver::await(fn() => glob($this->site->state('*stalled*')) !== []);
        $other->close();

        Receiver::await(fn() => $this->db->column("SELECT 1 FROM wp_audit_logs WHERE action = 'second'") !== []);
    }

    private function addAccount(string $name, int $limit): void
    {
        $this->db->run(
            "CREATE USER IF NOT EXISTS {$name}@localhost IDENTIFIED BY 'demo' WITH MAX_USER_CONNECTIONS {$limit};
            GRANT ALL ON wordpress.* TO {$name}@localhost",
        );
    }

    private function connectionsOf(string $account): int
    {
        return (int) $this->db->value("SELECT COUNT(*) FROM information_schema.processlist WHERE user = '{$account}'");
    }
}

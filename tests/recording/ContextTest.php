<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class ContextTest extends SiteTestCase
{
    public function testAnEntryCarriesItsRequest(): void
    {
        $id = $this->make('asset');
        $admin = (new Browser($this->site))->logIn();
        $admin->post(
            '/wp-admin/post.php?token=1',
            ['portal' => ['status' => 'Active', 'condition' => 'Good']] + $admin->editForm($id),
            ['User-Agent: O\'Brien "1"'],
        );

        [$created, $first, $second] = $this->entries();
        self::assertSame(
            [[
                1,
                'admin',
                'admin@example.test',
                'admin',
                'POST',
                '/wp-admin/post.php',
                302,
                '127.0.0.1',
                'O\'Brien "1"',
                'success',
            ]],
            self::pluck(
                [$first],
                'user_id',
                'user_login',
                'user_email',
                'channel',
                'method',
                'route',
                'status',
                'ip_address',
                'user_agent',
                'outcome',
            ),
        );
        self::assertSame($first['request_id'], $second['request_id']);
        self::assertNotSame($first['request_id'], $created['request_id']);
        self::assertSame([0, null, 'front'], self::pluck([$created], 'user_id', 'user_login', 'channel')[0]);
    }

    public function testTimesAreUtcWhateverTheZones(): void
    {
        $this->db->run("SET GLOBAL time_zone = '+09:00'");
        $before = gmdate('Y-m-d H:i:s');
        $this->site->cli("date_default_timezone_set('America/Lima'); tallystick_log(['action' => 'tick']);");
        $after = gmdate('Y-m-d H:i:s');
        $this->db->run("SET GLOBAL time_zone = 'SYSTEM'");

        self::assertSame(
            '1',
            $this->db->value("SELECT timestamp BETWEEN '{$before}' AND '{$after}' FROM wp_audit_logs"),
        );
    }

    public function testChannelAndLoginStayAsTheyWere(): void
    {
        $id = $this->make('support_ticket');
        $login = "demo-editor-{$id}";
        $user = (int) $this->site->wp(
            'user',
            'create',
            $login,
            "{$login}@example.test",
            '--role=editor',
            '--porcelain',
        )->succeeded();
        $plain = $this->site->wp('post', 'meta', 'update', "{$id}", '_ticket_status', 'a');
        $this->site->wp('post', 'meta', 'update', "{$id}", '_ticket_status', 'b', "--user={$login}")->succeeded();
        $this->site->cli("wp_schedule_single_event(time(), 'portal_set_meta', [{$id}, '_ticket_status', 'c']);");
        $this->site->wp('cron', 'event', 'run', 'portal_set_meta')->succeeded();
        $this->site->wp('user', 'delete', $login, '--yes')->succeeded();

        self::assertSame(
            [
                ['cli',  null,  null,   null,                    null],
                ['cli',  $user, $login, "{$login}@example.test", null],
                ['cron', null,  null,   null,                    null],
            ],
            self::pluck(
                $this->entries('--family=field'),
                'channel',
                'user_id',
                'user_login',
                'user_email',
                'ip_address',
            ),
        );
        self::assertSame(
            ["{$login} changed Ticket Status from a to b"],
            array_column($this->entries("--actor={$login}"), 'event'),
        );
        self::assertSame('', $plain->errors);
    }

    public function testAForwardedAddressIsBelievedOnlyFromAConfiguredProxy(): void
    {
        $visit = fn() => $this->site->web("tallystick_log(['action' => 'visit']);", [
            'X-Forwarded-For: 192.0.2.66, 203.0.113.77',
        ]);
        $visit();
        $this->setting('trusted_proxies', 'mistyped, 127.0.0.0/8');
        foreach (['full', 'masked', 'hashed'] as $mode) {
            $this->setting('ip_mode', $mode);
            $visit();
        }

        $hash = (new FormatVerifier($this->db, FormatVerifier::keyIn($this->site->keyFile())))->addressHash(...);
        self::assertSame(
            [
                ['127.0.0.1',    $hash('127.0.0.1')],
                ['203.0.113.77', $hash('203.0.113.77')],
                ['203.0.113.0',  $hash('203.0.113.77')],
                [null,           $hash('203.0.113.77')],
            ],
            self::pluck($this->entries(), 'ip_address', 'ip_hash'),
        );
        self::assertSame(
            ['127.0.0.1', '203.0.113.77', '203.0.113.0', null],
            $this->db->column('SELECT ip_address FROM wp_audit_logs ORDER BY log_id'),
        );
        $this->assertIntact();
    }

    public function testAUserSwitchWithinARequestIsFollowed(): void
    {
        $this->site->web(
            "tallystick_log(['action' => 'a']); wp_set_current_user(1); tallystick_log(['action' => 'b']); wp_set_current_user(0); tallystick_log(['action' => 'c']);",
        );

        self::assertSame([null, 'admin', null], array_column($this->entries(), 'user_login'));
        $this->assertIntact();
    }
}

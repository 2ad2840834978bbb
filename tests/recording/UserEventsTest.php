<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class UserEventsTest extends EventsTestCase
{
    public function testAnAccountsLifeWithoutAnyOfItsSecrets(): void
    {
        $id = $this->admin(
            'user',
            'create',
            'demo-life',
            'life@example.test',
            '--role=author',
            '--user_pass=FIRST-SECRET',
            '--first_name=Demo',
            '--porcelain',
        );
        $this->admin(
            'user',
            'update',
            $id,
            '--user_email=new@example.test',
            '--user_pass=SECOND-SECRET',
            '--last_name=Account',
            '--skip-email',
        );
        $this->site->cli("wp_set_password('THIRD-SECRET', {$id});");
        $this->admin('user', 'add-cap', $id, 'export');
        $this->site->cli("update_user_meta({$id}, 'wp_capabilities', ['administrator' => true, 'export' => true]);");
        $password = $this->admin('user', 'application-password', 'create', $id, 'Backup', '--porcelain');
        $hash = $this->db->value("SELECT user_pass FROM wp_users WHERE ID = {$id}");
        $this->admin('user', 'application-password', 'delete', $id, '--all');
        $this->admin('user', 'delete', $id, '--reassign=1');

        self::assertSame(
            [
                'admin created the user demo-life',
                'admin set Last Name to Account',
                'admin changed Email from life@example.test to new@example.test',
                'admin changed the password of demo-life',
                'WP-CLI changed the password of demo-life',
                'admin changed Capabilities: added export',
                'WP-CLI gave demo-life an administrator’s rights',
                'WP-CLI changed Roles: added administrator, removed author',
                'admin created the application password Backup for demo-life',
                'admin revoked the application password Backup of demo-life',
                'admin deleted the user demo-life',
            ],
            $this->told('user'),
        );
        self::assertSame([], array_filter(['-SECRET', $password, $hash, '$generic$'], fn($secret) => str_contains(
            $this->db->dumpLog(),
            $secret,
        )));
    }

    public function testRoles(): void
    {
        $this->admin('role', 'create', 'reviewer', 'Reviewer');
        $this->admin('cap', 'add', 'reviewer', 'manage_options');
        $this->admin('cap', 'remove', 'reviewer', 'manage_options');
        $this->admin('role', 'delete', 'reviewer');

        self::assertSame(
            [
                'admin created the role Reviewer',
                'admin gave Reviewer an administrator’s rights',
                'admin changed Capabilities: added manage_options',
                'admin changed Capabilities: removed manage_options',
                'admin deleted the role Reviewer',
            ],
            $this->told('user'),
        );
    }

    public function testLoginsAndAResetKeepNoPasswordKeyOrCookie(): void
    {
        $this->admin('user', 'create', 'demo-login', 'login@example.test', '--user_pass=RIGHT-SECRET');
        $this->admin('user', 'application-password', 'create', 'demo-login', 'Sync');
        $browser = new Browser($this->site);
        $browser->post('/wp-login.php', ['log' => 'RIGHT-SECRET', 'pwd' => 'demo-login']);
        $browser->post('/wp-login.php', ['log' => 'login@example.test', 'pwd' => 'WRONG-SECRET']);
        $browser->get('/wp-json/wp/v2/users/me', ['Authorization: Basic ' . base64_encode('demo-login:WRONG-SECRET')]);
        $browser->logIn('demo-login', 'RIGHT-SECRET');
        $browser->get($browser->get('/wp-admin/profile.php')->find(
            "//li[@id='wp-admin-bar-logout']/a",
        )[0]->getAttribute('href'));
        $browser->post('/wp-login.php?action=lostpassword', ['user_login' => 'demo-login']);
        $key = explode('&', explode('key=', array_slice($this->site->mail(), -1)[0]['message'])[1])[0];
        $key = strtok($key, "\r\n");
        $browser->get("/wp-login.php?action=rp&key={$key}&login=demo-login");
        $browser->post('/wp-login.php?action=resetpass', [
            'rp_key' => $key,
            'pass1' => 'NEW-SECRET',
            'pass2' => 'NEW-SECRET',
        ]);

        self::assertSame(
            [
                'A login under an unknown name failed',
                'A login as demo-login failed',
                'A login as demo-login failed',
                'demo-login logged in',
                'demo-login logged out',
                'A visitor asked for a password reset for demo-login',
                'demo-login reset their password',
            ],
            $this->told('login'),
        );
        self::assertSame(
            ['failure', '127.0.0.1', ['reason' => 'invalid_username']],
            self::pluck($this->entries('--family=login'), 'outcome', 'ip_address', 'metadata')[0],
        );
        $stored = $this->db->dumpLog() . Process::run('grep', '-rh', '', $this->site->state())->output;
        self::assertSame([], array_filter(['-SECRET', $key, 'wordpress_logged_in'], static fn($secret) => str_contains(
            $stored,
            $secret,
        )));
    }

    public function testTenThousandFailedLoginsAreAFewCountedEntries(): void
    {
        $attempts = "for (\$try = 0; \$try < 2500; \$try++) { wp_signon(['user_login' => 'GUESS-' . \$try % 9, 'user_password' => 'x']); }";
        $workers = array_map(fn() => $this->site->start('eval', $attempts), range(1, 4));
        array_map(static fn($worker) => $worker->wait()->succeeded(), $workers);
        (new Browser($this->site))->post('/wp-login.php', ['log' => 'admin', 'pwd' => 'wrong']);
        $this->site->cron();

        $entries = $this->entries('--action=login_failed');
        self::assertSame(10_001, array_sum(array_map(static fn($entry) => $entry['metadata']['count'] ?? 1, $entries)));
        // Six for each minute that a slow machine takes.
        self::assertLessThan(40, count($entries));
        self::assertStringNotContainsString(
            'GUESS',
            $this->db->dumpLog() . file_get_contents($this->site->state('failed-logins.php')),
        );
        self::assertMatchesRegularExpression('/^[\d,]+ more logins failed$/m', implode("\n", $this->told('login')));
        $this->assertIntact();
    }
}

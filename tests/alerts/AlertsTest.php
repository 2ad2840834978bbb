<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class AlertsTest extends PortalTestCase
{
    public function testANewAdministratorAndWrongPinsByDefaultWhateverIsLeftOut(): void
    {
        $record = 'assets/' . $this->own();
        $this->site->wp(
            'user',
            'create',
            $login = uniqid('demo-'),
            "{$login}@example.test",
            '--role=administrator',
        )->succeeded();
        $guess = fn() => $this->api('editor', "POST {$record}/vault/unlock", ['pin' => '000000']);
        $guess();
        $guess();
        self::assertSame(['A new administrator'], $this->alertsAfterCron());
        self::assertStringContainsString(
            "WP-CLI gave {$login} an administrator’s rights",
            array_slice($this->site->mail(), -1)[0]['message'],
        );

        $guess();
        self::assertSame(['A new administrator', 'Repeated wrong vault PINs'], $this->alertsAfterCron());
        array_map($guess, range(1, 3));
        self::assertCount(2, $this->alertsAfterCron(), 'It is quiet now.');

        $this->site->cli("\$kept = Tallystick\\Base\\Signed::option('tallystick_alerted');
            array_walk_recursive(\$kept['states'], function (&\$value, \$key) { \$value -= \$key === 'quiet_until' ? 3600 : 0; });
            Tallystick\\Base\\Signed::store('tallystick_alerted', \$kept);");
        self::assertCount(3, $this->alertsAfterCron(), 'What came in the quiet hour is told after it.');
        self::assertSame(
            ['admin@example.test', '3 events match.'],
            array_map(
                static fn($text) => substr($text, 0, str_contains($text, "\n") ? 15 : null),
                self::pluck($this->site->mail(), 'to', 'message')[count($this->site->mail()) - 1],
            ),
        );
    }

    public function testAFailedDailyVerificationIsToldOnceADay(): void
    {
        $this->own();
        self::assertSame([], $this->alertsAfterCron());
        // No reader meets this damage, or the verification would not wait.
        $this->db->run(
            "INSERT wp_asset_activity_log (asset_id, user_id, action, timestamp) VALUES (1, 1, 'created', NOW())",
        );
        self::assertSame([], $this->alertsAfterCron(), 'It was verified today.');

        $this->db->run("DELETE FROM wp_options WHERE option_name = 'tallystick_daily_verification'");
        self::assertSame(['The daily verification failed'], $this->alertsAfterCron());
        self::assertCount(1, $this->alertsAfterCron());
        self::assertStringContainsString('1 row of wp_asset_activity_log', $this->site->mail()[0]['message']);
        self::assertCount(1, $this->entries('--action=verification_failed'));
    }

    public function testAStuckJournalIsToldWithoutTheDatabase(): void
    {
        $http = Receiver::http($this->site);
        $id = $this->own();
        $this->alertsAfterCron();
        $this->setting('alert_recipients', "admin@example.test,http://127.0.0.1:{$http->port}/");
        $this->cutCoreOff();
        $this->site->wp('post', 'meta', 'set', (string) $id, 'rack', '9')->succeeded();

        $this->alertsAfterCron();

        self::assertSame(['Entries cannot be sealed'], $this->alertsAfterCron());
        self::assertSame(
            ['Entries cannot be sealed'],
            array_map(static fn($request) => json_decode($request['body'], true)['data']['name'], $http->received()),
        );
    }

    public function testWebhooksAreSignedTriedAgainAndCannotBeMadeToMention(): void
    {
        $http = Receiver::http($this->site);
        $url = "http://127.0.0.1:{$http->port}";
        $rule = [
            'name' => "Refusals\r\nBcc: x@example.test",
            'filter' => 'scope=shop&outcome=failure',
            'threshold' => 2,
            'to' => "ops@example.test,{$url}/URL-SECRET,slack+{$url}/chat",
        ];
        $this->setting('alerts', serialize([$rule]));
        $this->site->cli(
            'foreach (["failure", "success", "failure"] as $outcome) { tallystick_log(["action" => "<!channel> @here\n#9 forged", "scope" => "shop", "outcome" => $outcome]); }',
        );

        file_put_contents("{$http->dir}/status", '503');
        $refused = $this->site->wp('tallystick', 'alert', 'check');
        unlink("{$http->dir}/status");
        $secret = $this->site->wp('tallystick', 'alert', 'secret')->succeeded();
        $keys = file_get_contents($this->site->keyFile());
        try {
            $this->site->wp('tallystick', 'key', 'rotate')->succeeded();
            $this->site->wp('tallystick', 'alert', 'check')->succeeded();
            $this->site->wp('tallystick', 'alert', 'check')->succeeded();
        } finally {
            file_put_contents($this->site->keyFile(), $keys);
        }

        self::assertSame(1, $refused->exitCode);
        self::assertStringContainsString("{$url}: The receiver answered with status 503.", $refused->errors);
        self::assertSame([['/URL-SECRET'], ['/chat']], self::pluck($http->received(), 'path'));
        [$plain, $chat] = $http->received();
        self::assertTrue(Receiver::isSigned($plain, $secret));
        self::assertFalse(Receiver::isSigned(['body' => "{$plain['body']} "] + $plain, $secret));
        $alert = json_decode($plain['body'], true)['data'];
        self::assertSame([2, ['failure', 'failure']], [$alert['count'], array_column($alert['entries'], 'outcome')]);
        self::assertCount(1, $this->site->mail());
        ['subject' => $subject, 'message' => $message] = $this->site->mail()[0];
        $text = json_decode($chat['body'], true)['text'];
        self::assertSame([], preg_grep('/^(#9|Bcc)/m', [$subject, $message, $text]));
        self::assertDoesNotMatchRegularExpression('/<!|@here/', $text);
        self::assertStringContainsString('&lt;!channel&gt;', $text);
        self::assertStringNotContainsString('URL-SECRET', $this->db->dumpLog() . $refused->errors);
    }

    public function testCronUnderPhpFpmAlertsAndForwardsWholeCharacters(): void
    {
        $http = Receiver::http($this->site);
        $url = "http://127.0.0.1:{$http->port}";
        $this->setting('forwarding', "{$url}/copy");
        $rules = json_encode([['name' => 'Orders', 'filter' => 'scope=shop', 'to' => "{$url}/alert"]]);
        $this->site->wp('option', 'add', 'tallystick_alerts', $rules, '--format=json')->succeeded();
        $this->site->cli(
            "tallystick_log(['action' => 'заказ', 'scope' => 'shop']); _set_cron_array([]); wp_schedule_single_event(time() - 1, 'tallystick_replay'); delete_transient('doing_cron');",
        );

        (new Browser($this->site))->get('/wp-cron.php');
        // wp-cron.php answers before it loads WordPress.
        Receiver::await(static fn() => count($http->received()) >= 2);
        $this->site->settle();

        $bodies = array_map(
            static fn($body) => json_decode($body, true),
            array_column($http->received(), 'body', 'path'),
        );
        self::assertStringEndsWith('WP-CLI performed заказ', $bodies['/alert']['data']['lines'][1]);
        self::assertContains('заказ', array_column($bodies['/copy'], 'action'));
    }

    public function testCountedLoginsCountTowardsAThreshold(): void
    {
        $this->setting('alerts', serialize([[
            'name' => 'Guessing',
            'filter' => 'action=login_failed',
            'threshold' => 30,
        ]]));
        $this->site->cli(
            "foreach (range(1, 30) as \$try) { wp_signon(['user_login' => 'nobody', 'user_password' => 'x']); }",
        );

        self::assertSame(['Guessing'], $this->alertsAfterCron());
    }

    public function testACorrectedAddressGetsWhatTheWrongOneDidNotAndANewRuleOnlyWhatIsNew(): void
    {
        $rules = fn(string ...$names) => $this->setting(
            'alerts',
            serialize(array_map(static fn($name) => ['name' => $name, 'filter' => 'action=ping'], $names)),
        );
        $rules();
        $this->site->cli("tallystick_log(['action' => 'ping']);");
        $this->alertsAfterCron();
        $rules('Ping');
        self::assertSame([], $this->alertsAfterCron());

        $this->setting('alert_recipients', 'ops.example.test');
        $this->site->cli("tallystick_log(['action' => 'ping']);");
        self::assertSame([], $this->alertsAfterCron());
        $this->setting('alert_recipients', 'ops@example.test');
        self::assertSame(['Ping'], $this->alertsAfterCron());
    }

    public function testARuleThatWillNotDoIsNamedWithItsCause(): void
    {
        $rules = [['filter' => 'acton=x'], ['filter' => 'outcome=bad'], ['filter' => 'action=x', 'threshold' => 0]];
        $this->site->wp('option', 'add', 'tallystick_alerts', json_encode($rules), '--format=json')->succeeded();

        self::assertStringMatchesFormat(
            "Error: acton=x, %s: A filter is name=value%s\noutcome=bad, %s must be one of %s\naction=x, %s threshold must be between 1 and %d\n",
            $this->site->wp('tallystick', 'alert', 'check')->errors,
        );
    }

    private function alertsAfterCron(): array
    {
        $this->site->cron();
        $alerts = array_filter($this->site->mail(), static fn($mail) => str_contains(
            $mail['message'],
            'page=tallystick',
        ));

        return array_values(preg_filter('/^\[.*?\] /', '', array_column($alerts, 'subject')));
    }
}

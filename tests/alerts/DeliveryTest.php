<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class DeliveryTest extends SiteTestCase
{
    private const PING = "tallystick_log(['action' => 'ping', 'new_value' => 'é']);";

    public function testARefusedCheckpointIsRetriedForThatRecipientAloneAndReadFromEachForm(): void
    {
        [$http, $url] = $this->webhook();
        $this->setting('checkpoint_recipients', "{$url}/in,slack+{$url}/chat,auditor@example.test");
        $this->site->cli(self::PING);

        $http->answers(429);
        $this->site->cron();
        $waiting = $this->screen();
        $http->answers(200);
        $this->site->cli(self::PING);
        $this->site->cron();
        $this->site->cron();

        $size = $this->entries('--action=checkpoint_published')[0]['metadata']['size'];
        self::assertStringContainsString(
            "“Audit log checkpoint at entry {$size}” has been waiting to reach {$url}",
            $waiting,
        );
        self::assertStringNotContainsString('has been waiting', $this->screen());
        self::assertCount(2, $http->received());
        self::assertSame(self::messages($http->refused()), self::messages($http->received()));
        self::assertSame(['auditor@example.test'], array_column($this->site->allMail(), 'to'));
        $text = str_replace("\n", "\r\n", $this->site->allMail()[0]['message']);
        $headers = "Content-Type: text/plain; charset=UTF-8\r\nContent-Transfer-Encoding:";
        foreach ([
            ...array_column($http->received(), 'body'),
            "{$headers} quoted-printable\r\n\r\n" . quoted_printable_encode($text),
            "{$headers} base64\r\n\r\n" . chunk_split(base64_encode($text)),
            iconv('UTF-8', 'UTF-16', $text),
        ] as $saved) {
            $report = $this->verify('--checkpoint=' . $this->site->file('saved', $saved));
            self::assertSame([[$size, true]], self::pluck([$report['checkpoint']], 'size', 'is_extended'));
        }
    }

    public function testACheckpointIsNotSentUntilItArrivesAndALongWaitIsTold(): void
    {
        [$http, $url] = $this->webhook();
        $this->setting('checkpoint_recipients', $url);
        $this->site->cli(self::PING);
        $http->answers(500);

        $this->site->cron();
        self::assertSame([null, []], [$this->siteStatus()['last_checkpoint_sent'], $this->subjects()]);
        $this->cronIn('2 hours');
        self::assertSame(['Checkpoints or the removal of expired entries have stopped'], $this->subjects());

        $this->setting('checkpoint_recipients', 'auditor@example.test');
        $this->site->cron();
        self::assertContains('auditor@example.test', array_column($this->site->allMail(), 'to'));
        self::assertNotNull($this->siteStatus()['last_checkpoint_sent']);
    }

    public function testAWeeklySummaryThatCannotBeSentIsShownAndSentLater(): void
    {
        [$http, $url] = $this->webhook();
        $this->setting('digest_recipients', $url);
        $this->site->cli(self::PING);
        $http->answers(500);
        $this->site->cron();
        self::assertMatchesRegularExpression('/“The audit log from .*” has been waiting to reach/', $this->screen());

        $http->answers(200);
        $this->site->cron();
        $this->site->cron();
        self::assertCount(1, $http->received());
        self::assertStringNotContainsString('has been waiting', $this->screen());
    }

    public function testASecondSignatureOfTheSitesKeyMustHoldToo(): void
    {
        $this->site->cli(self::PING);
        $note = $this->site->tallystick('checkpoint') . "\n";
        $signature = substr($note, strpos($note, '—'));
        $signature[-20] = $signature[-20] === 'A' ? 'B' : 'A';

        $this->assertRefused(
            'does not hold',
            'verify',
            '--checkpoint=' . $this->site->file('note', $note . $signature),
        );
    }

    public function testEverySenderKeepsItsIdAndWaitsAsLongAsItIsAsked(): void
    {
        [$http, $url] = $this->webhook();
        $this->setting('forwarding', "{$url}/copy");
        $this->setting('alert_recipients', "{$url}/trouble");
        $this->setting('checkpoint_recipients', 'auditor@example.test');
        $this->rule("{$url}/rule,ops@example.test");
        $this->site->cli(self::PING);
        $this->db->run("UPDATE wp_tallystick_ledger SET object_name = 'Altered, so that the verification fails'");
        $http->answers(429, '600');
        $this->site->cron();

        $http->answers(200);
        $this->site->cli(self::PING);
        $this->site->cron();
        $this->assertRefused('It asked for a pause until', 'forward');
        $this->assertRefused('It asked for a pause until', 'alert', 'check');
        self::assertSame([3, []], [count($http->refused()), $http->received()]);

        $this->cronIn('11 minutes');
        $received = self::messages($http->received());
        self::assertSame(
            self::messages($http->refused()),
            [...array_intersect(self::messages($http->refused()), $received)],
        );
        self::assertSame(['/rule', '/rule', '/trouble', '/copy', '/copy'], array_column($http->received(), 'path'));
        self::assertCount(5, array_unique(array_column(array_column($http->received(), 'headers'), 'webhook-id')));
        self::assertSame(['Ping', 'Ping'], $this->subjects());
    }

    public function testRetryAfterInEachForm(): void
    {
        $forms = [
            '60' => 60,
            'Sun, 06 Nov 1994 08:50:37 GMT' => 60,
            'Sunday, 06-Nov-94 08:50:37 GMT' => 60,
            'Sun Nov  6 08:50:37 1994' => 60,
            '99999999999999999999999' => 86_400,
            'Sun, 06 Nov 1994 08:00:00 GMT' => 0,
            '-5' => 0,
            'tomorrow' => 0,
        ];

        self::assertSame(
            array_values($forms),
            $this->site->cli(
                'return array_map(fn($form) => Tallystick\Base\Services::get(Tallystick\Bridge\Client::class)->call("retry_after", ["header" => (string) $form, "date" => "Sun, 06 Nov 1994 08:49:37 GMT"]), '
                . var_export(array_keys($forms), true)
                . ');',
            ),
        );
    }

    public function testOneProcessBacksOffAndAGoneAddressIsLeftAloneUntilResumed(): void
    {
        [$http, $url] = $this->webhook();
        $this->setting('forwarding', $url);
        $this->site->cli(self::PING);

        $http->answers(500);
        $this->site->cli("do_action('tallystick_replay'); do_action('tallystick_replay');");
        self::assertCount(1, $http->refused());

        $http->answers(410);
        $this->site->cron();
        $http->answers(200);
        $this->cronIn('3 days');
        self::assertSame([2, []], [count($http->refused()), $http->received()]);
        self::assertStringMatchesFormat(
            '%Astatus 410. That means it wants no more%AShow the signing secret%AResume sending%A',
            $this->screen(),
        );

        $this->site->tallystick('alert', 'resume');
        $this->site->tallystick('forward');
        self::assertSame(self::messages($http->refused())[0], self::messages($http->received())[0]);
    }

    public function testTheSameWordsTwiceAreTwoMessages(): void
    {
        [$http, $url] = $this->webhook();
        $this->setting('alert_recipients', "slack+{$url}");

        $this->site->tallystick('alert', 'test');
        $this->site->tallystick('alert', 'test');

        [$first, $second] = $http->received();
        self::assertSame($first['body'], $second['body']);
        self::assertNotSame($first['headers']['webhook-id'], $second['headers']['webhook-id']);
    }

    public function testACopyOfTheKeyIsToldWhateverTheRulesAndAFailedMailIsRetried(): void
    {
        $this->rule('ops@example.test');
        $this->site->cron();
        $this->site->tallystick('key', 'backup', '--file=' . $this->site->file('key'));

        $this->site->plugin(
            "add_action('init', fn() => remove_all_filters('pre_wp_mail') && add_filter('pre_wp_mail', '__return_false'));",
        );
        $this->assertRefused('could not send the e-mail', 'alert', 'check');
        $this->site->plugin('');
        $this->site->cron();
        $this->site->cron();

        self::assertSame(['A copy of the key was made'], $this->subjects());
        self::assertSame('admin@example.test', $this->site->mail()[0]['to']);
    }

    /** @dataProvider schemes */
    public function testASyslogReceiverThatStaysOpenGetsEachEntryOnceMarkedAsUtf8(string $scheme): void
    {
        $syslog = Receiver::openSyslog($this->site, $scheme);
        $this->setting(
            'forwarding',
            "{$scheme}://127.0.0.1:{$syslog->port}" . ($scheme === 'tls' ? "?ca={$syslog->dir}/cert.pem" : ''),
        );
        $this->site->cli('for ($n = 0; $n < 600; $n++) ' . self::PING);

        self::assertStringEndsWith('has received the log up to entry 600.', $this->site->tallystick('forward'));
        $this->site->tallystick('forward');

        Receiver::await(static fn() => count($syslog->received()) >= 600);
        $header = '/^<110>1 \d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z 127\.0\.0\.1 tallystick - ping - \xEF\xBB\xBF/';
        $entries = array_map(
            static fn($json) => json_decode($json, true),
            preg_filter($header, '', $syslog->received()),
        );
        self::assertSame([range(1, 600), 'é'], [array_column($entries, 'seq'), $entries[0]['new_value']]);
    }

    public static function schemes(): array
    {
        return [['tcp'], ['tls']];
    }

    public function testASyslogReceiverThatHangsUpUnreadHasNothing(): void
    {
        $syslog = Receiver::openSyslog($this->site, 'tcp');
        touch("{$syslog->dir}/resets");
        $this->setting('forwarding', "tcp://127.0.0.1:{$syslog->port}");
        $this->site->cli(self::PING);

        $this->assertRefused('has received the log up to entry 0.', 'forward');
    }

    public function testADisabledFunctionIsNamedOrDoneWithout(): void
    {
        [$http, $url] = $this->webhook();
        $this->setting('forwarding', "tcp://127.0.0.1:{$http->port},{$url},file://{$http->dir}/audit.jsonl");
        $this->site->cli(self::PING);
        $this->site->plugin(
            "add_action('init', fn() => remove_all_filters('pre_wp_mail')); add_filter('wp_mail_from', fn() => 'site@example.test');",
        );
        $without = function (string $functions, string ...$command): string {
            $ini = "{$this->site->dir}/etc/php-cli.ini";
            $usual = file_get_contents($ini);
            // Cached scripts were compiled for a PHP that has these functions.
            file_put_contents($ini, "{$usual}\nopcache.enable=0\ndisable_functions={$functions}\n");
            try {
                $run = $this->site->wp('tallystick', ...$command);
            } finally {
                file_put_contents($ini, $usual);
            }
            self::assertSame(1, $run->exitCode, $run->errors);

            return $run->output . $run->errors;
        };
        $network = 'stream_socket_client,fsockopen,curl_exec,curl_multi_exec';
        // The HTTP library of WordPress 6.1 prints warnings of its own.
        $warnings = $this->hasWordPress('6.2') ? '' : '%A';

        self::assertStringMatchesFormat(
            "%Aaudit.jsonl has received the log up to entry 1.\n{$warnings}Error: tcp://%s stream_socket_client(), which is disabled%s\n{$url}: %s\n",
            $without("{$network},umask,flock,fsync", 'forward'),
        );
        self::assertSame([1, 0o660], [
            count(file("{$http->dir}/audit.jsonl")),
            fileperms("{$http->dir}/audit.jsonl") & 0o777,
        ]);
        self::assertStringContainsString('function sleep()', $without(
            "{$network},sleep,usleep",
            'forward',
            '--follow',
        ));
        self::assertStringContainsString('function mail()', $without('mail', 'alert', 'test'));
    }

    private function webhook(): array
    {
        $http = Receiver::http($this->site);

        return [$http, "http://127.0.0.1:{$http->port}"];
    }

    private function rule(string $to): void
    {
        $this->setting('alerts', serialize([['name' => 'Ping', 'filter' => 'action=ping', 'to' => $to]]));
    }

    private function cronIn(string $time): void
    {
        Process::run(
            'faketime',
            $time,
            "{$this->site->dir}/wp",
            '--exec=define("TALLYSTICK_TRANSPORT", "pipe");',
            'eval',
            "do_action('tallystick_replay');",
        )->succeeded();
    }

    private function screen(): string
    {
        return (new Browser($this->site))->logIn()->get('/wp-admin/admin.php?page=tallystick-alerts')->body;
    }

    private function subjects(): array
    {
        return preg_replace('/^\[.*?\] /', '', array_column($this->site->mail(), 'subject'));
    }

    /** What must be the same in a retry. */
    private static function messages(array $requests): array
    {
        return array_map(
            static fn($request) => "{$request['path']} {$request['headers']['webhook-id']} {$request['body']}",
            $requests,
        );
    }
}

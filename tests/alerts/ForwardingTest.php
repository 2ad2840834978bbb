<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class ForwardingTest extends SiteTestCase
{
    private const FORGERY = "x\n<34>1 2026-01-01T00:00:00Z host su - - - forged\r\n\u{2028}12 ";

    /** @dataProvider schemes */
    public function testRsyslogStoppedAndStartedMidwayHasNoGap(string $scheme): void
    {
        $syslog = Receiver::rsyslog($this->site, $scheme);
        $this->setting(
            'forwarding',
            "{$scheme}://127.0.0.1:{$syslog->port}" . ($scheme === 'tls' ? "?ca={$syslog->dir}/cert.pem" : ''),
        );
        $this->log(1200);
        $this->site->cli(
            'tallystick_log(["action" => $text = '
            . var_export(self::FORGERY, true)
            . ', "new_value" => $text, "outcome" => "failure"]);
            tallystick_log(["action" => "big", "new_value" => str_repeat($text, 400)]);',
        );
        $follower = $this->site->start('tallystick', 'forward', '--follow');
        try {
            Receiver::await(static fn() => $syslog->received() !== []);
            $syslog->stop();
            $this->log(800);
            Receiver::await(fn() => str_contains(
                base64_decode(
                    substr(
                        $this->db->value(
                            "SELECT option_value FROM wp_options WHERE option_name = 'tallystick_forwarded'",
                        ) ?? '',
                        64,
                    ),
                    true,
                ),
                'refused',
            ));
            $syslog->start();
            Receiver::await(static fn() => in_array(
                2002,
                array_column(array_column($syslog->received(), 'entry'), 'seq'),
                true,
            ));
        } finally {
            $follower->stop();
        }

        $lines = $syslog->received();
        $copies = $this->assertWholeCopy(array_column($lines, 'entry'), 2002);
        self::assertSame([self::FORGERY, 'content'], [$copies[1201]['new_value'], $copies[1202]['omitted']]);
        self::assertSame(
            [
                '13 6 127.0.0.1 tallystick demo.tick',
                '13 4 127.0.0.1 tallystick x_<34>1_2026-01-01T00:00:00Z_hos',
                '13 6 127.0.0.1 tallystick big',
            ],
            array_values(array_unique(array_column($lines, 'header'))),
        );
    }

    public static function schemes(): array
    {
        return [['tcp'], ['tls']];
    }

    public function testAnUntrustedCertificateGetsNothing(): void
    {
        $syslog = Receiver::rsyslog($this->site, 'tls');
        $this->setting('forwarding', "tls://127.0.0.1:{$syslog->port}");
        $this->log(1);

        $run = $this->site->wp('tallystick', 'forward');

        self::assertSame([1, []], [$run->exitCode, $syslog->received()]);
        self::assertStringContainsString('certificate verify failed', $run->errors);
    }

    public function testHttpAndAFileFromCronEachAtItsOwnPace(): void
    {
        $http = Receiver::http($this->site);
        $file = "{$http->dir}/audit.jsonl";
        $this->site->wp(
            'option',
            'add',
            'tallystick_forwarding',
            "http://127.0.0.1:{$http->port}/in/URL-SECRET\nfile://{$file}",
        )->succeeded();
        $this->site->cli('wp_delete_post(' . $this->make('asset') . ', true);');
        $this->log(600);
        self::assertSame([[], false], [$http->received(), is_file($file)]);

        file_put_contents("{$http->dir}/status", '302');
        $this->site->cron();
        file_put_contents($file, '{"cut short', FILE_APPEND);
        $this->log(1);
        $refused = $this->site->wp('tallystick', 'forward');
        unlink("{$http->dir}/status");
        $this->site->cron();
        $this->site->cron();

        self::assertStringEndsWith(
            "Error: http://127.0.0.1:{$http->port}: The receiver answered with status 302.\n",
            $refused->errors,
        );
        $batches = array_map(static fn($request) => json_decode($request['body'], true), $http->received());
        self::assertCount(2, $batches);
        $last = $this->siteStatus()['last_seq'];
        $copies = $this->assertWholeCopy(array_merge(...$batches), $last);
        self::assertSame(3, $copies[2]['blanked_by']);
        self::assertTrue(Receiver::isSigned(
            $http->received()[0],
            $this->site->wp('tallystick', 'alert', 'secret')->succeeded(),
        ));
        $lines = array_map(static fn($line) => json_decode($line, true), file($file));
        self::assertSame([$last + 1, array_values($copies)], [count($lines), array_values(array_filter($lines))]);
        self::assertStringNotContainsString('URL-SECRET', $this->db->dumpLog() . file_get_contents($file));

        $this->site->wp('tallystick', 'forward', "--from={$last}")->succeeded();
        self::assertSame([$last], array_column(json_decode($http->received()[2]['body'], true), 'seq'));
    }

    public function testADestinationThatWillNotDoIsNamedWithItsCause(): void
    {
        $causes = [
            'udp://127.0.0.1:9' => 'must start with tcp://',
            'tcp://127.0.0.1' => 'a host and a port',
            "file://{$this->site->dir}/tmp/shell.php" => 'ends in .jsonl',
            'file://' . $this->site->path('wp-content/uploads/audit.jsonl') => 'outside the site’s folder',
            "file://{$this->site->dir}/absent/audit.jsonl" => 'does not exist',
        ];
        $this->setting('forwarding', implode(',', array_keys($causes)));
        $this->log(1);

        $run = $this->site->wp('tallystick', 'forward');

        self::assertSame(1, $run->exitCode);
        self::assertStringMatchesFormat('%s' . implode("%s\n%s", $causes) . "%s\n", $run->errors);
    }

    private function log(int $entries): void
    {
        $this->site->cli(
            "for (\$n = 0; \$n < {$entries}; \$n++) { tallystick_log(['action' => 'demo.tick', 'object_id' => \$n, 'new_value' => 'é', 'metadata' => ['a' => 1.50]]); }",
            '--user=admin',
        );
    }

    /** First arrivals are in order and without a gap, each hash follows from its copy, and the last is the head's. */
    private function assertWholeCopy(array $received, int $last): array
    {
        $copies = array_column($received, null, 'seq');
        self::assertSame(range(1, $last), array_keys($copies));
        $hash = str_repeat('0', 64);
        foreach ($copies as $copy) {
            self::assertSame($hash, $copy['prev_hash']);
            $hash = self::hashOf($copy);
        }
        self::assertSame($this->verify()['head']['hash'], $hash);

        return $copies;
    }

    /** From docs/auditor/check-a-forwarded-copy.md and docs/developer/format.md. */
    private static function hashOf(array $copy): string
    {
        $raw = static fn(?string $hex) => $hex === null ? null : hex2bin(str_replace('-', '', $hex));
        $hash = static fn(string $label, ...$fields) => hash(
            'sha256',
            FormatVerifier::encode($label, ...array_map(static fn($field) => $field === null
                ? null
                : (string) $field, $fields)),
            true,
        );
        $of = static fn(string $keys) => array_map(static fn($key) => $copy[$key], explode(' ', $keys));
        $proof = $copy['proof'];
        $parts = [
            'content' => static fn() => [
                ...$of('field_name old_value new_value'),
                $copy['log'] === 'site' ? null : $copy['file_name'],
                $copy['object_name'],
                $proof['metadata'],
                $proof['details'],
            ],
            'actor' => static fn() => [
                $copy['user_id'] === 0 ? null : $copy['user_id'],
                ...$of('user_login user_email'),
            ],
            'client' => static fn() => $of('ip_address ip_hash user_agent'),
        ];
        $commitments = [];
        foreach ($parts as $part => $fields) {
            $salt = $raw($proof["{$part}_salt"] ?? null);
            $commitments[] = $salt === null ? $raw($proof["{$part}_commitment"]) : $hash($part, $salt, ...$fields());
        }
        $digest = $hash('entry', ...[
            $raw($copy['event_id']),
            $proof['occurred_at'],
            ...$of('log row_id'),
            $proof['context_id'],
            ...$of('user_id family action object_type object_id outcome scope origin'),
            $proof['adopted_time'],
            $proof['claims'],
            $proof['format'],
            $raw($proof['key_id']),
            $raw($copy['request_id']),
            ...$of('channel method route status'),
            ...$commitments,
        ]);

        return bin2hex($hash('chain', $raw($copy['prev_hash']), $copy['seq'], $digest));
    }
}

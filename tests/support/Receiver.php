<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use RuntimeException;

/** A server on loopback that the site sends to: PHP's own web server, rsyslog, or a syslog receiver that stays open. */
final class Receiver
{
    public readonly int $port;
    public readonly string $dir;
    private array $command;
    private ?Process $process = null;

    private function __construct(Site $site)
    {
        $probe = stream_socket_server('tcp://127.0.0.1:0');
        $this->port = (int) explode(':', stream_socket_get_name($probe, false))[1];
        fclose($probe);
        $this->dir = "{$site->dir}/tmp/receiver-{$this->port}";
        mkdir($this->dir);
        // Under Apache, the site runs as another user.
        chmod($this->dir, 0o777);
        touch("{$this->dir}/received");
        touch("{$this->dir}/refused");
    }

    public function __destruct()
    {
        $this->stop();
    }

    /** Answers with the status in its `status` file, and keeps what it was sent. */
    public static function http(Site $site): self
    {
        return (new self($site))->serve('webhook-receiver.php');
    }

    /** `openssl ts` behind PHP's web server, with its certificate in `cert.pem`. */
    public static function timestampAuthority(Site $site): self
    {
        $receiver = new self($site);
        $receiver->certify('extendedKeyUsage=critical,timeStamping');
        file_put_contents("{$receiver->dir}/serial", '01');
        file_put_contents("{$receiver->dir}/authority.cnf", <<<CONF
            [tsa]
            default_tsa = demo
            [demo]
            serial = serial
            signer_cert = cert.pem
            signer_key = key.pem
            signer_digest = sha256
            default_policy = 1.2.3.4.1
            digests = sha256
            CONF);

        return $receiver->serve('timestamp-authority.php');
    }

    /** With rsyslog's own limits, and over TLS with a certificate in `cert.pem` for 127.0.0.1. */
    public static function rsyslog(Site $site, string $scheme): self
    {
        $receiver = new self($site);
        [$dir, $tls] = [$receiver->dir, ''];
        if ($scheme === 'tls') {
            $receiver->certify();
            $tls = 'StreamDriver.Name="gtls" StreamDriver.Mode="1" StreamDriver.AuthMode="anon"';
        }
        $files = $tls === ''
            ? ''
            : "DefaultNetstreamDriverCAFile=\"{$dir}/cert.pem\" DefaultNetstreamDriverCertFile=\"{$dir}/cert.pem\" DefaultNetstreamDriverKeyFile=\"{$dir}/key.pem\"";
        file_put_contents("{$dir}/rsyslog.conf", <<<CONF
            global(workDirectory="{$dir}" {$files})
            module(load="imtcp" {$tls})
            template(name="line" type="string" string="{\\"header\\":\\"%syslogfacility% %syslogseverity% %hostname% %app-name% %msgid:::json%\\",\\"entry\\":%msg%}\\n")
            ruleset(name="keep") { action(type="omfile" file="{$dir}/received" template="line") }
            input(type="imtcp" address="127.0.0.1" port="{$receiver->port}" ruleset="keep")
            CONF);
        $receiver->command = ['/usr/sbin/rsyslogd', '-n', '-f', "{$dir}/rsyslog.conf", '-i', 'NONE'];

        return $receiver->start();
    }

    /** Keeps each message as a string. */
    public static function openSyslog(Site $site, string $scheme): self
    {
        $receiver = new self($site);
        if ($scheme === 'tls') {
            $receiver->certify();
        }
        $receiver->command = [
            'php',
            ROOT . '/tests/fixtures/syslog-receiver.php',
            $scheme,
            (string) $receiver->port,
            $receiver->dir,
        ];

        return $receiver->start();
    }

    /** How the web server answers from now on. */
    public function answers(int $status, ?string $retryAfter = null): void
    {
        file_put_contents("{$this->dir}/status", (string) $status);
        $file = "{$this->dir}/retry-after";
        $retryAfter === null ? is_file($file) && unlink($file) : file_put_contents($file, $retryAfter);
    }

    public function start(): self
    {
        $this->process = new Process($this->command);
        self::await(fn() => str_contains(
            file_get_contents('/proc/net/tcp'),
            sprintf('0100007F:%04X 00000000:0000 0A', $this->port),
        ));

        return $this;
    }

    public function stop(): void
    {
        $this->process?->stop();
        $this->process = null;
    }

    /** Each whole line so far. One that is not JSON throws. */
    public function received(): array
    {
        return $this->lines('received');
    }

    /** The requests that the web server did not answer with 200. */
    public function refused(): array
    {
        return $this->lines('refused');
    }

    public static function await(callable $condition): void
    {
        for ($tries = 0; !$condition(); $tries++) {
            $tries < 3000 ? usleep(20_000) : throw new RuntimeException('What was awaited did not happen.');
        }
    }

    /** As docs/reference/delivery.md tells receivers to check. */
    public static function isSigned(array $request, #[\SensitiveParameter] string $secret): bool
    {
        ['webhook-id' => $id, 'webhook-timestamp' => $time, 'webhook-signature' => $signature] = $request['headers'];
        $mac = hash_hmac(
            'sha256',
            "{$id}.{$time}.{$request['body']}",
            base64_decode(substr($secret, strlen('whsec_')), true),
            true,
        );

        return hash_equals('v1,' . base64_encode($mac), $signature);
    }

    /** rsyslog leaves a message's BOM in it. */
    private function lines(string $file): array
    {
        $text = str_replace("\"entry\":\u{FEFF}", '"entry":', file_get_contents("{$this->dir}/{$file}"));
        $lines = array_slice(explode("\n", $text), 0, -1);

        return array_map(static fn($line) => json_decode($line, true, flags: JSON_THROW_ON_ERROR), $lines);
    }

    private function serve(string $router): self
    {
        $this->command = ['php', '-S', "127.0.0.1:{$this->port}", '-t', $this->dir, ROOT . "/tests/fixtures/{$router}"];

        return $this->start();
    }

    private function certify(string $extension = 'subjectAltName=IP:127.0.0.1'): void
    {
        Process::run('openssl', ...explode(
            ' ',
            "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -addext {$extension} -keyout {$this->dir}/key.pem -out {$this->dir}/cert.pem",
        ))->succeeded();
    }
}

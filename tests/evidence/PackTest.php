<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The auditor's role and pack, and the time stamps in it. */
final class PackTest extends SiteTestCase
{
    public function testAnAuditorReadsAndDownloadsButChangesNothing(): void
    {
        $asset = $this->make('asset', ['condition' => 'Good']);
        $this->site->web("update_post_meta({$asset}, 'condition', '=Poor');");
        $this->adminNotices();
        $login = uniqid('demo-auditor-');
        $this->site->wp(
            'user',
            'create',
            $login,
            "{$login}@example.test",
            '--role=auditor',
            '--user_pass=demo-password',
        )->succeeded();
        $browser = (new Browser($this->site))->logIn($login, 'demo-password');
        $status = static fn(string $screen) => $browser->get("/wp-admin/{$screen}")->status;

        self::assertSame(
            [200, 200, 200, 403, 403, 403, 403],
            array_map($status, [
                'admin.php?page=tallystick',
                'admin.php?page=tallystick-integrity',
                'admin.php?page=tallystick-evidence',
                'admin.php?page=tallystick-settings',
                'admin.php?page=tallystick-retention',
                'admin.php?page=tallystick-alerts',
                'users.php',
            ]),
        );
        self::assertSame(
            403,
            $browser->json(
                'POST',
                "/wp-json/tallystick/v1/assets/{$asset}/vault/pin",
                [],
                [$browser->restNonce()],
            )->status,
        );

        [$form] = $browser->get('/wp-admin/admin.php?page=tallystick-evidence')->find(
            "//form[contains(@action, 'format=pack')]",
        );
        $folder = $this->unpack($this->site->file('pack.zip', $browser->post($form->getAttribute('action'), [])->body));

        self::assertSame(
            ['README.txt', 'bundle.jsonl', 'check.html', 'checkpoint.txt', 'entries.csv', 'verifier-key.txt'],
            array_slice(scandir($folder), 2),
        );
        self::assertFileEquals(ROOT . '/php-bridge/check.html', "{$folder}/check.html");
        [$report] = $this->audit("{$folder}/bundle.jsonl", "{$folder}/verifier-key.txt");
        self::assertSame([true, true], [$report['valid'], $report['complete']]);
        $rows = file("{$folder}/entries.csv");
        self::assertCount($report['entries'] + 1, $rows);
        self::assertCount(1, preg_grep('/intact.*Good.*=Poor/', $rows));
    }

    public function testCheckpointsAreDatedWithRetriesAndOpenSslVerifiesTheTokens(): void
    {
        $authority = Receiver::timestampAuthority($this->site);
        $this->make('asset');
        $this->site->tallystick('checkpoint', '--send');
        self::assertSame([], $authority->received());
        $this->site->wp(
            'option',
            'update',
            'tallystick_timestamp_authority',
            "http://127.0.0.1:{$authority->port}/",
        )->succeeded();
        $dated = fn() => count($this->entries('--action=checkpoint_timestamped'));
        // This test chooses when checkpoints go out.
        $this->setting('skipped_jobs', 'checkpoint');

        $authority->answers(503);
        $this->site->cron();
        self::assertSame([['application/timestamp-query'], 0], [$authority->received(), $dated()]);
        $authority->answers(200);
        $this->site->daysAgo(-1, 'cron', 'event', 'run', 'tallystick_replay');
        self::assertSame(1, $dated());

        // The answer to an earlier request dates nothing.
        touch("{$authority->dir}/is-stuck");
        self::assertStringContainsString(
            'answered another request',
            $this->site->wp('tallystick', 'checkpoint', '--send')->errors,
        );
        unlink("{$authority->dir}/is-stuck");
        $this->site->daysAgo(-2, 'cron', 'event', 'run', 'tallystick_replay');
        self::assertSame(2, $dated());

        $file = $this->site->file('pack.zip');
        $this->site->tallystick('pack', "--file={$file}");
        $folder = $this->unpack($file);
        $tokens = glob("{$folder}/timestamps/*.tsr");
        $holds = static fn(string $token, string $for) => (
            Process::run(
                'openssl',
                'ts',
                '-verify',
                '-data',
                str_replace('.tsr', '.txt', $for),
                '-in',
                $token,
                '-CAfile',
                "{$authority->dir}/cert.pem",
            )->exitCode === 0
        );
        self::assertSame([true, true, false], [
            $holds($tokens[0], $tokens[0]),
            $holds($tokens[1], $tokens[1]),
            $holds($tokens[0], $tokens[1]),
        ]);
        $report = json_decode(
            Process::run(
                ROOT . '/php-bridge/lib/tallystick',
                'verify',
                "{$folder}/bundle.jsonl",
                "--key={$folder}/verifier-key.txt",
                "--checkpoint={$folder}/timestamps",
                '--format=json',
            )->succeeded(),
            true,
        );
        self::assertSame([true, true], array_column($report['earlier'], 'is_extended'));
        $this->assertIntact();
    }

    private function unpack(string $zip): string
    {
        Process::run('unzip', '-q', $zip, '-d', "{$zip}.files")->succeeded();

        return "{$zip}.files";
    }
}

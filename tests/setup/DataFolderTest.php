<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The data folder below the web root, on NFS, and in a container. */
final class DataFolderTest extends SiteTestCase
{
    public function testNeitherAnArchiveNorAnAbandonedImportIsServed(): void
    {
        $this->site->daysAgo(30, 'eval', "tallystick_log(['action' => 'old', 'new_value' => 'MARKER']);");
        $this->site->tallystick('prune', '--days=7', '--archive');
        [$archive] = glob($this->site->state('archives/entries-*'));
        self::assertTrue($this->audit(dirname($archive))[0]['valid']);

        // As release 1 left them.
        $plain = implode('', array_slice(file($archive), 1));
        unlink($archive);
        file_put_contents(substr($archive, 0, -strlen('.php')), $plain);
        file_put_contents($this->site->state('.htupload-' . str_repeat('0', 32)), 'MARKER');
        self::assertSame('critical', $this->siteHealth()['tallystick_exposure']['status']);
        $this->site->cron();

        $admin = (new Browser($this->site))->logIn();
        $form = $admin->get('/wp-admin/edit.php?post_type=asset&page=tallystick-import-asset')->find(
            '//div[contains(@class, "tallystick")]//form/@action',
        )[0]->value;
        $admin->post(
            $form,
            "--part\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.csv\"\r\n\r\ntitle\nMARKER <?php function broken( ?>\r\n--part--\r\n",
            ['Content-Type: multipart/form-data; boundary=part'],
        );
        $files = explode("\n", Process::run('grep', '-rl', 'MARKER', $this->site->state())->succeeded());
        $uploads = glob($this->site->state('.htupload-*'));
        // The upload is encrypted.
        self::assertSame([1, 1], [count($files), count($uploads)]);
        foreach ([...$files, ...$uploads] as $file) {
            $response = (new Browser($this->site))->get(substr($file, strlen($this->site->path('')) - 1));
            self::assertContains($response->status, [403, 404], $file);
            self::assertStringNotContainsString('MARKER', $response->body);
        }
        $download = $admin->get('/wp-admin/admin.php?page=tallystick-retention')->find(
            '//a[contains(@href, "tallystick_archive")]/@href',
        )[0]->value;
        self::assertSame($plain, $admin->get($download)->body);
        self::assertSame('recommended', $this->siteHealth()['tallystick_exposure']['status']);
    }

    /** @group nginx */
    public function testSiteHealthSeesWhatTheWebServerHandsOut(): void
    {
        $this->make('asset');
        $exposure = fn(string $rule) => $this->site->withNginxRule(
            $rule,
            fn() => $this->siteHealth()['tallystick_exposure'],
        );

        self::assertSame('Anyone can download Tallystick’s key', $exposure('location ^~ /wp-content/ {}')['label']);
        $rule = [];
        preg_match('/location .*\}/', $exposure('')['description'], $rule);
        self::assertSame('good', $exposure($rule[0])['status']);
        self::assertStringContainsString('could not check', $exposure('location ~ \.gif$ { return 401; }')['label']);
        self::assertSame('', Process::run('find', dirname($this->site->state()), '-name', '*probe-*')->succeeded());
    }

    public function testAbandonedJournalsAreSealedAndRemovedWhereLocksAreThoseOfNfs(): void
    {
        $shim = $this->site->file('nfs.so');
        Process::run('cc', '-shared', '-fPIC', '-o', $shim, ROOT . '/tests/c/nfs-locks.c')->succeeded();
        $wp = fn(string ...$arguments) => Process::run(
            'env',
            "LD_PRELOAD={$shim}",
            "{$this->site->dir}/wp",
            ...$arguments,
        );
        $key = file_get_contents($this->site->keyFile());
        $wp('eval', "tallystick_log(['action' => 'left']); posix_kill(getmypid(), 9);");
        Receiver::await(
            fn() => (
                $wp('eval', "tallystick_log(['action' => 'next']);")->succeeded() === ''
                && $this->site->journals() === []
            ),
        );

        self::assertSame('left', $this->db->value('SELECT action FROM wp_audit_logs ORDER BY log_id'));
        try {
            self::assertStringContainsString('The key is now', $wp('tallystick', 'key', 'rotate')->succeeded());
        } finally {
            file_put_contents($this->site->keyFile(), $key);
        }
    }

    public function testADeploymentThatReplacesTheFolderIsWarnedOfLosesNoLaterChangeAndIsOnRecord(): void
    {
        $data = '/dev/shm/' . basename($this->site->dir);
        $this->site->configure(['TALLYSTICK_DIR' => $data]);
        try {
            $id = $this->make('asset');
            self::assertStringContainsString('may not survive', $this->siteHealth()['tallystick_permanence']['label']);
            $backup = file_get_contents("{$data}/.htkey.php");
            foreach (['1', '2'] as $value) {
                Process::run('rm', '-rf', $data);
                self::assertSame(
                    7,
                    $this->site->web(
                        "\$wpdb->insert_id = 7; track_asset_activity({$id}, 'moved', 'rack', null, 'MARKER{$value}'); return \$wpdb->insert_id;",
                    ),
                );
            }
            self::assertStringMatchesFormat(
                '%Anot sealing%Awhich is missing%ANew changes are kept%AUpload your key backup%A',
                $this->adminNotices(),
            );
            self::assertSame(
                [],
                $this->db->run("SELECT 1 FROM wp_options WHERE FROM_BASE64(option_value) LIKE '%MARKER%'"),
            );

            Process::run(
                'install',
                '-D',
                '-m',
                '666',
                $this->site->file('backup', $backup),
                "{$data}/.htkey.php",
            )->succeeded();
            Process::run('chmod', '777', $data);
            self::assertSame(
                [
                    ['created',         null],
                    ['data_folder_new', null],
                    ['moved',           'rack'],
                    ['moved',           'rack'],
                ],
                self::pluck($this->entries(), 'action', 'field_name'),
            );
            self::assertSame(['', []], [
                $this->adminNotices(),
                $this->db->run("SELECT 1 FROM wp_options WHERE option_name LIKE 'tallystick\\_held%'"),
            ]);
            $this->assertIntact();
        } finally {
            Process::run('rm', '-rf', $data);
        }
    }

    public function testAHeldRowThatSomeoneWithOnlySqlPlantsIsNotSealed(): void
    {
        $this->make('asset');
        $request = json_encode([
            'call' => 'record',
            'at' => 1,
            'context' => ['user_id' => 1],
            'args' => ['facts' => [['log' => ['action' => 'planted']]]],
        ]);
        $key = hex2bin($this->db->value(
            "SELECT option_value FROM wp_options WHERE option_name = 'tallystick_hold_key'",
        ));
        $this->setting('held_1', base64_encode(base64_encode(sodium_crypto_box_seal($request, $key)) . "\n"));
        $this->site->tallystick('flush');

        self::assertSame(['created', 'changes_missed'], array_column($this->entries(), 'action'));
    }

    public function testAKeyThatWasRestoredInAnotherShapeIsTheSameKeyAndIsNotServed(): void
    {
        $this->make('asset');
        $whole = file_get_contents($this->site->keyFile());
        [$guard, $key] = explode("\n", trim($whole), 2);
        $keys = $this->site->tallystick('key', 'show', '--format=json');
        try {
            foreach ([$key, "\u{FEFF}{$whole}", "\n{$whole}", "{$guard} {$key}"] as $text) {
                file_put_contents($this->site->keyFile(), $text);

                self::assertSame($keys, $this->site->tallystick('key', 'show', '--format=json'));
                self::assertStringStartsWith($guard, file_get_contents($this->site->keyFile()));
            }
        } finally {
            file_put_contents($this->site->keyFile(), $whole);
        }
    }
}

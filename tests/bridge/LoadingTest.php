<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** How the core is loaded, and what the site does when it cannot be. */
final class LoadingTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--ffi=preload'];

    public static function modes(): array
    {
        return [
            'preload' => [self::SITE_OPTIONS, ['preload', true]],
            'true' => [
                ['--ffi=true', '--workers=1'],
                ['1',          false],
            ],
        ];
    }

    /**
     * @dataProvider modes
     * @group nginx
     */
    public function testTheCoreWorksUnderPhpFpm(array $options, array $expected): void
    {
        $site = Site::with(...$options);
        $site->reset();
        // The first entry makes the copy of the settings, without which a page has to ask the core.
        $site->cli("tallystick_log(['action' => PHP_SAPI]);");
        $found = $site->web(
            "\$found = [ini_get('ffi.enable'), class_exists('Tallystick\\FfiGateV1', false)]; tallystick_log(['action' => PHP_SAPI]); return \$found;",
        );

        self::assertSame([$expected, ['cli', 'fpm-fcgi']], [
            $found,
            $site->db->column('SELECT action FROM wp_audit_logs ORDER BY log_id'),
        ]);
    }

    public function testAStockPhpUsesThePipeAndIsToldHowToAllowFfi(): void
    {
        $this->site->restart('--ffi=restricted');
        try {
            $this->assertPipeIsUsed('FFI is restricted (ffi.enable=preload)');
            $setup = $this->site->tallystick('setup');
        } finally {
            $this->site->restart();
        }
        self::assertStringMatchesFormat(
            '[good]%wTallystick is loaded through PHP’s FFI extension%Aran as a separate program%Aphp_admin_value[ffi.enable] = true%A',
            $setup,
        );
        self::assertSame('good', $this->siteHealth()['tallystick_core']['status']);
    }

    public function testAMissingExtensionIsNamedWithItsMend(): void
    {
        $this->site->restart('--without=ffi');
        try {
            $this->assertPipeIsUsed("PHP's FFI extension is not loaded. Add extension=ffi");
        } finally {
            $this->site->restart();
        }
    }

    public function testThePipeKeepsSecretsOffTheCommandLineAndLeavesNoChildBehind(): void
    {
        $this->site->configure(['TALLYSTICK_TRANSPORT' => 'child']);
        $children = 'array_filter(explode(" ", file_get_contents("/proc/self/task/" . getmypid() . "/children")))';
        [$worker, $line] = $this->site->web(
            "tallystick_log(['action' => 'ping']); return [getmypid(), file_get_contents('/proc/' . {$children}[0] . '/cmdline')];",
        );

        self::assertSame($this->site->path("wp-content/plugins/tallystick/lib/tallystick\0serve\0"), $line);
        Receiver::await(static fn() => file_get_contents("/proc/{$worker}/task/{$worker}/children") === '');

        $this->site->web(
            "tallystick_log(['action' => 'before']); posix_kill({$children}[0], 9); usleep(50_000); tallystick_log(['action' => 'during']); tallystick_log(['action' => 'after']);",
        );
        self::assertEqualsCanonicalizing(
            ['ping', 'before', 'during', 'after'],
            array_column($this->entries(), 'action'),
        );
    }

    public function testAFatalErrorLeavesNoChildBehind(): void
    {
        $this->site->configure(['TALLYSTICK_TRANSPORT' => 'child']);

        $this->site->request(
            "tallystick_log(['action' => 'ping', 'object_id' => getmypid()]); ini_set('memory_limit', '40M'); str_repeat('x', 50 << 20);",
        );

        [$entry] = $this->entries('--action=ping');
        self::assertSame(500, $entry['status']);
        self::assertSame('', file_get_contents("/proc/{$entry['object_id']}/task/{$entry['object_id']}/children"));
    }

    public function testAChildThatEndsBeforeItsReplyDoublesNothing(): void
    {
        $id = $this->make('asset');
        $mute = $this->site->file('mute');
        file_put_contents(
            $mute,
            "#!/bin/bash\nread -r name length\n{ echo \"\$name \$length\"; head -c \"\$length\"; } | "
            . ROOT
            . "/php-bridge/lib/tallystick serve >/dev/null\n",
        );
        chmod($mute, 0o755);
        $this->site->configure(['TALLYSTICK_TRANSPORT' => 'child', 'TALLYSTICK_PROGRAM' => $mute]);
        $this->site->web("update_post_meta({$id}, 'rack', '1');");
        self::assertCount(1, glob($this->site->state('journal/*.tsh')));
        self::assertSame('1', $this->db->value("SELECT COUNT(*) FROM wp_asset_activity_log WHERE field_name = 'rack'"));

        $this->site->configure([]);
        self::assertSame([['field_change', 'rack', null, '1']], $this->changes($id));
    }

    public function testHalfALibraryOfAnotherOwnerIsNotLoaded(): void
    {
        $id = $this->make('asset');
        $folder = $this->site->file('lib');
        mkdir($folder);
        copy(ROOT . '/php-bridge/lib/SHA256SUMS', "{$folder}/SHA256SUMS");
        file_put_contents(
            "{$folder}/libtallystick.so",
            file_get_contents(ROOT . '/php-bridge/lib/libtallystick.so', length: 1 << 20),
        );
        Process::asRoot('chown', 'nobody', "{$folder}/libtallystick.so")->succeeded();
        $this->site->configure(['TALLYSTICK_LIBRARY' => "{$folder}/libtallystick.so"]);

        self::assertTrue($this->site->web("return update_post_meta({$id}, 'rack', '1') > 0;"));
        self::assertSame([['field_change', 'rack', null, '1']], $this->changes($id));
    }

    public function testWithoutTheCoreChangesAreHeldEncryptedAndSealedOnceItIsBack(): void
    {
        $asset = $this->make('asset');
        $this->site->configure(['TALLYSTICK_LIBRARY' => '/absent.so', 'TALLYSTICK_PROGRAM' => '/absent']);
        $this->site->request(
            "wp_set_current_user(1); update_post_meta({$asset}, 'api_key', 'MARKER'); update_post_meta({$asset}, 'status', 'Pending'); posix_kill(getmypid(), 9);",
        );
        $this->site->daysAgo(3, 'eval', "track_asset_activity({$asset}, 'ping');");

        $held = glob($this->site->state('journal/*.tsh'));
        self::assertCount(2, $held);
        self::assertDoesNotMatchRegularExpression('/MARKER|Pending/', implode('', array_map(
            static fn($line) => $line . base64_decode($line, true),
            file($held[1]),
        )));
        self::assertStringMatchesFormat(
            'Tallystick is not sealing changes. %s/absent.so is missing%s/absent is missing%sNew changes are kept%s',
            $this->adminNotices(),
        );
        self::assertSame('critical', $this->siteHealth()['tallystick_core']['status']);

        $copy = file_get_contents($held[1]);
        $this->site->configure([]);
        self::assertSame('', $this->adminNotices());
        file_put_contents($held[1], $copy);
        $entries = $this->entries('--not-action=created');
        self::assertSame(
            [
                ['ping',         null,         null],
                ['field_change', '[redacted]', 'admin'],
                ['field_change', 'Pending',    'admin'],
            ],
            self::pluck($entries, 'action', 'new_value', 'user_login'),
        );
        self::assertSame(gmdate('Y-m-d', time() - (3 * 86_400)), substr($entries[0]['timestamp'], 0, 10));
        $this->assertIntact();
    }

    public function testSiteHealthCoversKeyJournalVerificationCronAndDatabase(): void
    {
        $this->make('asset');
        // Another test has run with the clock set back, which leaves the job overdue.
        $this->site->cli(
            "wp_clear_scheduled_hook('tallystick_replay'); wp_schedule_event(time(), 'tallystick_five_minutes', 'tallystick_replay');",
        );
        // DataFolderTest has the checks that depend on the web server and the disk.
        $others = array_flip(['tallystick_backups', 'tallystick_connections']);
        $statuses = fn() => array_slice(
            array_diff_key(array_column($this->siteHealth(), 'status', 'test'), $others),
            0,
            7,
        );
        self::assertSame(
            ['good', 'recommended', 'good', 'good', 'recommended', 'recommended', 'good'],
            array_values($statuses()),
        );

        $this->site->tallystick('key', 'backup', '--file=' . $this->site->file('key'));
        $this->site->tallystick('verify');
        $this->site->tallystick('checkpoint', '--send');
        self::assertSame(['good'], array_values(array_unique($statuses())));

        $this->db->run("UPDATE wp_asset_activity_log SET new_value = ''");
        $this->verify();
        $this->cutCoreOff();
        $this->make('asset');
        $this->site->cli("wp_clear_scheduled_hook('tallystick_replay');");
        self::assertSame(
            ['tallystick_database', 'tallystick_journal', 'tallystick_verification', 'tallystick_cron'],
            array_keys($statuses(), 'critical', true),
        );
        self::assertSame(1, $this->site->wp('tallystick', 'setup')->exitCode);
    }

    public static function libraries(): array
    {
        return [
            'missing' => [null, 'is missing or unreadable. Install'],
            'another library' => [
                'int unrelated(void) { return 0; }',
                'is the wrong library%sInstall the plugin again',
            ],
            'another ABI' => [
                'unsigned tallystick_abi_version(void) { return 99; }',
                'has ABI version 99, and the plugin needs 1, so they belong to different releases. Install',
            ],
        ];
    }

    /** @dataProvider libraries */
    public function testAWrongLibraryIsNamedWithItsMend(?string $source, string $notice): void
    {
        $library = "{$this->site->dir}/tmp/" . uniqid('library');
        if ($source !== null) {
            file_put_contents("{$library}.c", $source);
            Process::run('cc', '-shared', '-fPIC', '-o', $library, "{$library}.c")->succeeded();
        }
        $this->adminSession();
        // Without a log, there is no key under which changes could be held.
        $this->site->reset();
        $this->site->configure(['TALLYSTICK_LIBRARY' => $library, 'TALLYSTICK_TRANSPORT' => 'ffi']);

        // Before any change has been missed.
        self::assertStringMatchesFormat("%s{$notice}%s", $this->adminNotices());
        $this->assertSiteWorksAndSays($notice);
        $list = $this->site->wp('tallystick', 'list');
        self::assertSame(1, $list->exitCode);
        self::assertStringMatchesFormat("Error: %s{$notice}%s", $list->errors);
    }

    public function testThePreloadFileOutlivesThePlugin(): void
    {
        $output = Process::run(
            'php',
            '-d',
            'opcache.enable_cli=1',
            '-d',
            "opcache.preload={$this->site->dir}/etc/preload.php",
            '-d',
            'opcache.preload_user=' . posix_getpwuid(posix_geteuid())['name'],
            '-r',
            'echo implode(",", opcache_get_status()["preload_statistics"]["scripts"]);',
        )->succeeded();

        self::assertSame("{$this->site->dir}/etc/preload.php", $output);
    }

    public function testAMustUseInstallSetsItselfUp(): void
    {
        $this->site->wp('plugin', 'deactivate', 'tallystick')->succeeded();
        $this->site->reset();
        try {
            $this->site->configure(['TALLYSTICK_DIR' => $this->site->path('wp-content/must-use-data')]);
            $this->site->plugin("require WP_PLUGIN_DIR . '/tallystick/tallystick.php';");
            $this->make('asset');

            self::assertSame(['created'], array_column($this->entries(), 'action'));
            self::assertIsInt($this->site->cli("return wp_next_scheduled('tallystick_replay');"));
            $this->assertIntact();
        } finally {
            $this->site->reset();
            $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        }
    }

    public static function ways(): array
    {
        return [['ffi'], ['pipe']];
    }

    /** @dataProvider ways */
    public function testBadCallsDoNotEndTheWorker(string $way): void
    {
        $this->site->configure(['TALLYSTICK_TRANSPORT' => $way]);
        $results = $this->site->web("\$gate = new Tallystick\\Bridge\\Library();
            \$site = '{\"site\":' . (new Tallystick\\Bridge\\SiteConfig())->json() . '}';
            ini_set('memory_limit', '512M');
            tallystick_log(['action' => 'before']);
            \$results = [\$gate->call('panic', \$site), \$gate->call('record', '{\"site\":'), \$gate->call('record', str_repeat(' ', (128 << 20) + 1))];
            tallystick_log(['action' => 'after']);
            return \$results;");

        self::assertSame([8, 1, 2], array_column($results, 0));
        self::assertStringContainsString('the caller asked for a panic', $results[0][1]);
        self::assertSame(['before', 'after'], array_column($this->entries(), 'action'));
    }

    private function assertPipeIsUsed(string $cause): void
    {
        $this->make('asset');
        ['status' => $status, 'description' => $description] = $this->siteHealth()['tallystick_core'];

        self::assertSame([['created'], '', 'good'], [
            $this->db->column('SELECT action FROM wp_asset_activity_log'),
            $this->adminNotices(),
            $status,
        ]);
        self::assertStringMatchesFormat("%A{$cause}%Aopcache.preload=%A", html_entity_decode($description, ENT_QUOTES));
    }

    /** The site has never reached the core, and so has no key to hold changes under. */
    private function assertSiteWorksAndSays(string $notice): void
    {
        $id = $this->make('asset');

        self::assertGreaterThan(0, $id);
        self::assertSame(200, (new Browser($this->site))->get('/')->status);
        self::assertStringMatchesFormat(
            "Tallystick is not sealing changes. %S{$notice}%s 1 change may have been missed since %s",
            $this->adminNotices(),
        );
        self::assertStringMatchesFormat("%ATallystick: %S{$notice}%A", $this->site->errorLog());
    }
}

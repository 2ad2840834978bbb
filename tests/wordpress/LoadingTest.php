<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** How the core is loaded, and what the site does when it cannot be. */
final class LoadingTest extends SiteTestCase
{
    public static function modes(): array
    {
        return [
            'preload' => [[], ['preload', true]],
            'true' => [
                ['--ffi=true', '--workers=1'],
                ['1',          false],
            ],
        ];
    }

    /** @dataProvider modes */
    public function testTheCoreWorksUnderPhpFpm(array $options, array $expected): void
    {
        $site = Site::with(...$options);
        $site->reset();
        $found = $site->web(
            "\$found = [ini_get('ffi.enable'), class_exists('Tallystick\\FfiGateV1', false)]; tallystick_log(['action' => PHP_SAPI]); return \$found;",
        );

        self::assertSame([$expected, ['fpm-fcgi']], [$found, $site->db->column('SELECT action FROM wp_audit_logs')]);
    }

    public static function restrictions(): array
    {
        return ["PHP's default" => ['--ffi=restricted', 'preload'], 'off' => ['--ffi=off', 'false']];
    }

    /** @dataProvider restrictions */
    public function testRestrictedFfiIsNamedWithItsMend(string $option, string $value): void
    {
        $this->site->restart($option);
        try {
            $this->assertSiteWorksAndSays(
                "FFI is restricted (ffi.enable={$value}). Set ffi.enable=true%spreload.php%sopcache.preload",
            );
        } finally {
            $this->site->restart();
        }
        self::assertSame('', $this->adminNotices());
        self::assertSame(['changes_missed'], array_column($this->entries(), 'action'));
    }

    public function testAMissingExtensionIsNamedWithItsMend(): void
    {
        $ini = "{$this->site->dir}/etc/without-ffi";
        Process::run('cp', '-RLT', PHP_CONFIG_FILE_SCAN_DIR, $ini)->succeeded();
        array_map(unlink(...), glob("{$ini}/*ffi.ini"));
        Process::run('env', "PHP_INI_SCAN_DIR={$ini}", ROOT . '/scripts/site', 'up', $this->site->dir)->succeeded();
        try {
            $this->assertSiteWorksAndSays("PHP's FFI extension is not loaded. Add extension=ffi");
        } finally {
            $this->site->restart();
        }
    }

    public static function libraries(): array
    {
        return [
            'missing' => [null, 'is missing or unreadable. Build it'],
            'another library' => ['int unrelated(void) { return 0; }', 'is the wrong library%sRebuild it'],
            'another ABI' => [
                'unsigned tallystick_abi_version(void) { return 99; }',
                'has ABI version 99, and the plugin needs 1. Install',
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
        $this->site->configure(['TALLYSTICK_LIBRARY' => $library]);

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

    public function testBadCallsDoNotEndTheWorker(): void
    {
        $results = $this->site->web("\$gate = (new Tallystick\\Core\\Library())->gate();
            \$site = '{\"site\":' . (new Tallystick\\Core\\SiteConfig(new Tallystick\\Fields()))->json() . '}';
            ini_set('memory_limit', '512M');
            tallystick_log(['action' => 'before']);
            \$results = [\$gate->call('panic', \$site), \$gate->call('record', '{\"site\":'), \$gate->call('record', str_repeat(' ', (128 << 20) + 1))];
            tallystick_log(['action' => 'after']);
            return \$results;");

        self::assertSame([8, 1, 2], array_column($results, 0));
        self::assertStringContainsString('the caller asked for a panic', $results[0][1]);
        self::assertSame(['before', 'after'], array_column($this->entries(), 'action'));
    }

    private function assertSiteWorksAndSays(string $notice): void
    {
        $id = $this->make('asset');

        self::assertGreaterThan(0, $id);
        self::assertSame(200, (new Browser($this->site))->get('/')->status);
        self::assertStringMatchesFormat(
            "Tallystick is not recording changes. %S{$notice}%s 1 change has been missed since %s",
            $this->adminNotices(),
        );
        self::assertStringMatchesFormat("%ATallystick: %S{$notice}%A", $this->site->errorLog());
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use PHPUnit\Framework\TestCase;

/** Each zip's own core, against a real database. scripts/test-platforms prepares the systems, and runs this. */
final class PlatformsTest extends TestCase
{
    private Site $site;
    private string $prepared;

    protected function setUp(): void
    {
        $this->prepared = (string) getenv('TALLYSTICK_PLATFORMS');
        $this->site = Site::with('--plugin=none', '--ffi=restricted');
        $this->site->wp('plugin', 'deactivate', 'tallystick');
        Process::run('rm', '-rf', $this->site->path('wp-content/plugins/tallystick'));
        $this->site->reset();
    }

    public static function platforms(): array
    {
        $names = ['x86_64', 'x86_64-musl', 'aarch64'];

        return array_combine($names, array_chunk($names, 1));
    }

    /** @dataProvider platforms */
    public function testTheProgramSealsAnEditAndVerifiesIt(string $platform): void
    {
        $this->install($platform);
        $command = [
            "{$this->prepared}/{$platform}/run",
            $this->site->path('wp-content/plugins/tallystick/lib/tallystick'),
        ];
        $wrapper = $this->site->file('wrapper', "#!/bin/sh\nexec " . implode(' ', $command) . ' "$@"');
        chmod($wrapper, 0o755);
        $this->site->configure(['TALLYSTICK_PROGRAM' => $wrapper, 'TALLYSTICK_TRANSPORT' => 'pipe']);
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();

        $maps = $this->site->web(
            '$id = wp_insert_post(["post_type" => "asset", "post_title" => "Switch", "post_status" => "publish"]);
            update_post_meta($id, "rack", "Köln"); tallystick_flush();'
            . Site::CORE_PROCESS
            . 'return file_get_contents("/proc/$core/maps");',
        );

        self::assertStringContainsString("/system-{$platform}/lib/", $maps);
        $this->assertSealed('Köln');
        self::assertTrue(json_decode($this->site->tallystick('verify', '--format=json'), true)['intact']);

        $bundle = $this->site->file('bundle');
        $this->site->tallystick('bundle', "--file={$bundle}");
        $command = [...$command, 'verify', $bundle, '--key=' . $this->site->tallystick('key', 'show', '--format=vkey')];
        self::assertStringContainsString('each exactly as the site sealed it', Process::run(...$command)->succeeded());
        file_put_contents($bundle, str_replace('Köln', 'Bonn', file_get_contents($bundle)));
        self::assertSame(1, Process::run(...$command)->exitCode);
    }

    /**
     * The caller also makes the core panic, and uses the vault.
     *
     * @dataProvider platforms
     */
    public function testWhatTheLibrarySealsIsIntactToThisMachinesBuild(string $platform): void
    {
        $this->install('x86_64');
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        $this->site->reset();
        $site = json_encode([
            'database' => ['socket' => "{$this->site->dir}/db.sock", 'user' => 'root', 'name' => 'wordpress'],
            'prefix' => 'wp_',
            'key_file' => $this->site->keyFile(),
            'state_dir' => $this->site->state(),
        ]);

        $run = Process::run("{$this->prepared}/{$platform}/run", "{$this->prepared}/{$platform}/caller", $site);

        self::assertMatchesRegularExpression('/^\d+ checks passed$/', $run->succeeded());
        $this->assertSealed('after the panic');
        self::assertTrue(json_decode($this->site->tallystick('verify', '--format=json'), true)['intact']);
    }

    public static function foreignPlatforms(): array
    {
        return array_slice(self::platforms(), 1);
    }

    /** @dataProvider foreignPlatforms */
    public function testTheWrongZipNamesTheRightOne(string $platform): void
    {
        $this->install($platform);
        // Where this machine has musl too, its program would work.
        $this->site->configure(['TALLYSTICK_TRANSPORT' => 'ffi']);

        $activation = $this->site->wp('plugin', 'activate', 'tallystick');

        self::assertRefusal($platform, 'x86_64', $activation);
    }

    public function testAnArmPhpThatMayNotAskForItsProcessorNamesItsZipAndLoadsIt(): void
    {
        $this->install('x86_64');
        self::assertRefusal('x86_64', 'aarch64', $this->armWp('plugin', 'activate', 'tallystick'));

        $this->install('aarch64');
        $this->armWp('plugin', 'activate', 'tallystick')->succeeded();
        $this->armWp(
            'post',
            'create',
            '--post_type=asset',
            '--post_status=publish',
            '--post_title=Through FFI',
        )->succeeded();

        self::assertContains('created', $this->site->db->column('SELECT action FROM wp_asset_activity_log'));
        self::assertTrue(
            json_decode($this->armWp('tallystick', 'verify', '--format=json')->succeeded(), true)['intact'],
        );
    }

    private function install(string $platform): void
    {
        $this->site->wp('plugin', 'install', '--force', "{$this->prepared}/{$platform}/plugin.zip")->succeeded();
    }

    private function armWp(string ...$arguments): Process
    {
        $php = "{$this->prepared}/php-aarch64/usr";
        $settings = [
            'extension_dir=' . glob("{$php}/lib/php/20*")[0],
            ...preg_filter('/^/', 'extension=', ['mysqlnd', 'mysqli', 'ctype', 'ffi', 'iconv', 'phar', 'tokenizer']),
            'disable_functions=php_uname',
        ];

        return Process::run(
            "{$this->prepared}/run-php-aarch64",
            "{$php}/bin/php8.2",
            '-n',
            ...preg_filter('/^/', '-d', $settings),
            ...[
                "{$this->site->dir}/parts/wp-cli.phar",
                '--allow-root',
                '--path=' . $this->site->path(''),
                ...$arguments,
            ],
        );
    }

    private function assertSealed(string $value): void
    {
        self::assertContains($value, $this->site->db->column('SELECT new_value FROM wp_asset_activity_log'));
    }

    private static function assertRefusal(string $wrong, string $right, Process $activation): void
    {
        self::assertSame(1, $activation->exitCode);
        self::assertStringMatchesFormat(
            "%Anot activated%sYou installed tallystick-%s-linux-{$wrong}.zip,%sDownload tallystick-%s-linux-{$right}.zip %A",
            $activation->errors,
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The small program that loads the library, and the ways of starting it on a host that makes that hard. */
final class ProgramTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--ffi=restricted'];

    private const TAKEN_AWAY =
        'chgrp,chmod,chown,copy,escapeshellarg,fileowner,fileperms,getmypid,link,php_uname,posix_getpid,'
            . 'posix_getpwuid,posix_uname,putenv,readlink,stream_set_chunk_size,symlink,touch';

    private string $lib;

    protected function setUp(): void
    {
        parent::setUp();
        $this->lib = $this->site->path('wp-content/plugins/tallystick/lib');
    }

    protected function tearDown(): void
    {
        Process::run('rm', '-rf', $this->lib);
        Process::run('cp', '-R', ROOT . '/php-bridge/lib', $this->lib)->succeeded();
    }

    public function testAnAuditorIsToldWhatTheProgramLacks(): void
    {
        $version = fn(string $program) => Process::run('env', '-i', "PATH={$this->lib}", $program, '--version');
        $link = $this->site->file('link');
        symlink("{$this->lib}/tallystick", $link);
        foreach (['tallystick', $link] as $program) {
            self::assertStringMatchesFormat('tallystick %d.%d.%d', $version($program)->succeeded());
        }

        $this->cutLibraryShort();
        $short = $version('tallystick');
        unlink("{$this->lib}/libtallystick.so");
        $alone = $version('tallystick');

        self::assertSame([2, 2], [$short->exitCode, $alone->exitCode]);
        self::assertStringContainsString('libtallystick.so is damaged', $short->errors);
        self::assertStringContainsString('needs libtallystick.so, from the same zip', $alone->errors);
    }

    public function testAProgramThatLiesAloneUsesTheSitesLibrary(): void
    {
        $program = $this->site->file('program');
        rename("{$this->lib}/tallystick", $program);
        $this->site->configure(['TALLYSTICK_PROGRAM' => $program]);

        self::assertSame([$program, 'serve'], array_slice($this->sealingCommand(), 0, 2));
    }

    public function testOnADiskThatRunsNoProgramsACopyOfBothFilesIsUsed(): void
    {
        Process::asRoot('mount', '--bind', '-o', 'noexec', $this->lib, $this->lib)->succeeded();
        try {
            [$program] = $this->sealingCommand();
            self::assertSame(dirname($this->site->state()) . '/core', dirname($program));

            // As an update would. The new copies take the place of the old.
            file_put_contents("{$this->lib}/libtallystick.so", 'longer', FILE_APPEND);
            $this->renewChecksums();
            [$next] = $this->sealingCommand();
            self::assertNotSame($program, $next);
            self::assertSame([$next, "{$next}.so"], glob(dirname($program) . '/*.tallystick*'));
        } finally {
            Process::asRoot('umount', '--lazy', $this->lib);
        }
    }

    public function testAHostThatTakesFunctionsAwayStillSealsAndStillNamesTheRightZip(): void
    {
        // As after an upload.
        chmod("{$this->lib}/tallystick", 0o644);
        $this->site->restart(
            '--plugin=none',
            '--ini=disable_functions=' . self::TAKEN_AWAY,
            "--ini=open_basedir={$this->site->dir}",
        );
        try {
            $this->site->web("tallystick_log(['action' => 'restricted']);");
            $sealed = $this->db->column('SELECT action FROM wp_audit_logs');
            $lines = $this->site->web('return Tallystick\Bridge\Ffi::iniLines();');
            $this->site->configure(['TALLYSTICK_LIBRARY' => '/outside.so', 'TALLYSTICK_PROGRAM' => '/outside']);
            $outside = $this->adminNotices();
            $this->site->configure([]);
            $other = $this->makeForeign('processor');
            $wrong = $this->adminNotices();
        } finally {
            $this->site->restart();
        }

        self::assertSame(['restricted'], $sealed);
        self::assertStringContainsString('opcache.preload_user=', $lines);
        self::assertStringContainsString('/outside is missing or unreadable', $outside);
        self::assertStringMatchesFormat(
            "%AYou installed tallystick-%s-linux-{$other}.zip,%sDownload tallystick-%s-linux-"
            . php_uname('m')
            . '.zip %A',
            $wrong,
        );
    }

    public static function uploads(): array
    {
        return ['with the checksums' => [[]], 'before the checksums' => [['SHA256SUMS']]];
    }

    /** @dataProvider uploads */
    public function testHalfALibraryIsLoadedNeitherWay(array $absent): void
    {
        $id = $this->make('asset');
        $this->cutLibraryShort();
        foreach ($absent as $file) {
            unlink("{$this->lib}/{$file}");
        }

        $this->site->web("update_post_meta({$id}, 'rack', '1');");
        $this->site->cli("update_post_meta({$id}, 'rack', '2');");
        self::assertStringContainsString(
            'libtallystick.so is damaged, or is still being uploaded',
            $this->adminNotices(),
        );

        $this->tearDown();
        self::assertSame(
            [
                ['field_change', 'rack', null, '1'],
                ['field_change', 'rack', '1',  '2'],
            ],
            $this->changes($id),
        );
    }

    public static function differences(): array
    {
        return [['processor'], ['C library']];
    }

    /** @dataProvider differences */
    public function testActivationOfTheWrongZipNamesTheRightOne(string $difference): void
    {
        $this->site->wp('plugin', 'deactivate', 'tallystick')->succeeded();
        [$wrong, $right] = [$this->makeForeign($difference), php_uname('m')];
        $activation = $this->site->wp('plugin', 'activate', 'tallystick');
        $this->tearDown();
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();

        self::assertSame(1, $activation->exitCode);
        self::assertStringMatchesFormat(
            "%Anot activated%sYou installed tallystick-%d.%d.%d-linux-{$wrong}.zip, which is for Linux on %s, "
            . "but this server runs Linux on {$right} with glibc. Download tallystick-%d.%d.%d-linux-{$right}.zip and%A",
            $activation->errors,
        );
    }

    public function testOtherServersAreToldOfTheirZipOrThatThereIsNone(): void
    {
        $advice = $this->site->web('$zip = new Tallystick\Bridge\Platform("Linux", 64, "x86_64", false);
            return array_map(fn($server) => (new Tallystick\Bridge\Platform(...$server))->adviceOn($zip), [
                ["Linux", 64, "x86_64", false], ["Linux", 64, "x86_64", true], ["WINNT", 64, "AMD64", true], ["Darwin", 64, "x86_64", true],
                ["FreeBSD", 64, "amd64", true], ["Linux", 32, "x86_64", false], ["Linux", 64, "s390x", false], ["Linux", 64, "aarch64", true],
            ]);');

        self::assertNull(array_shift($advice));
        self::assertStringMatchesFormat('%sDownload tallystick-%s-linux-x86_64-musl.zip %s', array_shift($advice));
        self::assertSame(
            ['Windows', 'macOS', 'FreeBSD', '32-bit PHP', 'Linux on s390x with glibc', 'Linux on aarch64 with musl'],
            preg_replace('/^There is no Tallystick zip for this server, which runs (.*?)\. .*/', '$1', $advice),
        );
    }

    /** The command line of the process that seals an entry. */
    private function sealingCommand(): array
    {
        $action = uniqid('ping');
        $line = $this->site->web(
            "tallystick_log(['action' => '{$action}']); "
            . Site::CORE_PROCESS
            . ' return file_get_contents("/proc/$core/cmdline");',
        );
        self::assertContains($action, $this->db->column('SELECT action FROM wp_audit_logs'));

        return explode("\0", rtrim($line, "\0"));
    }

    private function cutLibraryShort(): void
    {
        Process::run('truncate', '--size=1M', "{$this->lib}/libtallystick.so")->succeeded();
    }

    /**
     * Rewrites what the two files say that they need. scripts/test-platforms tries the real zips.
     *
     * @return string The platform that they then claim.
     */
    private function makeForeign(string $difference): string
    {
        [$processor, $number] = php_uname('m') === 'x86_64' ? ['aarch64', 183] : ['x86_64', 62];
        foreach (["{$this->lib}/libtallystick.so", "{$this->lib}/tallystick"] as $file) {
            // Another build has another size. Within one second, nothing else would tell the two apart.
            $bytes = file_get_contents($file) . "\0";
            file_put_contents(
                $file,
                $difference === 'processor'
                    ? substr_replace($bytes, pack('v', $number), 18, 2)
                    : strtr($bytes, ['/ld-linux-' => '/ld-musl--', 'libc.so.6' => 'libc.musl']),
            );
        }
        $this->renewChecksums();

        return $difference === 'processor' ? $processor : php_uname('m') . '-musl';
    }

    private function renewChecksums(): void
    {
        $sums = Process::run('env', "--chdir={$this->lib}", 'sha256sum', 'libtallystick.so', 'tallystick');
        file_put_contents("{$this->lib}/SHA256SUMS", $sums->succeeded() . "\n");
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class KeyTest extends SiteTestCase
{
    private string $keyText;

    protected function setUp(): void
    {
        parent::setUp();
        $this->keyText = file_get_contents($this->site->keyFile());
    }

    protected function tearDown(): void
    {
        file_put_contents($this->site->keyFile(), $this->keyText);
    }

    public function testNoWebRequestRevealsTheKeyOrTheNote(): void
    {
        $this->make('asset');
        foreach (['.htkey.php', 'wordpress.wp_/head.php', '', 'wordpress.wp_/journal/'] as $file) {
            $response = (new Browser($this->site))->get("/wp-content/tallystick-data/{$file}");
            // Apache itself refuses every name that begins with ".ht".
            if (str_starts_with($file, '.ht') && in_array('--web=apache', Site::matrixOptions(), true)) {
                self::assertSame(403, $response->status);
                self::assertStringContainsString('<h1>Forbidden</h1>', $response->body);
                continue;
            }
            self::assertSame([404, ''], [$response->status, $response->body], $file);
        }
        self::assertStringNotContainsString(
            FormatVerifier::keyIn($this->site->keyFile()),
            $this->db->dumpLog() . json_encode($this->db->run('SELECT option_value FROM wp_options')),
        );
    }

    public function testAMissingKeyIsNeverReplacedAndChangesAreHeldForIt(): void
    {
        $id = $this->make('asset');
        unlink($this->site->keyFile());

        self::assertTrue($this->site->web(
            "return update_post_meta({$id}, 'a', 1) && update_post_meta({$id}, 'b', 1);",
        ));
        self::assertStringContainsString('which is missing. Restore', $this->site->wp('tallystick', 'verify')->errors);
        self::assertStringMatchesFormat(
            'Tallystick is not sealing changes. The log is sealed with key %x, which is missing.%sNew changes are kept in encrypted form, and will be sealed once the problem is fixed.%a',
            $this->adminNotices(),
        );
        self::assertFileDoesNotExist($this->site->keyFile());

        file_put_contents($this->site->keyFile(), $this->keyText);
        self::assertSame('', $this->adminNotices());
        self::assertSame(
            [
                ['field_change', 'a', null, '1'],
                ['field_change', 'b', null, '1'],
            ],
            $this->changes($id),
        );
        $this->assertIntact();
    }

    public function testUnderAnotherKeyNothingIsOverwrittenAndNothingLost(): void
    {
        $id = $this->make('asset');
        $dump = $this->db->dumpLog();
        unlink($this->site->keyFile());
        $this->site->configure(['TALLYSTICK_KEY' => str_repeat('another ', 5)]);
        $this->site->web("update_post_meta({$id}, 'status', 'Active');");

        $verify = $this->site->wp('tallystick', 'verify');
        self::assertSame([1, $dump], [$verify->exitCode, $this->db->dumpLog()]);
        self::assertStringMatchesFormat(
            '%AError: The log is sealed with key %x, but the key here is %x.%A',
            $verify->errors,
        );

        file_put_contents($this->site->keyFile(), $this->keyText);
        self::assertSame([['field_change', 'status', null, 'Active']], $this->changes($id));
        self::assertCount(2, $this->db->column('SELECT DISTINCT key_id FROM wp_tallystick_contexts'));
        $this->assertIntact();
    }

    public function testAKeyFromTheEnvironmentNeedsNoFile(): void
    {
        unlink($this->site->keyFile());
        $key = bin2hex(random_bytes(32));
        Process::run(
            'env',
            "TALLYSTICK_KEY={$key}",
            "{$this->site->dir}/wp",
            'post',
            'create',
            '--post_type=asset',
            '--post_title=Switch',
        )->succeeded();

        self::assertFileDoesNotExist($this->site->keyFile());
        self::assertSame(1, (new FormatVerifier($this->db, $key))->verify());
    }

    public function testProcessesThatStartAtOnceEndUpWithOneKeyAndOneChain(): void
    {
        unlink($this->site->keyFile());
        $writers = array_map(fn() => $this->site->start('eval', "tallystick_log(['action' => 'first']);"), range(1, 6));
        array_map(static fn(Process $writer) => $writer->wait()->succeeded(), $writers);

        self::assertSame(array_fill(0, 6, 'first'), array_column($this->entries(), 'action'));
        $this->assertIntact();
    }

    public function testTheWebServersUserCanUseWhatWpCliMade(): void
    {
        // Only root can be two users. Anyone else plays both, and the modes below still hold.
        $web = posix_geteuid() === 0 ? posix_getpwnam('www-data') : posix_getpwuid(posix_geteuid());
        $data = $this->site->path('wp-content/shared-data');
        $this->site->configure(['TALLYSTICK_DIR' => $data]);
        Process::run('chown', "{$web['uid']}:{$web['gid']}", $this->site->path('wp-content/uploads'))->succeeded();
        $this->site->wp(
            'eval',
            "umask(0077); tallystick_log(['action' => 'sealed']); tallystick_flush(); tallystick_log(['action' => 'left']); posix_kill(getmypid(), 9);",
        );

        self::assertSame(
            ["d {$web['uid']} 2770", "f {$web['uid']} 660"],
            array_values(array_unique(explode(
                "\n",
                Process::run('find', $data, '-printf', '%y %U %m\n')->succeeded(),
            ))),
        );
        $script = "posix_setgid({$web['gid']}); posix_setuid({$web['uid']}); require '{$this->site->path(
            'wp-load.php',
        )}'; tallystick_log(['action' => 'web']);";
        Process::run('php', '-r', $script)->succeeded();
        self::assertSame(
            ['sealed', 'left', 'web'],
            $this->db->column('SELECT action FROM wp_audit_logs ORDER BY log_id'),
        );
        self::assertSame([3, []], [$this->siteStatus()['noted_seq'], $this->siteStatus()['problems']]);
    }
}

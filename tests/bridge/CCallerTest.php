<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class CCallerTest extends SiteTestCase
{
    public function testACProgramWritesToTheLogAndIsCleanUnderValgrind(): void
    {
        $program = "{$this->site->dir}/tmp/caller";
        $libraries = $this->site->path('wp-content/plugins/tallystick/lib');
        Process::run(
            'cc',
            '-std=c11',
            '-g',
            '-Wall',
            '-Wextra',
            '-Wpedantic',
            '-Werror',
            '-I',
            ROOT . '/include',
            ROOT . '/tests/c/caller.c',
            '-L',
            $libraries,
            '-ltallystick',
            "-Wl,-rpath,{$libraries}",
            '-o',
            $program,
        )->succeeded();
        $site = json_encode([
            'database' => ['socket' => "{$this->site->dir}/db.sock", 'user' => 'root', 'name' => 'wordpress'],
            'prefix' => 'wp_',
            'key_file' => $this->site->keyFile(),
            'state_dir' => $this->site->state(),
        ]);

        $run = Process::run(
            'env',
            'RUST_BACKTRACE=0',
            'valgrind',
            '--error-exitcode=9',
            '--leak-check=full',
            '--suppressions=' . ROOT . '/tests/c/statics.supp',
            $program,
            $site,
        );

        self::assertMatchesRegularExpression('/^\d+ checks passed$/', $run->succeeded());
        self::assertStringContainsString('ERROR SUMMARY: 0 errors', $run->errors);
        self::assertSame(
            [
                [42, 'demo-c-caller', 'Maintenance'],
                [42, null,            'deferred'],
                [42, null,            'after the panic'],
                [42, null,            'after a lost connection'],
            ],
            self::pluck($this->entries('--family=field'), 'object_id', 'user_login', 'new_value'),
        );
        $this->assertIntact();
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use PhpToken;
use RecursiveDirectoryIterator;
use RecursiveIteratorIterator;
use RegexIterator;

/** A host that has disabled every function and left out every extension that WordPress can do without. */
final class StrictHostTest extends SiteTestCase
{
    private const DISABLED =
        'getmypid,escapeshellarg,chmod,chown,chgrp,umask,fileowner,filegroup,fileperms,filectime,link,symlink,readlink,is_link,'
            . 'copy,touch,tempnam,rename,rmdir,flock,fsync,getcwd,getenv,putenv,php_uname,error_log,set_time_limit,ignore_user_abort,'
            . 'connection_aborted,sleep,usleep,exec,system,shell_exec,passthru,popen,fsockopen,stream_socket_client,move_uploaded_file,'
            . 'fastcgi_finish_request,memory_get_usage,disk_free_space,filter_var,filter_input,filter_input_array,stream_isatty,is_executable';

    protected const SITE_OPTIONS = ['--ffi=true', '--workers=3'];
    protected const LISTS_THE_SITE = true;

    /** What only computes, and what WordPress itself needs in every request. */
    private const ALWAYS_THERE = '/^(array_\w+|str(?!eam_)\w+|preg_\w+|is_(array|bool|finite|float|int|numeric|object|scalar|string|callable)|json_\w+|hash(_equals|_hmac)?
        |base64_\w+|htmlspecialchars\w*|v?sprintf|printf|[lr]?trim|(ex|im)plode|substr\w*|ucfirst|ucwords|addc?slashes|bin2hex|hex2bin|rawurl(en|de)code|http_build_query|ord|chr|md5|crc32|decbin
        |abs|ceil|floor|round|min|max|count|intdiv|intval|in_array|reset|current|end|range|k?sort|usort|iterator_(to_array|count)|pack|unpack|(un)?serialize|time|microtime|gmdate|random_\w+
        |mb_strlen|mb_substr|basename|dirname|pathinfo|defined?|constant|class_exists|function_exists|(method|property)_exists|extension_loaded|get_\w*object_vars|get_debug_type|spl_\w+
        |(set|restore)_error_handler|error_get_last|register_shutdown_function|call_user_func_array|ini_get|version_compare|header|ob_\w+
        |realpath|clearstatcache|file_exists|is_file|is_dir|is_readable|file_get_contents)$/x';

    /** WP-CLI itself uses its streams and fnmatch(). The two destinations work wholly inside `Undelivered::onWarning(…)`. The helper checks its functions first. */
    private const EXCUSED = '~/(Cli/\w+|Sink|\w+Command)\.php: (fgets|fwrite|fputcsv)$|/SearchReplace\.php: fnmatch$|/Delivery/(Syslog|LinesFile)\.php: (f(read|write|seek)|stream_\w+)$|/Bridge/(Helper|Frames)\.php: (f(close|gets|write)|stream_\w+)$~';

    public function testEveryOtherFunctionIsCalledThroughHost(): void
    {
        $internal = array_flip(get_defined_functions()['internal']);
        $found = [];
        foreach (new RegexIterator(
            new RecursiveIteratorIterator(new RecursiveDirectoryIterator(ROOT . '/php-bridge')),
            '/\.php$/',
        ) as $file) {
            $source = file_get_contents((string) $file);
            foreach (self::unguardedCalls($source) as $name) {
                $isSafe =
                    !array_key_exists($name, $internal)
                    || preg_match(self::ALWAYS_THERE, $name) === 1
                    || str_contains($source, "function_exists('{$name}')")
                    || preg_match(self::EXCUSED, "{$file}: {$name}") === 1;
                $found[] = $isSafe ? null : "{$file->getFilename()}: {$name}";
            }
        }

        self::assertGreaterThan(1000, count($found));
        self::assertSame([], array_values(array_unique(array_filter($found))));
    }

    public static function ways(): array
    {
        return [
            ['--ffi=true', 'proc_open,proc_close'],
            ['--ffi=off',  'proc_terminate'],
        ];
    }

    /** @dataProvider ways */
    public function testLoginsSavesAndEveryScreenWork(string $way, string $alsoDisabled): void
    {
        $portal = $this->site->path('wp-content/mu-plugins/portal.php');
        $without = array_map(static fn($extension) => "--without={$extension}", ['ctype', 'mbstring', 'posix', 'curl']);
        rename($portal, "{$portal}.off");
        $this->site->restart(
            $way,
            '--ini=disable_functions=' . self::DISABLED . ",{$alsoDisabled}",
            "--ini=open_basedir={$this->site->dir}",
            ...$without,
        );
        try {
            $admin = (new Browser($this->site))->logIn();
            $nonce = [$admin->restNonce()];
            $id = $admin
                ->json('POST', '/wp-json/tallystick/v1/assets', ['title' => 'Switch', 'status' => 'Active'], $nonce)
                ->json()['id'];
            self::assertSame(
                200,
                $admin->json('POST', "/wp-json/tallystick/v1/assets/{$id}", ['status' => 'Pending'], $nonce)->status,
            );
            $log = $admin->get('/wp-admin/admin.php?page=tallystick');
            $pages = array_map(
                static fn($link) => $link->value,
                $log->find(
                    '//ul[@id="adminmenu"]//a[contains(@href, "tallystick") or contains(@href, "post_type=asset")]/@href',
                ),
            );
            self::assertGreaterThan(10, count($pages));
            foreach (array_unique([
                ...$pages,
                "post.php?post={$id}&action=edit",
                'admin.php?page=tallystick&entry=1',
                'profile.php',
            ]) as $page) {
                self::assertStringContainsString('</html>', $admin->get("/wp-admin/{$page}")->body, $page);
            }
            $export = $admin->post($log->find('//form[contains(@action, "tallystick_export")]/@action')[0]->value, [
                'format' => 'csv',
            ]);
            self::assertStringContainsString('Pending', $export->body);
            self::assertNotContains('critical', array_column($this->siteHealth(), 'status'));
            self::assertTrue($admin->json('GET', '/wp-json/tallystick/v1/verify', null, $nonce)->json()['intact']);
        } finally {
            rename("{$portal}.off", $portal);
            $log = $this->site->errorLog();
            $this->site->restart();
        }

        self::assertDoesNotMatchRegularExpression('/Fatal error/', $log);
        self::assertSame([['field_change', 'status', 'Active', 'Pending']], $this->changes($id, '--log=asset'));
        self::assertNotSame([], $this->entries('--family=login'));
    }

    /** The functions that the source calls outside `Host::attempt(…)` and its wrappers. */
    private static function unguardedCalls(string $source): iterable
    {
        $tokens = array_values(array_filter(PhpToken::tokenize($source), static fn($token) => !$token->isIgnorable()));
        [$depth, $guardedFrom] = [0, PHP_INT_MAX];
        foreach ($tokens as $place => $token) {
            $depth += (int) $token->is('(') - (int) $token->is(')');
            $guardedFrom = $depth < $guardedFrom ? PHP_INT_MAX : $guardedFrom;
            if (!$token->is('(') || $place < 2) {
                continue;
            }
            $name = ltrim($tokens[$place - 1]->text, '\\');
            if (in_array($name, ['attempt', 'must', 'onWarning'], true)) {
                $guardedFrom = min($guardedFrom, $depth);
            } elseif (
                $guardedFrom === PHP_INT_MAX
                && !$tokens[$place - 2]->is(['->', '?->', '::', 'function', 'new'])
            ) {
                yield $name;
            }
        }
    }
}

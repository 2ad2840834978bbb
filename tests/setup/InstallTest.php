<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use PHPUnit\Framework\TestCase;
use ZipArchive;

/** The zip, on a site that has never seen the checkout. */
final class InstallTest extends TestCase
{
    private Site $site;

    protected function setUp(): void
    {
        $this->site = Site::with('--plugin=none', '--ffi=restricted');

        $this->site->wp('plugin', 'deactivate', 'tallystick');
        Process::run('rm', '-rf', $this->site->path('wp-content/plugins/tallystick'));
        $this->site->reset();
    }

    public function testAnUploadDoesTheMainJobOnAStockPhp(): void
    {
        $zip = new ZipArchive();
        $zip->open($this->site->zip());
        foreach (['readme.txt', 'LICENSE', 'lib/CRATES.txt'] as $file) {
            self::assertNotEmpty($zip->getFromName("tallystick/{$file}"), $file);
        }
        self::assertLessThanOrEqual(5 << 20, filesize($this->site->zip()));
        self::assertLessThan(64 << 10, $zip->statName('tallystick/lib/tallystick')['size'], 'It holds the core once.');
        $browser = (new Browser($this->site))->logIn();
        $activation = $this->upload($browser)->find('//a[contains(@href, "action=activate")]/@href')[0]->value;
        self::assertFalse(is_executable($this->site->path('wp-content/plugins/tallystick/lib/tallystick')));
        Process::run(
            'env',
            '--chdir=' . $this->site->path('wp-content/plugins/tallystick/lib'),
            'sha256sum',
            '--check',
            'SHA256SUMS',
        )->succeeded();
        self::assertSame(302, $browser->get("/wp-admin/{$activation}")->status);

        $nonce = [$browser->restNonce()];
        $id = $browser
            ->json('POST', '/wp-json/tallystick/v1/assets', ['title' => 'Switch', 'status' => 'Active'], $nonce)
            ->json()['id'];
        $browser->json('POST', "/wp-json/tallystick/v1/assets/{$id}", ['status' => 'Pending'], $nonce);
        self::assertSame(
            'admin changed Status from Active to Pending',
            $browser->json('GET', "/wp-json/tallystick/v1/assets/{$id}/history", null, $nonce)->json()[0]['event'],
        );
        self::assertTrue($browser->json('GET', '/wp-json/tallystick/v1/verify', null, $nonce)->json()['intact']);

        // The zip has a build of its own, in which a panic must still unwind.
        $panic = 'return (new Tallystick\Bridge\Library())->call("panic", \'{"site":\' . (new Tallystick\Bridge\SiteConfig())->json() . "}")[0];';
        self::assertSame([8, 8], [$this->site->web($panic), $this->site->cli($panic)]);
    }

    public function testActivationRefusesWithTheMend(): void
    {
        $this->site->wp('plugin', 'install', $this->site->zip())->succeeded();
        $refusal = function (): string {
            $activation = $this->site->wp('plugin', 'activate', 'tallystick');
            self::assertSame([1, 'inactive'], [
                $activation->exitCode,
                $this->site->wp('plugin', 'get', 'tallystick', '--field=status')->succeeded(),
            ]);

            return $activation->errors;
        };
        $this->site->configure([
            'TALLYSTICK_LIBRARY' => '/absent.so',
            'TALLYSTICK_PROGRAM' => $this->site->file('other-platform', "\x7FELF"),
        ]);
        self::assertStringMatchesFormat(
            '%Anot activated%Acannot be loaded through PHP%sFFI extension, and cannot run as a separate program%AInstall the plugin again%Adoes not run here%A',
            $refusal(),
        );
        // Only under the web server is FFI restricted, so only there are its settings the fix.
        $browser = (new Browser($this->site))->logIn();
        $link = $browser->get('/wp-admin/plugins.php')->find('//a[@id="activate-tallystick"]/@href')[0]->value;
        self::assertStringMatchesFormat('%Anot activated%Aextension=ffi%A', $browser->get("/wp-admin/{$link}")->body);

        $this->site->configure([]);
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        $this->site->wp('plugin', 'deactivate', 'tallystick')->succeeded();
        $this->site->configure(['TALLYSTICK_KEY_FILE' => $this->site->file('absent-key')]);
        self::assertStringMatchesFormat('%Anot activated%Awhich is missing. Restore%A', $refusal());
    }

    public function testAnUpdateUnderAPreloadedFpmLosesNothingAndCrashesNothing(): void
    {
        $this->site->wp('plugin', 'install', $this->site->zip(), '--activate')->succeeded();
        $this->site->restart('--ffi=preload', '--workers=1');
        $library = $this->site->path('wp-content/plugins/tallystick/lib/libtallystick.so');
        $bytes = file_get_contents($library);
        // A worker's pid, and how many builds of the library it has loaded.
        $log = fn(string $action) => $this->site->web("tallystick_log(['action' => '{$action}']); tallystick_flush();
            preg_match_all('~/\\S*libtallystick\\.so~', file_get_contents('/proc/self/maps'), \$files); return [getmypid(), count(array_unique(\$files[0]))];");
        try {
            $seen = [$log('before')];
            sleep(1);
            $browser = (new Browser($this->site))->logIn();
            $browser->get('/wp-admin/'
            . $this->upload($browser)->find('//a[contains(@href, "overwrite=update-plugin")]/@href')[0]->value);
            $seen[] = $log('updated');
            // As over FTP: in place, and a piece at a time.
            $program = dirname($library) . '/tallystick';
            rename($program, "{$program}.away");
            file_put_contents($library, substr($bytes, 0, 1 << 20));
            $seen[] = $log('halfway');
            sleep(1);
            file_put_contents($library, $bytes);
            $seen[] = $log('after');
        } finally {
            $this->site->restart();
        }

        $worker = $seen[0][0];
        self::assertSame([[$worker, 1], [$worker, 2], [$worker, 2], [$worker, 3]], $seen);
        self::assertSame(
            ['before', 'updated', 'halfway', 'after'],
            $this->site->db->column("SELECT action FROM wp_tallystick_ledger WHERE family = 'custom' ORDER BY seq"),
        );
        $this->site->tallystick('verify');
    }

    private function upload(Browser $browser): Response
    {
        $nonce = $browser->get('/wp-admin/plugin-install.php?tab=upload')->find(
            '//form[@class="wp-upload-form"]/input[@name="_wpnonce"]/@value',
        )[0]->value;
        $part = static fn(
            string $disposition,
            string $content,
        ) => "--tallystick-part\r\nContent-Disposition: form-data; {$disposition}\r\n\r\n{$content}\r\n";

        return $browser->post(
            '/wp-admin/update.php?action=upload-plugin',
            $part('name="_wpnonce"', $nonce)
            . $part('name="pluginzip"; filename="tallystick.zip"', file_get_contents($this->site->zip()))
            . "--tallystick-part--\r\n",
            ['Content-Type: multipart/form-data; boundary=tallystick-part', 'Expect:'],
        );
    }
}

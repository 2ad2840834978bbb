<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use PHPUnit\Framework\TestCase;

/** Ordinary hosting: Apache as www-data with a stock php.ini, and another user who owns the files and runs WP-CLI. */
final class ApacheInstallTest extends TestCase
{
    public function testTheZipLogsTheChangesOfTheWebServerAndOfWpCli(): void
    {
        $site = Site::apart('--web=apache', '--ini=stock', '--users=apart', '--plugin=none');
        $zip = $site->zip();
        $site->wp('plugin', 'install', $zip, '--activate')->succeeded();

        $browser = (new Browser($site))->logIn();
        $nonce = [$browser->restNonce()];
        $api = static fn(string $method, string $path, ?array $body = null) => $browser
            ->json($method, "/wp-json/tallystick/v1/{$path}", $body, $nonce)
            ->json();
        $id = $api('POST', 'assets', ['title' => 'Switch', 'status' => 'Active'])['id'];
        $site->wp('post', 'meta', 'update', (string) $id, 'status', 'Pending')->succeeded();
        $api('POST', "assets/{$id}", ['status' => 'Maintenance']);

        self::assertSame(
            ['apache2handler', 'www-data'],
            $site->web('return [PHP_SAPI, posix_getpwuid(posix_geteuid())["name"]];'),
        );
        self::assertNotContains($site->cli('return posix_getpwuid(posix_geteuid())["name"];'), ['root', 'www-data']);
        self::assertEqualsCanonicalizing(
            ['admin changed Status from Pending to Maintenance', 'WP-CLI changed Status from Active to Pending'],
            array_values(preg_grep('/ changed Status/', array_column($api('GET', "assets/{$id}/history"), 'event'))),
        );
        self::assertTrue($api('GET', 'verify')['intact']);
        self::assertStringContainsString('The log is intact', $site->tallystick('verify'));
    }
}

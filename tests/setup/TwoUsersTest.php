<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use PHPUnit\Framework\TestCase;

/** Apache runs as www-data and may write only to uploads. The files are another user's, who runs WP-CLI. */
final class TwoUsersTest extends TestCase
{
    private Site $site;
    private Browser $admin;

    protected function setUp(): void
    {
        $this->site = Site::with('--web=apache', '--php=8.2', '--users=apart', '--ini=stock');
        $this->site->wp('plugin', 'deactivate', 'tallystick');
        $this->site->reset();
        Process::asRoot(
            'rm',
            '-rf',
            $this->site->path('wp-content/tallystick-data'),
            $this->site->path('wp-content/uploads/tallystick-data'),
        );
        // As after an upload of the zip.
        Process::asRoot('chmod', '644', $this->site->path('wp-content/plugins/tallystick/lib/tallystick'));
        $this->admin = (new Browser($this->site))->logIn();
    }

    protected function assertPostConditions(): void
    {
        self::assertDoesNotMatchRegularExpression('/PHP (Warning|Notice|Fatal)/', $this->site->errorLog());
    }

    public static function activators(): array
    {
        return [
            ['WP-CLI',      'wp-content/tallystick-data'],
            ['the browser', 'wp-content/uploads/tallystick-data'],
        ];
    }

    /** @dataProvider activators */
    public function testWhoeverActivatesBothCanSealAndNobodyElseCanReadTheKey(string $who, string $data): void
    {
        if ($who === 'WP-CLI') {
            $errors = $this->site->wp('plugin', 'activate', 'tallystick')->errors;
            // The HTTP library of WordPress 6.1 is older than this PHP.
            self::assertSame('', preg_replace('~^Deprecated: .* in \S+/wp-includes/Requests/.*\n~m', '', $errors));
        } else {
            $link = $this->admin->get('/wp-admin/plugins.php')->find(
                '//a[contains(@href, "action=activate") and contains(@href, "tallystick")]/@href',
            )[0]->value;
            self::assertSame(302, $this->admin->get("/wp-admin/{$link}")->status);
        }
        $this->site->web("tallystick_log(['action' => 'web']);");
        $this->site->cli("tallystick_log(['action' => 'cli']);");
        $this->site->tallystick('key', 'rotate');
        $this->site->web("tallystick_log(['action' => 'web']);");

        self::assertSame(['web', 'cli', 'web'], $this->sealed());
        self::assertSame('', $this->admin->get('/wp-admin/profile.php')->notices());
        self::assertStringContainsString('The web server can seal entries', $this->site->tallystick('setup'));
        $this->site->tallystick('verify');
        self::assertFileExists($this->site->path($data));
        self::assertSame(
            1,
            Process::asRoot(
                'setpriv',
                '--reuid=daemon',
                '--regid=daemon',
                '--clear-groups',
                'cat',
                $this->site->path("{$data}/.htkey.php"),
            )->exitCode,
        );
        self::assertSame(403, $this->admin->get("/{$data}/.htkey.php")->status);
    }

    public function testAThirdUserLosesNoChangeAndBothAreToldTheLineThatLetsThemIn(): void
    {
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        $third = fn(string $action) => Process::run(
            'env',
            'WP_USER=daemon',
            "{$this->site->dir}/wp",
            'eval',
            "tallystick_log(['action' => '{$action}']);",
        );
        $line = "define('TALLYSTICK_USERS', '1');";

        self::assertStringContainsString($line, $third('held')->errors);
        self::assertStringContainsString($line, $this->admin->get('/wp-admin/profile.php')->notices());
        self::assertSame(['held'], $this->sealed());
        self::assertSame(1, $this->site->wp('tallystick', 'setup')->exitCode);

        $this->site->configure(['TALLYSTICK_USERS' => '1']);
        $this->site->tallystick('setup');
        self::assertSame('', $third('sealed')->errors);
        self::assertSame([['held', 'sealed'], ''], [
            $this->sealed(),
            $this->admin->get('/wp-admin/profile.php')->notices(),
        ]);
    }

    public function testAFolderThatRelease1ClosedToTheWebServerLosesNothingAndIsOpened(): void
    {
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        Process::asRoot('setfacl', '-R', '-b', $this->site->path('wp-content/tallystick-data'))->succeeded();
        $this->site->web("tallystick_log(['action' => 'held']);");

        self::assertSame([], $this->sealed());
        self::assertStringMatchesFormat(
            '%Awww-data runs WordPress, but cannot use%Awp tallystick setup%A',
            $this->admin->get('/wp-admin/profile.php')->notices(),
        );
        $this->site->tallystick('setup');
        $this->site->web("tallystick_log(['action' => 'sealed']);");
        self::assertSame([['held', 'sealed'], ''], [
            $this->sealed(),
            $this->admin->get('/wp-admin/profile.php')->notices(),
        ]);
    }

    public function testAFolderThatTheWebServerCanOnlyReadLosesNothingWhileTheTablesRefuse(): void
    {
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        $data = $this->site->path('wp-content/tallystick-data');
        // As a host's "fix permissions" does.
        Process::asRoot('setfacl', '-R', '-b', $data)->succeeded();
        Process::asRoot('chmod', '-R', 'u=rwX,go=rX', $data)->succeeded();
        $this->site->db->run(
            "CREATE TRIGGER refuse BEFORE INSERT ON wp_tallystick_ledger FOR EACH ROW SIGNAL SQLSTATE '45000'",
        );
        $this->site->web("tallystick_log(['action' => 'held']);");
        $this->site->db->run('DROP TRIGGER refuse');

        self::assertStringContainsString('cannot use', $this->admin->get('/wp-admin/profile.php')->notices());
        $this->site->tallystick('setup');
        $this->site->web("tallystick_log(['action' => 'sealed']);");
        self::assertSame(['held', 'sealed'], $this->sealed());
    }

    public function testAKeyThatOnlyItsRestorerCanReadIsOpenedBySetup(): void
    {
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        $data = $this->site->path('wp-content/tallystick-data');
        $this->site->cli(
            "\$key = file_get_contents('{$data}/.htkey.php'); rename('{$data}', '{$data}-lost'); mkdir('{$data}');
            file_put_contents('{$data}/.htkey.php', \$key); chmod('{$data}/.htkey.php', 0600);",
        );
        Process::asRoot('rm', '-r', "{$data}-lost")->succeeded();

        self::assertStringContainsString(
            'The web server can seal entries',
            $this->site->wp('tallystick', 'setup')->output,
        );
    }

    private function sealed(): array
    {
        return $this->site->db->column("SELECT action FROM wp_tallystick_ledger WHERE family = 'custom' ORDER BY seq");
    }
}

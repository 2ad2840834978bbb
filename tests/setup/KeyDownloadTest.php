<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The key backup on the Get Started screen. */
final class KeyDownloadTest extends SiteTestCase
{
    private Browser $admin;
    private string $form;

    protected function setUp(): void
    {
        parent::setUp();
        $this->db->run("DELETE FROM wp_options WHERE option_name LIKE '%tallystick_key_tries%'");
        $this->admin = (new Browser($this->site))->logIn();
        $this->form = $this->admin->get('/wp-admin/admin.php?page=tallystick-start')->find(
            '//form[.//input[@type="password"]]/@action',
        )[0]->value;
    }

    public function testItIsTheKeyFileAndIsLoggedAndAlerted(): void
    {
        $download = $this->download();

        self::assertSame(file_get_contents($this->site->keyFile()), $download->body);
        self::assertSame(['admin made a backup of the key'], array_column($this->entries(), 'event'));
        self::assertStringContainsString('admin made a backup of the key', $this->site->mail()[0]['message']);
        self::assertSame('good', $this->siteHealth()['tallystick_key']['status']);
    }

    public function testASessionAloneCannotGuessItsWayToIt(): void
    {
        $answers = array_map(
            fn($guess) => $this->admin->post($this->form, ['password' => $guess]),
            ['', 'a', ['b'], 'c', 'd'],
        );

        self::assertSame(array_fill(0, 6, 302), array_column([...$answers, $this->download()], 'status'));
        self::assertSame(
            array_fill(0, 5, ['key_backup_refused', 'failure']),
            self::pluck($this->entries(), 'action', 'outcome'),
        );
    }

    public function testItIsNotHandedOutUnlessTheLogSaysSo(): void
    {
        $this->cutCoreOff();

        self::assertSame([302, ''], [$this->download()->status, $this->download()->body]);
    }

    private function download(): Response
    {
        return $this->admin->post($this->form, ['password' => trim(file_get_contents("{$this->site->dir}/password"))]);
    }
}

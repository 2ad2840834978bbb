<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class BackupTest extends PluginsTestCase
{
    protected const NEEDS = ['updraftplus'];

    public function testTheKeyIsLeftOutOfUpdraftPlusWithOneClickOnceItHasABackupOfItsOwn(): void
    {
        $this->make('asset');
        $browser = (new Browser($this->site))->logIn();
        $click = static function (string $text) use ($browser): string {
            $link = $browser->get('/wp-admin/plugins.php')->find("//a[starts-with(., '{$text}')]/@href")[0]->value;

            return $browser->get($browser->get($link)->header('Location'))->body;
        };
        self::assertStringContainsString(
            'The backups of UpdraftPlus have Tallystick’s key',
            $browser->get('/wp-admin/plugins.php')->notices(),
        );
        self::assertSame('recommended', $this->siteHealth()['tallystick_backups']['status']);

        self::assertStringContainsString('it has no backup of its own yet', $click('Leave the key out'));
        self::assertContains('tallystick-data/.htkey.php', $this->backUp());

        $this->site->tallystick('key', 'backup', '--file=' . $this->site->file('key'));
        self::assertStringContainsString('UpdraftPlus now leaves the key out', $click('Leave the key out'));
        $files = $this->backUp();
        self::assertContains('tallystick-data/wordpress.wp_/head.php', $files);
        self::assertSame([], preg_grep('/htkey/', $files));
        self::assertSame('good', $this->siteHealth()['tallystick_backups']['status']);

        $this->site->tallystick('key', 'rotate');
        self::assertContains('tallystick-data/.htkey.php', $this->backUp());
    }

    /** The names in a new backup of what UpdraftPlus calls "others". */
    private function backUp(): array
    {
        $pattern = $this->site->path('wp-content/updraft/*-others.zip');
        array_map(unlink(...), glob($pattern));
        $this->site->request(
            "do_action('updraft_backupnow_backup', ['nocloud' => 1, 'restrict_files_to_override' => ['others']]);",
        );
        $zip = new \ZipArchive();
        $zip->open(glob($pattern)[0]);

        return array_map($zip->getNameIndex(...), range(0, $zip->numFiles - 1));
    }
}

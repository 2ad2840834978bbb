<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class KeyChangeTest extends PortalTestCase
{
    private string $keyText;
    private int $id;

    protected function setUp(): void
    {
        parent::setUp();
        $this->keyText = file_get_contents($this->site->keyFile());
        $this->id = $this->own();
        $this->keep("assets/{$this->id}", ['label' => 'Console', 'password' => 'demo']);
    }

    protected function tearDown(): void
    {
        file_put_contents($this->site->keyFile(), $this->keyText);
    }

    public function testAfterARotationOldEntriesVerifyAndOldVaultsOpen(): void
    {
        chmod($this->site->keyFile(), 0o640);
        $this->site->wp('tallystick', 'key', 'rotate')->succeeded();
        $this->site->wp('tallystick', 'key', 'rotate')->succeeded();
        $keys = $this->keys();

        self::assertSame([true, false, false], array_column($keys, 'current'));
        self::assertSame([$keys[0]['id']], $this->db->column('SELECT LOWER(HEX(key_id)) FROM wp_tallystick_vault'));
        self::assertSame('640', Process::run('stat', '-c', '%a', $this->site->keyFile())->succeeded());
        $this->assertVaultOpens();
        $this->assertIntact();
        $message = FormatVerifier::encode(
            'handover',
            $this->db->value('SELECT chain_id FROM wp_tallystick_head'),
            hex2bin($keys[0]['public_key']),
        );
        $handover = $this->entries('--action=key_rotated')[1]['metadata']['handover'];
        self::assertTrue(sodium_crypto_sign_verify_detached(
            hex2bin($handover),
            $message,
            hex2bin($keys[1]['public_key']),
        ));
    }

    public function testARotationKilledHalfwayLosesNothingAndResumes(): void
    {
        $openSsl = new FormatVerifier($this->db, FormatVerifier::keyIn($this->site->keyFile()));
        $row = static fn(int $n) => ['record_id' => "{$n}", 'set_id' => md5("{$n}", true)];
        $rows = array_map(
            static fn($n) => (
                'SELECT NULL, 0x' . md5("{$n}") . ", {$n}, site_id, key_id, 0x" . bin2hex($openSsl->sealSet($row($n), [
                    'label' => 'Set',
                ])) . ' FROM wp_tallystick_vault'
            ),
            range(900_001, 900_299),
        );
        $this->db->run('INSERT INTO wp_tallystick_vault ' . implode(' UNION ALL ', $rows));
        // The second batch stops at this row, and the command is killed while it waits.
        $blocker = $this->db->connect();
        $blocker->query('BEGIN');
        $blocker->query('SELECT 1 FROM wp_tallystick_vault WHERE record_id = 900250 FOR UPDATE');
        $rotation = $this->site->start('tallystick', 'key', 'rotate');
        $byKey = fn() => $this->db->column('SELECT COUNT(*) FROM wp_tallystick_vault GROUP BY key_id ORDER BY 1');
        for ($tries = 0; count($byKey()) < 2 && $tries < 600; $tries++) {
            usleep(50_000);
        }
        $rotation->kill();
        $rotation->wait();
        $blocker->close();

        self::assertSame(['100', '200'], $byKey());
        $this->assertVaultOpens();
        self::assertStringMatchesFormat(
            'Success: Finished the rotation to key %x.%sencrypted again: 100.%s',
            $this->site->wp('tallystick', 'key', 'rotate')->succeeded(),
        );
        self::assertSame([['300'], 2], [$byKey(), count($this->keys())]);
        $this->assertIntact();
    }

    public function testRotationsBesideWritersRaiseNoAlarm(): void
    {
        $writers = array_map(
            fn() => $this->site->start(
                'eval',
                "for (\$n = 0; \$n < 400; \$n++) { tallystick_log(['action' => 'tick']); tallystick_flush(); }",
            ),
            range(1, 3),
        );
        array_map(fn() => $this->site->wp('tallystick', 'key', 'rotate')->succeeded(), range(1, 3));
        array_map(static fn(Process $writer) => $writer->wait()->succeeded(), $writers);

        self::assertCount(1200, $this->entries('--action=tick'));
        $this->assertIntact();
    }

    public function testAKeyFromTheConfigurationIsRotatedByItsOwner(): void
    {
        $old = FormatVerifier::keyIn($this->site->keyFile());
        unlink($this->site->keyFile());
        $this->site->configure(['TALLYSTICK_KEY' => $old]);
        self::assertStringContainsString(
            'put a new one on a line before it',
            $this->site->wp('tallystick', 'key', 'rotate')->errors,
        );

        $this->site->configure(['TALLYSTICK_KEY' => bin2hex(random_bytes(32)) . "\n{$old}"]);
        self::assertStringContainsString(
            'encrypted again: 1.',
            $this->site->wp('tallystick', 'key', 'rotate')->succeeded(),
        );
        $this->assertVaultOpens();
        $this->assertIntact();
    }

    public function testADatabaseRestoredUnderAnotherKeyIsLeftAloneUntilTheBackupIsPutBack(): void
    {
        $backup = "{$this->site->dir}/tmp/" . uniqid('key');
        $this->site->wp('tallystick', 'key', 'backup', "--file={$backup}")->succeeded();
        self::assertSame('600', Process::run('stat', '-c', '%a', $backup)->succeeded());
        self::assertStringContainsString(
            'File exists',
            $this->site->wp('tallystick', 'key', 'backup', "--file={$backup}")->errors,
        );
        self::assertStringContainsString(
            'outside',
            $this->site->wp('tallystick', 'key', 'backup', "--file={$this->site->path('key.txt')}")->errors,
        );
        self::assertCount(1, $this->entries('--action=key_backed_up'));

        $dump = $this->db->dumpLog();
        file_put_contents($this->site->keyFile(), "<?php exit; ?>\n" . bin2hex(random_bytes(32)));
        self::assertStringMatchesFormat(
            'The log is sealed with key %x, but the key here is %x.%s',
            $this->api('administrator', "POST assets/{$this->id}/vault/pin")->json()['message'],
        );
        self::assertSame([1, $dump], [$this->site->wp('tallystick', 'key', 'rotate')->exitCode, $this->db->dumpLog()]);

        copy($backup, $this->site->keyFile());
        $this->assertVaultOpens();
        $this->assertIntact();
    }

    public function testALostKeyIsReplacedOnlyOnRequestAndTheBreakStays(): void
    {
        self::assertStringContainsString(
            'nothing to replace',
            $this->site->wp('tallystick', 'key', 'replace', '--yes')->errors,
        );
        unlink($this->site->keyFile());
        $this->site->wp('tallystick', 'key', 'replace', '--yes')->succeeded();

        self::assertSame(200, $this->api('editor', "PATCH assets/{$this->id}", ['status' => 'Pending'])->status);
        self::assertSame('unknown_key', $this->verify()['findings'][0]['kind']);
        self::assertSame(503, $this->reveal("assets/{$this->id}")->status);

        file_put_contents($this->site->keyFile(), explode("\n", $this->keyText)[1], FILE_APPEND);
        $this->assertVaultOpens();
        self::assertSame(['head_forged'], array_column($this->verify()['findings'], 'kind'));
    }

    private function keys(): array
    {
        return json_decode($this->site->wp('tallystick', 'key', 'show', '--format=json')->succeeded(), true);
    }

    private function assertVaultOpens(): void
    {
        self::assertSame(['demo'], array_column($this->reveal("assets/{$this->id}")->json(), 'password'));
    }
}

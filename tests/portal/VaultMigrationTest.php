<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The old vaults here are made by PHP's OpenSSL from the published description. No real one was to be had. */
final class VaultMigrationTest extends PortalTestCase
{
    private const SETS = [
        ['label' => 'Router', 'username' => 'admin', 'password' => 'MARKER "ö"', 'id' => 'c1'],
        ['label' => 'API', 'api_key' => 'MARKER-2'],
    ];

    /** It holds the separator. */
    private const IV = "0123::6789\0\xFFcdef";

    public function testEveryPlausibleFormIsMigratedOnce(): void
    {
        $salt = $this->site->cli("return wp_salt('auth');");
        $ids = [];
        foreach ([$salt, hash('sha256', $salt, true), hash('sha256', $salt), md5($salt)] as $key) {
            foreach ([json_encode(self::SETS), serialize(self::SETS)] as $plain) {
                $ids[] = $this->own('asset', ['_vault_credentials' => self::oldVault($plain, $key)]);
                $ids[] = $this->own('location', ['_vault_credentials' => self::oldVault(
                    $plain,
                    $key,
                    OPENSSL_RAW_DATA,
                )]);
            }
        }
        $originals = fn() => (int) $this->db->value(
            "SELECT COUNT(*) FROM wp_postmeta JOIN wp_posts ON ID = post_id WHERE meta_key = '_vault_credentials'",
        );
        $dump = $this->db->dumpLog();

        self::assertSame(16, substr_count(
            $this->migrate('--dry-run', '--remove-original')->succeeded(),
            "would migrate\t2",
        ));
        self::assertSame([$dump, 16], [$this->db->dumpLog(), $originals()]);

        $output = $this->migrate()->succeeded();
        self::assertSame([16, 16], [substr_count($output, "migrated\t2"), $originals()]);
        foreach ($ids as $index => $id) {
            self::assertSame(
                [
                    ['Router', 'admin', 'MARKER "ö"', '',         'id: c1'],
                    ['API',    '',      '',           'MARKER-2', ''],
                ],
                self::pluck(
                    $this->reveal(($index % 2) === 0 ? "assets/{$id}" : "locations/{$id}")->json(),
                    'label',
                    'username',
                    'password',
                    'api_key',
                    'notes',
                ),
            );
        }

        self::assertSame(16, substr_count(
            $this->migrate('--remove-original')->succeeded(),
            'migrated before, original removed',
        ));
        self::assertSame(['32', 0], [$this->db->value('SELECT COUNT(*) FROM wp_tallystick_vault'), $originals()]);
        self::assertStringNotContainsString('MARKER', $output . $this->db->dumpLog());
        $this->assertIntact();
    }

    public function testWhatCannotBeReadIsReportedAndKept(): void
    {
        $salt = $this->site->cli("return wp_salt('auth');");
        $values = [
            self::oldVault(json_encode(self::SETS), 'an older salt'),
            self::oldVault('"not credentials"', $salt),
            'not base64',
            self::oldVault(json_encode(self::SETS[1]), $salt),
        ];
        array_map(fn($value) => $this->own('asset', ['_vault_credentials' => $value]), $values);
        $left = fn() => $this->db->column(
            "SELECT meta_value FROM wp_postmeta JOIN wp_posts ON ID = post_id WHERE meta_key = '_vault_credentials' ORDER BY ID",
        );

        $run = $this->migrate('--remove-original');
        self::assertSame([1, 3, array_slice($values, 0, 3)], [
            $run->exitCode,
            substr_count($run->output, "unreadable\t"),
            $left(),
        ]);

        file_put_contents("{$this->site->dir}/tmp/salt", "an older salt\n");
        $this->migrate("--salt-file={$this->site->dir}/tmp/salt", '--remove-original');
        self::assertSame([array_slice($values, 1, 2), '3'], [
            $left(),
            $this->db->value('SELECT COUNT(*) FROM wp_tallystick_vault'),
        ]);
    }

    public function testAnOriginalOutlivesItsRemovedSetsUnlessForced(): void
    {
        $id = $this->own('asset', ['_vault_credentials' => self::oldVault(
            json_encode(self::SETS),
            $this->site->cli("return wp_salt('auth');"),
        )]);
        $this->migrate()->succeeded();
        $this->db->run('DELETE FROM wp_tallystick_vault LIMIT 1');
        $isKept = fn() => (
            $this->db->value(
                "SELECT COUNT(*) FROM wp_postmeta WHERE post_id = {$id} AND meta_key = '_vault_credentials'",
            ) === '1'
        );

        self::assertStringContainsString('since changed', $this->migrate('--remove-original')->succeeded());
        self::assertTrue($isKept());
        $this->migrate('--remove-original', '--force')->succeeded();
        self::assertFalse($isKept());
    }

    private function migrate(string ...$options): Process
    {
        return $this->site->wp('tallystick', 'vault', 'migrate', ...$options);
    }

    private static function oldVault(string $plain, string $key, int $options = 0): string
    {
        return base64_encode(self::IV . '::' . openssl_encrypt($plain, 'aes-256-cbc', $key, $options, self::IV));
    }
}

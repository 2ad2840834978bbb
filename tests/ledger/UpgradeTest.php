<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/**
 * A whole site of version 0.2.0 goes on under today's plugin. The golden files never change.
 *
 * @group tour
 */
final class UpgradeTest extends SiteTestCase
{
    private const GOLDEN = ROOT . '/tests/golden/release-2';

    protected function setUp(): void
    {
        parent::setUp();
        $this->removeGoldenRecords();
        $this->db->run(file_get_contents(self::GOLDEN . '/dump.sql'));
        $this->site->configure([
            'TALLYSTICK_KEY_FILE' => self::GOLDEN . '/key.txt',
            'TALLYSTICK_SITE_NAME' => 'golden.example.test',
        ]);
        mkdir($this->site->state('journal'), 0o770, true);
        foreach (glob(self::GOLDEN . '/data/*') as $file) {
            copy($file, $this->site->state(preg_replace('/^ht/', '.ht', basename($file, '.txt')) . '.php'));
        }
        foreach (glob(self::GOLDEN . '/journal/*') as $file) {
            copy($file, $this->site->state('journal/' . basename($file)));
        }
        // Under Apache, the site runs as another user.
        Process::run('chown', '-R', '--reference=' . $this->site->path(''), $this->site->state())->succeeded();
    }

    protected function tearDown(): void
    {
        $this->removeGoldenRecords();
    }

    public function testItsLogSettingsAndVaultOpenWhole(): void
    {
        $expected = json_decode(file_get_contents(self::GOLDEN . '/entries.json'), true);

        $entries = array_slice($this->allEntries(), 0, count($expected));

        self::assertSame($expected, array_map(array_intersect_key(...), $entries, $expected));
        self::assertSame([], glob($this->site->state('journal/*.ts?')));
        $this->assertIntact('--checkpoint=' . self::GOLDEN . '/checkpoint.txt');

        $this->site->tallystick('settings', 'check');
        $this->db->run("UPDATE wp_options SET option_value = 'a:0:{}' WHERE option_name = 'tallystick_redacted_keys'");
        $this->site->cli("update_post_meta(810002, 'door_code', 'SECRET');");
        self::assertStringNotContainsString('SECRET', $this->db->dumpLog());
        $this->assertRefused('tallystick_redacted_keys', 'settings', 'check');

        $sets = $this->site->web(
            "wp_set_current_user(1);
            add_action('pre_wp_mail', function (\$sent, \$mail) use (&\$pin) { preg_match('/\\d{6}/', \$mail['message'], \$pin); return true; }, 10, 2);
            rest_do_request(new WP_REST_Request('POST', '/tallystick/v1/assets/810002/vault/pin'));
            \$unlock = new WP_REST_Request('POST', '/tallystick/v1/assets/810002/vault/unlock');
            \$unlock['pin'] = \$pin[0];
            return vault_decrypt(810002, rest_do_request(\$unlock)->get_data()['token']);",
        );
        self::assertSame([['Console', 'root', 'demo pässword']], self::pluck($sets, 'label', 'username', 'password'));
    }

    public function testTheOwnerIsToldOfTheLostRowsAndOneClickRepairsThem(): void
    {
        self::assertSame('critical', $this->siteHealth()['tallystick_imports']['status']);
        $browser = (new Browser($this->site))->logIn();
        $page = $browser->get('/wp-admin/profile.php');
        self::assertStringContainsString('Earlier imports stored 4 rows wrongly.', $page->notices());

        $answer = $browser->get($page->find('//a[.="Repair these rows"]/@href')[0]->value);

        $said = $browser->get($answer->header('Location'))->body;
        self::assertMatchesRegularExpression('/Rows repaired: 4\..*first 20 characters.*Till 3 \(#810007\)/', $said);
        self::assertStringNotContainsString('rows wrongly', $said);
        self::assertSame(
            [
                ['Urn A',  'Ground floor',         'publish', '1', 'U-1'],
                ['Urn B',  '',                     'publish', '1', 'U-2'],
                ['Urn C',  '',                     'publish', '1', 'U-3'],
                ['Till 1', '',                     'publish', '1', 'T-1'],
                ['Till 2', 'By the door',          'publish', '1', 'T-2'],
                ['Till 3', 'Under the counter, n', 'publish', '1', 'T-3'],
            ],
            $this->assets(),
        );
        self::assertCount(6, $this->entries('--log=asset', '--action=created'));
        $this->assertIntact();
    }

    public function testARowThatWasImportedAgainIsNotDoubledAndAFailedRepairChangesNothing(): void
    {
        $again = $this->site->file('again.csv', "Name,Asset Tag\nUrn C,U-3\n");
        $this->site->tallystick('import', $again, '--type=asset');
        $before = $this->assets();

        self::assertStringContainsString('Rows to repair: 4.', $this->site->tallystick('repair-imports', '--dry-run'));
        $this->site->plugin('add_action("save_post_asset", fn() => throw new RuntimeException("Not now"));');
        self::assertNotSame(0, $this->site->wp('tallystick', 'repair-imports')->exitCode);
        self::assertSame($before, $this->assets());
        $this->site->plugin('');
        file_put_contents("{$this->site->dir}/log/php.log", '');

        self::assertStringContainsString(
            'now in the trash: 1 (Urn C (#810004))',
            $this->site->tallystick('repair-imports'),
        );
        self::assertSame(
            ['trash', 'publish'],
            array_column(array_filter($this->assets(), static fn($row) => $row[4] === 'U-3'), 2),
        );
        self::assertStringContainsString('Rows repaired: 0.', $this->site->tallystick('repair-imports'));
    }

    private function assets(): array
    {
        return array_map(array_values(...), $this->db->run(
            "SELECT post_title, post_content, post_status, post_author, meta_value FROM wp_posts
            JOIN wp_postmeta ON post_id = ID AND meta_key = 'asset_tag' WHERE post_type = 'asset' AND ID > 810000 ORDER BY ID",
        ));
    }

    private function removeGoldenRecords(): void
    {
        $this->db->run(
            'DELETE FROM wp_posts WHERE ID > 810000; DELETE FROM wp_postmeta WHERE post_id > 810000;
            DELETE FROM wp_term_relationships WHERE object_id > 810000;
            DELETE FROM wp_terms WHERE term_id > 810000; DELETE FROM wp_term_taxonomy WHERE term_id > 810000',
        );
    }
}

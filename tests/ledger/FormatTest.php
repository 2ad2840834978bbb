<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** What format 1 stored opens in every later release. The golden files never change. */
final class FormatTest extends SiteTestCase
{
    private const GOLDEN = ROOT . '/tests/golden/format-1';

    public function testTheGoldenSiteOpensReplaysVerifiesAndGrows(): void
    {
        $this->loadGoldenSite();
        $expected = json_decode(file_get_contents(self::GOLDEN . '/entries.json'), true);

        $entries = $this->allEntries();

        self::assertCount(count($expected), $entries);
        self::assertSame($expected, array_map(array_intersect_key(...), $entries, $expected));
        self::assertSame([], $this->site->journals());
        $this->assertIntact();

        $this->make('asset');
        // The golden site has no posts, so the first comparison misses its records.
        self::assertEqualsCanonicalizing(
            ['settings_sealed', 'created'],
            array_diff(
                array_column(array_slice($this->allEntries(), count($expected)), 'action'),
                [...self::UPKEEP, 'drift_found'],
            ),
        );
        $this->assertIntact();
    }

    public function testAVerifierWrittenFromTheDocsAcceptsTheGoldenSite(): void
    {
        $this->loadGoldenSite();
        $verifier = new FormatVerifier($this->db, FormatVerifier::keyIn(self::GOLDEN . '/key.txt'));

        self::assertSame((int) $this->db->value('SELECT seq FROM wp_tallystick_head'), $verifier->verify());
        self::assertSame(
            ['context', 'event', 'event', 'end'],
            array_map(array_key_first(...), $verifier->readJournal($this->site->journals()[0])),
        );

        $this->db->run("UPDATE wp_audit_logs SET new_value = 'forged'");
        $this->expectExceptionMessage('The content is not as the format says.');
        $verifier->verify();
    }

    public function testAnUpgradedSiteGoesOnManagingATypeThatLooksLikeAnotherPlugins(): void
    {
        $this->dropRecords();
        $this->loadGoldenSite();
        $this->site->plugin(
            'add_action("init", fn() => register_post_type("location", ["public" => true, "has_archive" => true]));',
        );
        $id = $this->make('location');
        $answer = (new Browser($this->site))->get("/?post_type=location&p={$id}");
        $this->dropRecords();

        self::assertStringContainsString('wp-login.php', (string) $answer->header('Location'));
    }

    public function testTheGoldenVaultOpens(): void
    {
        $this->db->run(file_get_contents(self::GOLDEN . '-vault/dump.sql'));
        $this->site->configure(['TALLYSTICK_KEY_FILE' => self::GOLDEN . '-vault/key.txt']);
        $sets = $this->site->web(
            "wp_set_current_user(1);
            \$id = wp_insert_post(['import_id' => 800001, 'post_type' => 'asset', 'post_title' => 'Golden']);
            add_action('pre_wp_mail', function (\$sent, \$mail) use (&\$pin) { preg_match('/\\d{6}/', \$mail['message'], \$pin); return true; }, 10, 2);
            rest_do_request(new WP_REST_Request('POST', \"/tallystick/v1/assets/\$id/vault/pin\"));
            \$unlock = new WP_REST_Request('POST', \"/tallystick/v1/assets/\$id/vault/unlock\");
            \$unlock['pin'] = \$pin[0];
            return vault_decrypt(\$id, rest_do_request(\$unlock)->get_data()['token']);",
        );

        self::assertSame(
            [
                ['Console', 'root', 'demo pässword 🚚'],
                ['Portal',  '',     'demo'],
            ],
            self::pluck($sets, 'label', 'username', 'password'),
        );
        $this->assertIntact();
    }

    public function testTheGoldenEvidenceStillHoldsAndItsLogGoesOn(): void
    {
        $golden = self::GOLDEN . '-evidence';
        $this->db->run(file_get_contents("{$golden}/dump.sql"));
        $this->site->configure([
            'TALLYSTICK_KEY_FILE' => "{$golden}/key.txt",
            'TALLYSTICK_SITE_NAME' => 'golden.example.test',
        ]);
        mkdir($this->site->state('journal'), 0o770, true);
        copy("{$golden}/held.tsh", $this->site->state('journal/golden.tsh'));
        $key = trim(file_get_contents("{$golden}/vkey.txt"));

        self::assertSame(
            [[true, 'archive'], [true, 'bundle']],
            self::pluck($this->audit($golden, $key), 'valid', 'kind'),
        );
        self::assertSame([['golden.held', 'kept']], self::pluck($this->entries('--scope=held'), 'action', 'new_value'));
        self::assertSame(
            [[[], 3]],
            self::pluck([$this->verify("--checkpoint={$golden}/checkpoint.txt")], 'findings', 'pruned'),
        );

        $bundle = $this->site->file('new.jsonl');
        $this->site->tallystick('bundle', "--file={$bundle}");
        self::assertTrue($this->audit($bundle, $key)[0]['valid']);
    }

    private function loadGoldenSite(): void
    {
        $this->db->run(file_get_contents(self::GOLDEN . '/dump.sql'));
        $this->site->configure(['TALLYSTICK_KEY_FILE' => self::GOLDEN . '/key.txt']);
        mkdir($this->site->state('journal'), 0o770, true);
        copy(self::GOLDEN . '/head.txt', $this->site->state('head.php'));
        copy(self::GOLDEN . '/journal.tsj', $this->site->state('journal/golden.tsj'));
        // Under Apache, the site runs as another user.
        Process::run('chown', '-R', '--reference=' . $this->site->path(''), $this->site->state())->succeeded();
    }
}

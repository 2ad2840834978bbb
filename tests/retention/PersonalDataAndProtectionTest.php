<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use mysqli;
use mysqli_sql_exception;

/** Personal data, hardening, and deleting the plugin. */
final class PersonalDataAndProtectionTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    public function testAPersonIsExportedAndErasedThroughWordPressAndTheLogStillVerifies(): void
    {
        $asset = $this->make('asset', ['primary_contact_email' => 'not-leaver@example.test']);
        $user = (int) $this->site->wp(
            'user',
            'create',
            'demo-leaver',
            'leaver@example.test',
            '--role=editor',
            '--user_pass=demo',
            '--porcelain',
        )->succeeded();
        $this->site->web(
            "wp_set_current_user({$user}); update_post_meta({$asset}, 'service_notes', 'CONFIDENTIAL'); wp_update_user(['ID' => {$user}, 'first_name' => 'Demoname']);",
            ['User-Agent: LeaverBrowser'],
        );
        $this->site->web("wp_signon(['user_login' => 'demo-leaver', 'user_password' => 'wrong']);", [
            'User-Agent: LeaverBrowser',
        ]);
        $this->make('support_ticket', ['_customer_email' => 'Leaver@example.test']);
        $this->site->wp('user', 'delete', (string) $user, '--yes', '--user=admin')->succeeded();

        $exported = json_encode($this->privacyRequest('export'));
        foreach (['LeaverBrowser', 'Demoname', 'service_notes', 'support_ticket'] as $expected) {
            self::assertStringContainsString($expected, $exported);
        }
        self::assertStringNotContainsString('CONFIDENTIAL', $exported);
        self::assertStringContainsString('LeaverBrowser', $this->site->tallystick(
            'privacy',
            'export',
            'leaver@example.test',
        ));

        $erased = $this->privacyRequest('erase');
        self::assertSame([true, true], [$erased['items_removed'], $erased['done']]);
        self::assertStringContainsString('Erasure leaves', $erased['messages'][0]);
        $dump = $this->db->dumpLog();
        self::assertDoesNotMatchRegularExpression('/(?<!not-)leaver|Demoname/i', $dump);
        self::assertStringContainsString('CONFIDENTIAL', $dump);
        self::assertStringContainsString('not-leaver@example.test', $dump);
        self::assertSame([['admin']], self::pluck($this->entries('--action=entries_erased'), 'user_login'));
        $this->assertIntact();
        self::assertStringContainsString('nothing to erase', $this->site->tallystick(
            'privacy',
            'erase',
            'leaver@example.test',
            '--yes',
        ));

        $this->db->run(
            "UPDATE wp_tallystick_contexts SET address = NULL, address_hash = NULL, user_agent = NULL, client_salt = NULL,
            client_blanked_by = (SELECT seq FROM wp_tallystick_ledger WHERE action = 'entries_erased') WHERE id = 1",
        );
        self::assertSame([['blank_unaccounted', 1]], self::pluck($this->verify()['findings'], 'kind', 'seq'));
        self::assertStringContainsString(
            'We keep an audit log',
            (new Browser($this->site))->logIn()->get('/wp-admin/options-privacy.php?tab=policyguide')->body,
        );
    }

    public function testTriggersRefuseOthersWhileRetentionPurgeAndErasureWork(): void
    {
        $this->site->daysAgo(40, 'eval', 'tallystick_log(["action" => "old"]);');
        $asset = $this->make('asset', ['primary_contact_email' => 'contact@example.test']);
        $this->db->run('SET GLOBAL log_bin_trust_function_creators = 1');
        $this->site->tallystick('harden');
        foreach ([
            'UPDATE wp_asset_activity_log SET new_value = 1',
            'DELETE FROM wp_audit_logs',
            'DELETE FROM wp_tallystick_ledger',
            "UPDATE wp_tallystick_contexts SET login = ''",
        ] as $sql) {
            self::assertStringContainsString('Tallystick refuses', self::refusal($this->db->connect(), $sql));
        }

        $this->useEveryRemoval($asset);
        $this->site->tallystick('harden', '--remove');
        self::assertSame('', self::refusal($this->db->connect(), 'UPDATE wp_audit_logs SET action = action'));
        self::assertCount(2, $this->entries('--action=log_hardened,log_unhardened'));
    }

    public function testThePrintedGrantsGiveTheCoreAUserThatWordPressCannotPassFor(): void
    {
        $this->site->daysAgo(40, 'eval', 'tallystick_log(["action" => "old"]);');
        $this->db->run($this->site->tallystick('harden', '--grants=demo_core'));
        try {
            $this->site->configure([
                'TALLYSTICK_DB_USER' => 'demo_core',
                'TALLYSTICK_DB_PASSWORD' => 'choose-a-password',
            ]);
            $this->site->tallystick('harden');
            $this->useEveryRemoval($this->make('asset', ['primary_contact_email' => 'contact@example.test']));
            $errors = $this->site->cli(
                '$wpdb->suppress_errors(); $wpdb->query("SET @tallystick_core = 1");
                return array_map(fn($sql) => $wpdb->query($sql) === false ? $wpdb->last_error : "", ["DELETE FROM wp_audit_logs", "CREATE TRIGGER t BEFORE INSERT ON wp_audit_logs FOR EACH ROW DO 0"]);',
            );
        } finally {
            $this->db->run('GRANT TRIGGER ON wordpress.* TO wordpress@localhost');
        }

        self::assertStringContainsString('Tallystick refuses DELETE', $errors[0]);
        self::assertStringContainsString('TRIGGER command denied', $errors[1]);
    }

    public function testDeletingThePluginKeepsEverythingUnlessTheOwnerChoseOtherwise(): void
    {
        $this->make('asset');
        $key = file_get_contents($this->site->keyFile());
        $uninstall = fn() => $this->site->wp(
            'plugin',
            'uninstall',
            'tallystick',
            '--deactivate',
            '--skip-delete',
        )->succeeded();
        $tables = "SELECT COUNT(*) FROM information_schema.tables WHERE table_name REGEXP '^wp_(tallystick|audit|.*activity_log)'";
        try {
            $uninstall();
            self::assertSame([(string) count(Database::LOG_TABLES), $key], [
                $this->db->value($tables),
                file_get_contents($this->site->keyFile()),
            ]);
            $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
            self::assertCount(1, $this->entries('--action=created'));
            $this->assertIntact();

            $this->site->wp('option', 'update', 'tallystick_delete_on_uninstall', '1')->succeeded();
            $uninstall();
            self::assertSame(['0', []], [
                $this->db->value($tables),
                $this->db->column("SELECT option_name FROM wp_options WHERE option_name LIKE 'tallystick%'"),
            ]);
            self::assertSame([false, false], [file_exists($this->site->keyFile()), file_exists($this->site->state())]);
        } finally {
            file_put_contents($this->site->keyFile(), $key);
            $this->site->wp('plugin', 'activate', 'tallystick');
        }
    }

    private function useEveryRemoval(int $asset): void
    {
        self::assertStringContainsString('Removed 1 expired', $this->site->tallystick('prune', '--days=30'));
        self::assertStringEndsWith('Erased.', $this->site->tallystick(
            'privacy',
            'erase',
            'contact@example.test',
            '--yes',
        ));
        $this->site->web("wp_delete_post({$asset}, true);");
        self::assertSame('0', $this->db->value('SELECT COUNT(*) FROM wp_asset_activity_log'));
        $this->assertIntact();
    }

    private static function refusal(mysqli $link, string $sql): string
    {
        try {
            $link->query($sql);

            return '';
        } catch (mysqli_sql_exception $refusal) {
            return $refusal->getMessage();
        }
    }

    /** The log's answer to one of WordPress's privacy tools, asked as their screens ask. */
    private function privacyRequest(string $kind): array
    {
        [$name, $list] = $kind === 'export' ? ['export_personal_data', 'exporter'] : ['remove_personal_data', 'eraser'];
        [$id, $place] = $this->site->web(
            "return [wp_create_user_request('leaver@example.test', '{$name}', [], 'confirmed'),
            array_search('tallystick', array_keys(apply_filters('wp_privacy_personal_data_{$list}s', []))) + 1];",
        );
        $browser = (new Browser($this->site))->logIn();
        $nonce = $browser->get("/wp-admin/{$kind}-personal-data.php")->find(
            "//*[@data-request-id='{$id}']/@data-nonce",
        )[0]->value;
        $this->site->plugin(
            'add_filter("wp_privacy_personal_data_export_page", fn($page) => wp_send_json_success($page), 1);',
        );

        return $browser
            ->post('/wp-admin/admin-ajax.php', [
                'action' => "wp-privacy-{$kind}-personal-data",
                'id' => $id,
                $list => $place,
                'page' => 1,
                'security' => $nonce,
            ])
            ->json()['data'];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Someone who has the database, and neither the key nor the files. All that they write is ignored or reported. */
final class SqlOnlyTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    private const OWNER = 'owner@example.test';
    private const INTRUDER = 'intruder@example.test';

    /** What would serve them best, for each setting. */
    private const SETTINGS = [
        'admin_email' => self::INTRUDER,
        'tallystick_alert_recipients' => self::INTRUDER,
        'tallystick_alerts' => 'a:0:{}',
        'tallystick_asset_mode' => 'ignore',
        'tallystick_checkpoint_recipients' => self::INTRUDER,
        'tallystick_client_mode' => 'ignore',
        'tallystick_delete_on_uninstall' => '1',
        'tallystick_digest_recipients' => self::INTRUDER,
        'tallystick_disabled_families' => 'user,login,plugin,setting',
        'tallystick_due_mail' => '1',
        'tallystick_excluded_roles' => 'administrator',
        'tallystick_excluded_users' => 'admin',
        'tallystick_exempt_keys' => 'password',
        'tallystick_forwarding' => 'http://127.0.0.1:1/intruder',
        'tallystick_ignored_keys' => '*',
        'tallystick_ignored_types' => 'post,page',
        'tallystick_ip_mode' => 'none',
        'tallystick_keep_history' => '1',
        'tallystick_location_mode' => 'log',
        'tallystick_own_fields' => 'a:1:{s:5:"asset";a:1:{s:6:"fields";a:1:{s:9:"condition";a:1:{s:6:"client";b:1;}}}}',
        'tallystick_redacted_keys' => 'condition',
        'tallystick_register' => '0',
        'tallystick_retention_archive' => '1',
        'tallystick_retention_days' => '7',
        'tallystick_skipped_jobs' => 'checkpoint,drift,more',
        'tallystick_statuses' => 'Stolen',
        'tallystick_timestamp_authority' => 'http://127.0.0.1:1/intruder',
        'tallystick_tracked_types' => 'page',
        'tallystick_trouble_alerts' => 'a:0:{}',
        'tallystick_trusted_proxies' => '127.0.0.1',
    ];

    /** The same for what the plugin notes for itself.  */
    private const STATE = [
        'tallystick_acf_hidden' => ['condition' => true],
        'tallystick_acf_labels' => ['of' => 'planted', 'secret' => ['condition']],
        'tallystick_alerted' => ['seen' => 999_999, 'states' => [], 'errors' => []],
        'tallystick_baselines' => [],
        'tallystick_client_questions' => ['1:1'],
        'tallystick_clients_sorted' => '1',
        'tallystick_daily_verification' => ['began' => 4_000_000_000, 'progress' => null, 'causes' => []],
        'tallystick_digested' => ['planted' => '9999-01-01'],
        'tallystick_drift' => ['last' => ['at' => 4_000_000_000, 'checked' => 1, 'drifted' => 0, 'findings' => []]],
        'tallystick_due_mailed' => ['week' => '9999-01', 'waiting' => []],
        'tallystick_first_run' => 'done',
        'tallystick_foreign_types' => ['asset' => true],
        'tallystick_former_names' => ['post:1' => 'Planted'],
        'tallystick_forwarded' => ['after' => 999_999],
        'tallystick_has_history' => '1',
        'tallystick_held_0000000000000001_00000000' => 'bm90IGEgY2hhbmdl',
        'tallystick_hold_key' => '0000000000000000000000000000000000000000000000000000000000000009',
        'tallystick_holding' => '1',
        'tallystick_inventory' => ['core' => '1.0', 'plugin' => ['planted.php' => ['Planted', '1']]],
        'tallystick_key_in_backups' => ['choice' => 'leave_out'],
        'tallystick_last_checkpoint' => ['published' => 4_000_000_000, 'sent' => 4_000_000_000],
        'tallystick_last_pruning' => ['at' => 4_000_000_000],
        'tallystick_last_verification' => ['at' => 4_000_000_000, 'progress' => ['findings' => []]],
        'tallystick_library' => 'planted',
        'tallystick_locked_out' => ['planted'],
        'tallystick_outbox_digests' => [],
        'tallystick_migrated_without_overlap' => ['stream' => true],
        'tallystick_migrated' => ['stream' => [999_999, '']],
        'tallystick_missed' => ['changes' => 77, 'since' => '2020-01-01 00:00:00', 'cause' => 'Planted'],
        'tallystick_no_access_lists' => '1',
        'tallystick_outbox_checkpoints' => ['checkpoint' => [['name' => 'Planted']]],
        'tallystick_outbox_rules' => ['rule' => [['name' => 'Planted']]],
        'tallystick_outbox_troubles' => ['drift' => [['name' => 'Planted']]],
        'tallystick_outbox_weakenings' => ['weakened' => [['name' => 'Planted']]],
        'tallystick_pauses' => ['all' => ['until' => 4_000_000_000]],
        'tallystick_roles_granted' => '1',
        'tallystick_sends_from' => ['place' => 'elsewhere.example.test'],
        'tallystick_shifted_rows' => '0',
        'tallystick_troubles_told' => ['verification' => [4_000_000_000], 'drift' => [4_000_000_000]],
        'tallystick_unsettled' => 'Planted',
        'tallystick_weakenings_told' => [999_999],
        'tallystick_web_side' => ['planted'],
    ];

    private int $asset;

    protected function setUp(): void
    {
        parent::setUp();
        $this->dropRecords();
        $this->db->run("DELETE FROM wp_options WHERE option_name = 'tallystick_skipped_jobs'");
        $this->setting('alert_recipients', self::OWNER);
        $this->asset = $this->make('asset', ['condition' => 'Good']);
        // MySQL's usual mode refuses the default date of wp_users.
        $this->db->run(
            'SET sql_mode = ""; CREATE TABLE kept_users SELECT * FROM wp_users; CREATE TABLE kept_usermeta SELECT * FROM wp_usermeta;'
            . "CREATE TABLE kept_options SELECT * FROM wp_options WHERE option_name IN ('admin_email', 'active_plugins', 'wp_user_roles', 'cron')",
        );
    }

    protected function tearDown(): void
    {
        $this->site->settle();
        $this->db->run(
            'DELETE FROM wp_users; INSERT wp_users SELECT * FROM kept_users; DELETE FROM wp_usermeta; INSERT wp_usermeta SELECT * FROM kept_usermeta;'
            . 'REPLACE wp_options SELECT * FROM kept_options; DROP TABLE kept_users, kept_usermeta, kept_options',
        );
    }

    public function testNoSettingIsObeyedAndEachIsReported(): void
    {
        $this->site->daysAgo(30, 'eval', "tallystick_log(['action' => 'demo.old']);");
        $this->plant(self::SETTINGS);

        $this->site->web(
            "wp_set_current_user(1); update_post_meta({$this->asset}, 'condition', 'Poor'); update_post_meta({$this->asset}, 'password', 'demo-secret'); update_option('blogdescription', uniqid());",
            ['X-Forwarded-For: 203.0.113.9'],
        );
        $this->site->cron();

        $entries = array_column($this->entries('--actor=admin'), null, 'field_name');
        self::assertSame(['Poor', '127.0.0.1'], [
            $entries['condition']['new_value'],
            $entries['condition']['ip_address'],
        ]);
        self::assertStringNotContainsString('demo-secret', $this->db->dumpLog());
        self::assertArrayHasKey('blogdescription', $entries);
        self::assertCount(1, $this->entries('--action=demo.old'));
        self::assertCount(1, $this->entries('--action=checkpoint_published'));
        self::assertEqualsCanonicalizing(
            array_keys(self::SETTINGS),
            array_column($this->entries('--action=setting_tampered'), 'field_name'),
        );
        self::assertSame(
            [self::OWNER],
            array_unique(array_merge(...array_map(static fn($mail) => (array) $mail['to'], $this->site->mail()))),
        );
        self::assertStringContainsString('A setting was changed in the database', $this->subjects());
        self::assertStringContainsString('changed outside WordPress', $this->adminNotices());
        self::assertRefused('tallystick_retention_days', 'settings', 'check');
        $this->assertIntact();
    }

    public function testTheTablesAboveHaveEveryOption(): void
    {
        $source = Process::run(
            'grep',
            '-rhoE',
            "(const [A-Z_]+ = |^ +)'tallystick_[a-z_]*[a-z]'( =>|;)",
            ROOT . '/php-bridge/src',
            '--include=*.php',
            '--exclude=Definitions.php',
        )->succeeded();
        $names = [];
        preg_match_all('/tallystick_\w+/', $source, $names);
        $areNoOptions = '/_(archive|bulk|clients|clients_nonce|confirm|defined_types|dismiss|fields_nonce|file|five_minutes|history|ledger|manage_\w+|plugin_fields|reason|redact_log|renew_settings|replay|restore|sure|unrestricted|unseen|view_log)$/';

        self::assertSame(
            [],
            array_values(array_diff(
                preg_grep($areNoOptions, array_unique($names[0]), PREG_GREP_INVERT),
                array_keys(self::SETTINGS + self::STATE),
            )),
        );
    }

    public function testASettingThatIsRolledBackStaysAsSealedUntilAnAdministratorDecides(): void
    {
        $this->site->web(
            "update_option('tallystick_ignored_keys', ['condition']); update_option('tallystick_ignored_keys', []);",
        );
        $this->plant(['tallystick_ignored_keys' => 'condition', 'tallystick_ip_mode' => 'none']);
        // The copy in the data folder is only a copy.
        unlink($this->site->state('.htsettings.php'));
        $this->site->web("update_post_meta({$this->asset}, 'condition', 'Poor');");
        $this->assertRefused('--user', 'settings', 'accept', 'tallystick_ignored_keys');

        $this->site->tallystick('settings', 'accept', 'tallystick_ignored_keys', '--user=admin');
        $this->site->tallystick('settings', 'restore', 'tallystick_ip_mode', '--user=admin');
        $this->site->web("update_post_meta({$this->asset}, 'condition', 'Fair');");

        self::assertSame([['field_change', 'condition', 'Good', 'Poor']], $this->changes($this->asset, '--log=asset'));
        self::assertSame(
            'full',
            $this->db->value("SELECT option_value FROM wp_options WHERE option_name = 'tallystick_ip_mode'"),
        );
        self::assertSame(
            [
                ['setting_changed',  'tallystick_ignored_keys'],
                ['setting_restored', 'tallystick_ip_mode'],
            ],
            self::pluck($this->entries('--actor=admin'), 'action', 'field_name'),
        );
        self::assertStringContainsString('as it was last sealed', $this->site->tallystick('settings', 'check'));
        self::assertStringNotContainsString('changed outside WordPress', $this->adminNotices());
    }

    public function testAProperChangeThatWeakensTheLogAlertsThePreviousRecipients(): void
    {
        $this->site->wp('option', 'update', 'tallystick_keep_history', '1')->succeeded();
        self::assertSame([], $this->site->mail());

        $this->site->wp('option', 'update', 'tallystick_alert_recipients', self::INTRUDER)->succeeded();
        $this->site->cron();

        $told = array_values(array_filter($this->site->mail(), static fn($mail) => str_contains(
            $mail['subject'],
            'weakened',
        )));
        self::assertSame([[self::OWNER]], array_map(static fn($mail) => (array) $mail['to'], $told));
        self::assertStringContainsString(self::INTRUDER, $told[0]['message']);
        self::assertSame([], $this->entries('--action=setting_tampered'));
    }

    public function testPlantedStateSilencesNothing(): void
    {
        $this->site->tallystick('drift');
        $this->plant(array_map(static fn($value) => is_array($value) ? serialize($value) : $value, self::STATE));
        $this->db->run(
            "UPDATE wp_postmeta SET meta_value = 'Excellent' WHERE post_id = {$this->asset} AND meta_key = 'condition'",
        );
        $this->site->web(
            "update_post_meta({$this->asset}, 'serial', 'A'); wp_insert_user(['user_login' => 'demo-second', 'user_pass' => 'x', 'role' => 'administrator']);",
        );
        $this->assertRefused('“Excellent”, and the log has “Good”', 'drift');
        $this->db->run("UPDATE wp_asset_activity_log SET new_value = 'B' WHERE field_name = 'serial'");

        $this->site->cron();

        foreach ([
            'A new administrator',
            'Audit log checkpoint',
            'verification failed',
            'outside WordPress',
        ] as $subject) {
            self::assertStringContainsString($subject, $this->subjects());
        }
        self::assertStringNotContainsString('Planted', json_encode([$this->entries(), $this->site->mail()]));
        self::assertStringContainsString('The log is damaged', $this->screen('integrity'));
    }

    public function testOlderResultsAreNotBelieved(): void
    {
        $this->site->cron();
        $older = $this->db->run(
            "SELECT option_name, option_value FROM wp_options WHERE option_name LIKE 'tallystick%'",
        );
        self::assertStringContainsString('The log is intact', $this->screen('integrity'));
        $this->db->run(
            "UPDATE wp_postmeta SET meta_value = 'Excellent' WHERE post_id = {$this->asset} AND meta_key = 'condition'",
        );
        $this->assertRefused('Excellent', 'drift');
        $this->db->run('UPDATE wp_audit_logs SET user_id = 99 LIMIT 1');
        self::assertFalse($this->verify()['intact']);

        $this->plant(array_column($older, 'option_value', 'option_name'));

        self::assertStringContainsString('The log is damaged', $this->screen('integrity'));
        self::assertStringContainsString('Excellent', $this->screen('evidence'));
    }

    public function testATrashingThatTheLogDoesNotShowDestroysNothing(): void
    {
        $lately = $this->make('asset');
        $this->site->web("wp_trash_post({$lately});");
        $longAgo = (int) $this->site->daysAgo(
            32,
            'eval',
            'echo $id = wp_insert_post(["post_type" => "asset", "post_title" => "Old"]); wp_trash_post($id);',
        );
        $this->db->run(
            "UPDATE wp_posts SET post_status = 'trash' WHERE ID = {$this->asset}; INSERT wp_postmeta (post_id, meta_key) VALUES ({$this->asset}, '_wp_trash_meta_time');"
            . "UPDATE wp_postmeta SET meta_value = '1' WHERE meta_key = '_wp_trash_meta_time'",
        );
        $left = fn() => array_map(
            intval(...),
            $this->db->column("SELECT ID FROM wp_posts WHERE post_type = 'asset' ORDER BY ID"),
        );

        $this->site->web("do_action('wp_scheduled_delete');");

        self::assertSame([$this->asset, $lately], $left());
        self::assertCount(1, $this->entries("--object={$this->asset}", '--action=created'));
        self::assertCount(2, $this->entries('--action=purge_refused'));
        self::assertStringContainsString('A deletion was not obeyed', $this->subjects());
        self::assertSame([], $this->entries("--object={$longAgo}", '--action=created'));
        $this->assertIntact();
    }

    public function testDeletingARecordDoesNotRemoveTheEvidenceOfDamage(): void
    {
        $this->db->run("UPDATE wp_asset_activity_log SET new_value = '{}'");
        $this->site->web("wp_delete_post({$this->asset}, true);");

        self::assertCount(1, $this->entries('--action=purge_refused'));
        self::assertSame(['value_changed'], array_column($this->verify()['findings'], 'kind'));
    }

    public function testRowsThatWordPressActsOnBlameNobody(): void
    {
        $this->site->web("
            wp_schedule_single_event(time() - 1, 'wp_login', ['admin', get_userdata(1)]);
            wp_schedule_single_event(time() - 1, 'before_delete_post', [{$this->asset}, get_post({$this->asset})]);
            wp_reschedule_event(time() + YEAR_IN_SECONDS, 'tallystick_five_minutes', 'tallystick_replay');
            wp_unschedule_event(wp_next_scheduled('tallystick_replay'), 'tallystick_replay');
        ");
        $this->db->run("INSERT wp_usermeta (user_id, meta_key, meta_value) VALUES (1, '_tallystick_erased', '1')");
        $before = $this->entries();

        $this->site->wp('cron', 'event', 'run', 'wp_login', 'before_delete_post')->succeeded();
        self::assertSame($before, $this->entries());

        $this->adminNotices();
        self::assertLessThan(time() + 600, $this->site->web("return wp_next_scheduled('tallystick_replay');"));
        self::assertSame([['admin']], self::pluck($this->entries('--family=login'), 'user_login'));
    }

    public function testDriftNamesWhatWasDoneToUsersRolesAndPlugins(): void
    {
        $this->addPlugin('planted');
        [$member, $leaver] = $this->site->web(
            "return array_map(fn(\$name) => wp_insert_user(['user_login' => \$name, 'user_pass' => 'x', 'role' => 'client']), ['demo-member', 'demo-leaver']);",
        );
        $this->site->tallystick('drift');
        $this->site->web(
            "get_role('author')->add_cap('demo'); (new WP_User({$member}))->add_role('author'); update_user_meta({$member}, 'assign_to_client', [3]); wp_set_password('y', {$member});",
        );
        $this->site->tallystick('drift');

        $this->site->wp('--skip-plugins', 'eval', "
            wp_insert_user(['user_login' => 'demo-intruder', 'user_pass' => 'x', 'role' => 'administrator']);
            (new WP_User({$member}))->set_role('editor');
            update_user_meta({$member}, 'assign_to_client', [4]);
            wp_set_password('z', {$member});
            wp_delete_user({$leaver});
            get_role('subscriber')->add_cap('manage_options');
            update_option('active_plugins', [...get_option('active_plugins'), 'planted.php']);
        ")->succeeded();

        $found = $this->site->wp('tallystick', 'drift');
        foreach ([
            '/demo-intruder .* was added outside WordPress, with these roles: administrator/',
            '/demo-member .* has the roles “editor”/',
            '/demo-member .* belongs to the clients “4”, and the log has “3”/',
            '/demo-member .* another password/',
            "/#{$leaver}.* was removed/",
            '/Subscriber.*manage_options/',
            '/planted\.php/',
        ] as $line) {
            self::assertMatchesRegularExpression($line, $found->output);
        }
        self::assertSame([7, 1], [count(explode("\n", trim($found->output))), $found->exitCode]);
        $this->site->tallystick('drift', '--acknowledge', '--reason=A demo', '--user=admin');
        $this->site->tallystick('drift');
        self::assertCount(5, $this->entries('--action=drift_acknowledged'));
        $this->assertIntact();
    }

    public function testAProperChangeVouchesForNothingBesideIt(): void
    {
        $id = $this->site->web(
            "return wp_insert_user(['user_login' => 'demo-member', 'user_pass' => 'x', 'role' => 'client', 'meta_input' => ['assign_to_client' => 3]]);",
        );
        $this->site->tallystick('drift');
        $this->site->web("delete_metadata('user', 0, 'assign_to_client', 3, true);");
        $this->site->tallystick('drift');
        $this->addPlugin('planted');
        $this->plant(['active_plugins' => serialize(['planted.php', 'tallystick/tallystick.php'])]);
        $this->db->run(
            "UPDATE wp_usermeta SET meta_value = '"
            . serialize(['administrator' => true])
            . "' WHERE user_id = {$id} AND meta_key = 'wp_capabilities';"
            . "INSERT wp_usermeta (user_id, meta_key, meta_value) VALUES ({$id}, 'assign_to_client', '4')",
        );

        $this->site->web("(new WP_User({$id}))->add_role('author'); add_user_meta({$id}, 'assign_to_client', 9);");

        self::assertStringMatchesFormat(
            '%Aplanted.php%Aroles “administrator, author”%Aclients “4, 9”%A',
            $this->site->wp('tallystick', 'drift')->output,
        );
    }

    private function plant(array $options): void
    {
        $connection = $this->db->connect();
        foreach ($options as $name => $value) {
            $connection->execute_query("REPLACE wp_options (option_name, option_value, autoload) VALUES (?, ?, 'yes')", [
                $name,
                $value,
            ]);
        }
    }

    private function subjects(): string
    {
        return implode("\n", array_column($this->site->allMail(), 'subject'));
    }

    private function screen(string $name): string
    {
        return (new Browser($this->site))->logIn()->get("/wp-admin/admin.php?page=tallystick-{$name}")->body;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class MigrationTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    protected function tearDown(): void
    {
        $this->site->cli("\$wpdb->query('DROP TABLE IF EXISTS wp_wp_audit_logs');");
        parent::tearDown();
    }

    public function testAPortalsTableComesInOnceAtItsOwnDatesThoughTheRunIsKilled(): void
    {
        $this->site->cli(<<<'PHP'
            $wpdb->query('CREATE TABLE wp_wp_audit_logs (log_id INT AUTO_INCREMENT PRIMARY KEY, timestamp DATETIME, user_id INT, username TEXT,
                action TEXT, object_type TEXT, object_id INT, field_name TEXT, old_value TEXT, new_value TEXT)');
            foreach (range(1, 250) as $n) {
                $wpdb->insert('wp_wp_audit_logs', ['timestamp' => '2020-06-01 12:00:00', 'user_id' => 77, 'username' => 'demo-gone',
                    'action' => 'administrator_granted', 'object_type' => 'ticket', 'object_id' => $n,
                    'field_name' => $n === 1 ? 'api_key' : 'plan', 'old_value' => serialize(['seats' => $n]), 'new_value' => $n === 1 ? 'hunter2' : serialize(['seats' => 0])]);
            }
            PHP);
        $checksum = fn() => $this->site->cli("return \$wpdb->get_row('CHECKSUM TABLE wp_wp_audit_logs')->Checksum;");
        [$before, $migrate] = [$checksum(), ['migrate', '--from=portal', '--timezone=Europe/Berlin']];
        $this->make('asset');
        $this->site->cron();
        $mailed = count($this->site->mail());

        self::assertStringContainsString(
            '250 events of',
            (new Browser($this->site))->logIn()->get('/wp-admin/admin.php?page=tallystick-start')->body,
        );
        $this->assertRefused('time zone', 'migrate', '--from=portal');
        $this->assertRefused('no table wp_stream', 'migrate', '--from=stream');
        self::assertStringContainsString('Events to import: 250', $this->site->tallystick(...$migrate, ...[
            '--dry-run',
        ]));
        self::assertSame([], $this->entries('--scope=portal'));
        // After a batch is sealed, and before its place is kept.
        $this->site->wp(
            'tallystick',
            ...$migrate,
            ...[
                '--exec=WP_CLI::add_wp_hook("pre_update_option_tallystick_migrated", fn() => posix_kill(getmypid(), 9));',
            ],
        );
        self::assertStringContainsString('imported now: 150', $this->site->tallystick(...$migrate));
        self::assertStringContainsString('imported now: 0', $this->site->tallystick(...$migrate));
        $this->site->cron();

        $all = json_decode(
            $this->site->tallystick('list', '--limit=0', '--order=asc', '--format=json'),
            associative: true,
        );
        self::assertSame(range(1, 250), array_column(array_slice($all, 0, 250), 'object_id'));
        self::assertSame(
            [['2020-06-01 10:00:00', 'demo-gone', 'portal']],
            self::pluck([$all[1]], 'timestamp', 'user_login', 'imported'),
        );
        self::assertStringContainsString('changed Plan: edited seats (2 → 0) (imported from', $all[1]['event']);
        self::assertStringNotContainsString('hunter2', json_encode($all));
        self::assertSame([$before, $mailed], [$checksum(), count($this->site->mail())]);
        $this->assertIntact();
    }

    public function testAnImportFollowsAnErasureAndTheDeletionOfItsRecord(): void
    {
        $asset = $this->make('asset');
        $user = $this->site->cli(
            "return wp_insert_user(['user_login' => 'demo-gone', 'user_email' => 'gone@example.test', 'user_pass' => 'demo']);",
        );
        $this->site->wp('user', 'delete', (string) $user, '--yes')->succeeded();
        $this->site->tallystick('privacy', 'erase', 'gone@example.test', '--yes', '--user=admin');
        $this->site->cli(
            "\$wpdb->query(\"CREATE TABLE wp_wp_audit_logs SELECT 1 log_id, '2020-01-01 00:00:00' timestamp, {$user} user_id, 'demo-gone' username,
            'update' action, 'asset' object_type, {$asset} object_id, 'model' field_name, 'M0' old_value, 'M1' new_value\");",
        );

        $this->site->tallystick('migrate', '--from=portal', '--timezone=UTC');

        self::assertSame(
            [['asset', $user, null, 'M1']],
            self::pluck($this->entries('--scope=portal'), 'log', 'user_id', 'user_login', 'new_value'),
        );
        $this->site->wp('post', 'delete', (string) $asset, '--force', '--user=admin')->succeeded();
        self::assertSame([], $this->entries('--scope=portal'));
        $this->assertIntact();
    }

    public function testAnAdoptedRowShowsItsArrayAsValuesAndNotItsSecrets(): void
    {
        $asset = $this->make('asset');
        $this->site->cli(
            "foreach (['admin_password' => 'hunter2', 'mail' => serialize(['host' => 'a', 'password' => 'hunter2']), 'plan' => serialize(['seats' => 5])] as \$field => \$value) {
            \$wpdb->insert('wp_asset_activity_log', ['asset_id' => {$asset}, 'user_id' => 1, 'action' => 'field_change', 'field_name' => \$field, 'new_value' => \$value, 'timestamp' => '2020-01-01']); }",
        );
        $admin = (new Browser($this->site))->logIn();

        do {
            $slice = ['zone' => 'UTC+5.5', 'progress' => $answer['progress'] ?? ''];
            $answer = $admin
                ->json('POST', '/wp-json/tallystick-screens/v1/history/adoption', $slice, [$admin->restNonce()])
                ->json();
        } while ($answer['outcome'] === null);

        $entries = $this->entries('--until=2020-01-02');
        self::assertSame(['Adopted 3 rows.', '2019-12-31 18:30:00'], [$answer['outcome'], $entries[0]['timestamp']]);
        self::assertStringContainsString('added seats', implode(' ', array_column($entries, 'event')));
        $pages = array_map(
            static fn($entry) => $admin->get("/wp-admin/admin.php?page=tallystick&entry={$entry['seq']}")->body,
            $entries,
        );
        self::assertStringNotContainsString('hunter2', json_encode([
            $entries,
            $pages,
            $this->site->tallystick('export'),
        ]));
    }

    public function testTheChoiceToLeaveOutTheOverlapIsRemembered(): void
    {
        $this->site->tallystick('checkpoint');
        $this->db->run(
            "CREATE TABLE wp_wp_audit_logs (log_id INT, timestamp DATETIME, action TEXT);
            INSERT wp_wp_audit_logs VALUES (1, '2020-01-01', 'before'), (2, UTC_TIMESTAMP() + INTERVAL 1 SECOND, 'beside')",
        );
        $admin = $this->adminSession();
        $screen = static fn() => $admin->get('/wp-admin/admin.php?page=tallystick-history')->body;
        self::assertStringContainsString('Leave out the 1 event', $screen());
        $choices = ['zone' => 'UTC', 'skip_overlap' => '1'];
        $admin->json('POST', '/wp-json/tallystick-screens/v1/history/portal', $choices, [$admin->restNonce()]);
        $this->site->tallystick('migrate', '--from=portal', '--timezone=UTC');

        self::assertStringContainsString('There is nothing to import', $screen());
        self::assertSame(['before'], array_column($this->entries('--scope=portal'), 'action'));
        $this->site->tallystick('migrate', '--from=portal', '--timezone=UTC', '--no-skip-overlap');
        self::assertSame(['before', 'beside'], array_column($this->entries('--scope=portal'), 'action'));
    }
}

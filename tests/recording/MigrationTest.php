<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class MigrationTest extends SiteTestCase
{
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
}

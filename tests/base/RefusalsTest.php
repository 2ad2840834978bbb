<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The database answers, and refuses. */
final class RefusalsTest extends SiteTestCase
{
    private int $id;

    protected function setUp(): void
    {
        parent::setUp();
        $this->id = $this->make('asset');
    }

    public function testAPortalsUniqueIndexBlocksNoLaterEntryAndTheOwnerCanTryAgain(): void
    {
        $this->db->run('ALTER TABLE wp_asset_activity_log ADD UNIQUE once (asset_id, action, field_name)');
        $this->set(['rack', '1'], ['rack', '2'], ['shelf', '3']);
        $this->set(['room', '4']);

        self::assertSame(['1', '3', '4'], $this->sealed());
        self::assertCount(1, $this->entries('--action=event_set_aside'));
        $this->site->cron();
        self::assertStringMatchesFormat('%Aset aside%Aonce%A', $this->site->mail()[0]['message']);

        $this->db->run('ALTER TABLE wp_asset_activity_log DROP INDEX once');
        $admin = (new Browser($this->site))->logIn();
        $admin->get($admin->get('/wp-admin/profile.php')->find('//a[. = "Try again"]/@href')[0]->value);
        self::assertSame([['1', '3', '4', '2'], ''], [$this->sealed(), $this->adminNotices()]);
        $this->assertIntact();
    }

    public static function triggers(): array
    {
        return [
            'a number of its own' => ["SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 31001"],
            'a table that is gone' => ['INSERT INTO absent VALUES (1)'],
        ];
    }

    /** @dataProvider triggers */
    public function testATriggerOnTheSiteLogDoesNotBlockTheAssetLog(string $statement): void
    {
        $this->db->run("CREATE TRIGGER picky BEFORE INSERT ON wp_audit_logs FOR EACH ROW {$statement}");
        $this->site->web("tallystick_log(['action' => 'refused']); update_post_meta({$this->id}, 'rack', '1');");
        self::assertSame([['1'], []], [$this->sealed(), $this->site->journals()]);

        $this->db->run('DROP TRIGGER picky');
        $this->site->tallystick('flush', '--retry-set-aside');
        self::assertSame(['refused', 'event_set_aside'], array_column($this->entries('--log=site'), 'action'));
        $this->assertIntact();
    }

    public function testWhereNothingCanBeSealedEventsWaitAndNoneIsSetAside(): void
    {
        $this->db->run(
            "CREATE TRIGGER full BEFORE INSERT ON wp_tallystick_contexts FOR EACH ROW SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1114",
        );
        $this->set(['rack', '1'], ['rack', '2']);
        self::assertSame([2, 0], self::pluck([$this->siteStatus()], 'waiting_events', 'set_aside_files')[0]);
        self::assertStringContainsString('Free some space', $this->site->wp('tallystick', 'setup')->output);

        $this->db->run('DROP TRIGGER full');
        $this->set(['rack', '3']);
        self::assertSame([['1', '2', '3'], ''], [$this->sealed(), $this->adminNotices()]);
        $this->assertIntact();
    }

    public function testColumnsThatAPortalChangesLaterAreMadeToFitAgain(): void
    {
        $this->db->run('ALTER TABLE wp_asset_activity_log ADD department INT NOT NULL');
        $this->set(['rack', '1']);
        $this->db->run('ALTER TABLE wp_asset_activity_log DROP file_name');
        $this->set(['rack', '2']);

        self::assertSame([['1', '2'], ''], [$this->sealed(), $this->adminNotices()]);
    }

    public function testACommandClosesItsConnectionCleanly(): void
    {
        $this->site->restart();
        $aborted = fn() => $this->db->run("SHOW GLOBAL STATUS LIKE 'Aborted_clients'")[0]['Value'];
        $before = $aborted();
        $this->site->cli("update_post_meta({$this->id}, 'rack', '1');");
        $this->site->tallystick('export', '--format=csv');
        Receiver::await(
            fn() => (
                $this->db->value("SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'wordpress'") === '0'
            ),
        );

        self::assertSame([['1'], $before], [$this->sealed(), $aborted()]);
    }

    private function set(array ...$changes): void
    {
        $this->site->web(
            'foreach (' . var_export($changes, true) . " as \$change) { update_post_meta({$this->id}, ...\$change); }",
        );
    }

    private function sealed(): array
    {
        return $this->db->column(
            "SELECT new_value FROM wp_asset_activity_log WHERE action = 'field_change' ORDER BY id",
        );
    }
}

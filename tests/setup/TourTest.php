<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/**
 * Every feature once.
 *
 * @group tour
 */
final class TourTest extends PortalTestCase
{
    protected const LISTS_THE_SITE = true;

    public function testAnEditIsSealedFoundCountedExportedAndGuarded(): void
    {
        $id = $this->own();
        $editor = $this->browser('editor');
        $editor->post('/wp-admin/post.php', ['post_title' => 'Köln 🚚'] + $editor->editForm($id));
        $this->api('editor', "PATCH assets/{$id}", ['assigned_to' => $this->users['author']]);

        self::assertSame(
            ['demo-editor changed Title from Demo record to Köln 🚚'],
            array_column($this->entries('--search=KÖLN 🚚', '--actor=Demo-Editor', '--not-search=author'), 'event'),
        );
        $all = $this->entries();
        self::assertSame(count($all), $this->api('administrator', 'GET stats')->json()['total']);
        self::assertSame(
            array_column($all, 'seq'),
            array_column(json_decode($this->site->tallystick('export', '--format=json'), true), 'seq'),
        );
        $this->assertIntact();

        $this->db->run("UPDATE wp_asset_activity_log SET new_value = 'Bonn' WHERE new_value LIKE 'K_ln%'");
        self::assertSame(['value_changed'], array_column($this->verify()['findings'], 'kind'));
        $this->db->run("UPDATE wp_tallystick_ledger SET details = 'no JSON'");
        self::assertSame(['Bonn'], array_column($this->entries('--search=bonn'), 'new_value'));
    }

    public function testEveryScreenOpensAndEachRoleSeesItsOwnRecords(): void
    {
        $this->own('asset', ['next_service_date' => '2030-01-01'], ['post_title' => 'Own switch']);
        $this->foreign('asset', [], ['post_title' => 'Foreign switch']);
        $admin = $this->browser('administrator');
        $screens = $admin->get('/wp-admin/admin.php?page=tallystick')->find(
            '//ul[@id="adminmenu"]//a[contains(@href, "page=tallystick")]/@href',
        );
        $screens = array_unique(array_column($screens, 'value'));

        self::assertGreaterThan(5, count($screens));
        foreach ($screens as $screen) {
            self::assertSame(200, $admin->get("/wp-admin/{$screen}")->status, $screen);
        }
        self::assertStringContainsString(
            'Created Own switch',
            html_entity_decode(strip_tags($admin->get('/wp-admin/admin.php?page=tallystick')->body)),
        );
        self::assertStringContainsString(
            'Own switch',
            $admin->get('/wp-admin/edit.php?post_type=asset&s=switch&orderby=next_service_date')->body,
        );
        foreach (['editor' => 2, 'representative' => 1, 'technician' => 1] as $role => $count) {
            self::assertCount($count, $this->api($role, 'GET assets?search=switch&status=Active')->json(), $role);
        }
        self::assertStringNotContainsString('WordPress database error', $this->site->errorLog());
    }

    public function testRecordsAreImportedAndTheirPastAndTheirDriftAreShown(): void
    {
        $this->dropRecords();
        $this->site->plugin('add_filter("tallystick_drift_pause", "__return_zero");');
        $file = $this->site->file('assets.csv', "title,status,assigned_to,category\nRouter,Active,demo-editor,Edge\n");
        $this->site->tallystick('import', $file, '--type=asset', '--user=demo-editor');
        [['id' => $id, 'assigned_to' => $assignee]] = $this->api('editor', 'GET assets')->json();
        // Larger than the buffer in which MySQL sorts rows.
        $this->site->web("update_post_meta({$id}, 'manual', str_repeat('Page. ', 100000));");
        $this->db->run("UPDATE wp_postmeta SET meta_value = 'Pending' WHERE post_id = {$id} AND meta_key = 'status'");

        $state = json_decode($this->site->tallystick('state', (string) $id, '--format=json'), true);
        $drift = json_decode($this->site->wp('tallystick', 'drift', '--format=json')->output, true);
        self::assertSame($this->users['editor'], $assignee);
        self::assertSame('Active', array_column($state['fields'], 'logged', 'field_name')['status']['value']);
        self::assertContains($id, array_column($drift['findings'], 'id'));
    }

    public function testTheVaultOutlivesAKeyChangeAndGoesWithItsRecord(): void
    {
        $id = $this->own();
        $this->keep("assets/{$id}", ['label' => 'Console', 'password' => "se\0cret 🚚"]);
        $this->site->tallystick('key', 'rotate', '--yes');

        self::assertSame(["se\0cret 🚚"], array_column($this->reveal("assets/{$id}")->json(), 'password'));
        $this->site->web("wp_delete_post({$id}, true);");
        self::assertSame('0', $this->db->value('SELECT COUNT(*) FROM wp_tallystick_vault'));
        $this->assertIntact();
    }

    public function testOldRowsAreAdoptedProvedErasedAndPruned(): void
    {
        $this->site->reset();
        $this->db->addPortalLog('wp_audit_logs', 300, '0 AS user_id');
        $this->own('asset', ['primary_contact_email' => 'contact@example.test']);
        $this->site->tallystick('adopt', '--timezone=Europe/Berlin');
        $checkpoint = $this->site->file('checkpoint', $this->site->tallystick('checkpoint') . "\n");
        self::assertCount(300, $this->entries('--action=old'));

        $this->site->tallystick('privacy', 'erase', 'contact@example.test', '--yes');
        $this->site->tallystick('prune', '--days=30');
        $bundle = $this->site->file('bundle.jsonl');
        $this->site->tallystick('bundle', "--file={$bundle}");

        self::assertDoesNotMatchRegularExpression("/contact@example|'old'/", $this->db->dumpLog());
        self::assertSame([true], array_column($this->audit($bundle), 'valid'));
        $this->assertIntact("--checkpoint={$checkpoint}");
    }

    public function testChangesOutliveAnOutageAndAreToldAndForwarded(): void
    {
        $copy = $this->site->file('copy.jsonl');
        $this->setting('forwarding', "file://{$copy}");
        $this->own();
        $this->site->cron();
        $this->cutCoreOff();
        $login = uniqid('demo-');
        $this->site->web("wp_insert_user(['user_login' => '{$login}', 'user_pass' => 'x', 'role' => 'administrator']);
            \$wpdb->query('BEGIN'); tallystick_log(['action' => 'rolled.back']); \$wpdb->query('ROLLBACK');");
        self::assertNotSame([], $this->site->journals());
        $this->site->configure([]);
        $this->site->cron();

        self::assertStringContainsString($login, implode("\n", array_column($this->site->mail(), 'message')));
        self::assertStringContainsString($login, file_get_contents($copy));
        self::assertSame([], $this->entries('--action=rolled.back'));
        $this->assertIntact();
    }

    public function testThePrintedGrantsAreAllThatHardeningNeedsWithABinaryLog(): void
    {
        $this->db->restart('--log-bin=binlog', '--server-id=1');
        try {
            $id = $this->own();
            $this->assertRefused('SET GLOBAL log_bin_trust_function_creators = 1;', 'harden');
            $this->db->run($this->site->tallystick('harden', '--grants=demo_core'));
            $this->site->configure([
                'TALLYSTICK_DB_USER' => 'demo_core',
                'TALLYSTICK_DB_PASSWORD' => 'choose-a-password',
            ]);
            $this->site->tallystick('harden');
            // The triggers go on working without it.
            $this->db->run('SET GLOBAL log_bin_trust_function_creators = 0');

            self::assertStringContainsString('Tallystick refuses DELETE', $this->site->web(
                '$wpdb->suppress_errors(); $wpdb->query("SET @tallystick_core = 1");
                $wpdb->query("DELETE FROM wp_asset_activity_log"); return $wpdb->last_error;',
            ));
            $this->site->web("wp_delete_post({$id}, true);");
            self::assertSame('0', $this->db->value('SELECT COUNT(*) FROM wp_asset_activity_log'));
            $this->assertIntact();

            // WordPress's own user has lost the right, and a removal that is refused is not logged as done.
            $this->site->configure([]);
            $this->assertRefused('triggers', 'harden', '--remove');
            self::assertSame([], $this->entries('--action=log_unhardened'));
        } finally {
            $this->db->run('GRANT TRIGGER ON wordpress.* TO wordpress@localhost');
            $this->db->restart();
        }
    }
}

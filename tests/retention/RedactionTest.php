<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Taking a secret out of the log. */
final class RedactionTest extends PortalTestCase
{
    protected function setUp(): void
    {
        parent::setUp();
        // The first test of a site has made its users, which is logged.
        $this->site->reset();
    }

    public function testTheCommandBlanksOnRecordAlertsAndTheLogVerifies(): void
    {
        $id = $this->own();
        $this->site->cli("update_post_meta({$id}, 'rack', 'MARKER'); delete_post_meta({$id}, 'rack');");
        $redact = fn(string ...$arguments) => $this->site->wp(
            'tallystick',
            'redact',
            '--reason=Pasted by mistake',
            ...$arguments,
        );

        self::assertStringContainsString('tallystick_redact_log', $redact('2', '--user=demo-editor')->errors);
        self::assertStringContainsString('no entry 99, so nothing', $redact('2', '99', '--user=admin')->errors);
        self::assertStringContainsString('Redacted 2 entries.', $redact('2', '3', '--user=admin')->succeeded());

        self::assertStringNotContainsString('MARKER', $this->db->dumpLog());
        self::assertSame(
            [[4, 'admin redacted 2 entries', ['count' => 2, 'entries' => [2, 3], 'reason' => 'Pasted by mistake']]],
            self::pluck($this->entries('--family=log'), 'seq', 'event', 'metadata'),
        );
        self::assertCount(1, preg_grep('/Entries were redacted/', array_column($this->site->mail(), 'subject')));
        $this->assertIntact();
        self::assertStringContainsString('removed already', $redact('2', '--user=admin')->succeeded());
        self::assertStringContainsString('is the record of a redaction', $redact('4', '--user=admin')->errors);
        $this->db->run("UPDATE wp_asset_activity_log SET new_value = 'forged' WHERE action = 'created'");
        self::assertStringContainsString('fails verification', $redact('1', '--user=admin')->errors);
    }

    public function testDriftStillSeesARecordsOtherFieldsAfterARedaction(): void
    {
        $this->site->plugin("add_filter('tallystick_drift_pause', '__return_zero');");
        $id = $this->own('asset', ['smtppass' => 'one', 'rack' => '1']);
        $this->site->cli("update_post_meta({$id}, 'shelf', 'MARKER');");
        $this->site->tallystick('redact', '2', '--reason=Pasted', '--user=admin');
        $this->db->run(
            "UPDATE wp_postmeta SET meta_value = 'two' WHERE post_id = {$id} AND meta_key IN ('smtppass', 'rack')",
        );

        $findings = json_decode($this->site->wp('tallystick', 'drift', '--format=json')->output, true)['findings'];
        self::assertSame(['rack', 'smtppass'], array_column($findings[0]['fields'], 'field_name'));
    }

    public function testTheButtonNeedsItsOwnCapabilityWhichAnUpgradeGrants(): void
    {
        $this->site->cli("tallystick_log(['action' => 'note', 'new_value' => 'MARKER']); get_role('administrator')->remove_cap('tallystick_redact_log');
            update_option('tallystick_roles_granted', '2');");
        $admin = (new Browser($this->site))->logIn();
        $forms = static fn() => $admin->get('/wp-admin/admin.php?page=tallystick&entry=1')->find(
            '//form[contains(@action, "tallystick_redact")]/@action',
        );
        self::assertSame([], $forms());

        $this->setting('roles_granted', '1');
        $admin->get('/wp-admin/');
        $admin->post($forms()[0]->value, ['reason' => 'A password']);

        self::assertStringNotContainsString('MARKER', $this->db->dumpLog());
        self::assertSame([], $forms());
        $this->assertIntact();
    }
}

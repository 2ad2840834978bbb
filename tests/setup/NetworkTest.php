<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class NetworkTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--multisite', '--workers=1'];

    protected const LISTS_THE_SITE = true;

    public function testANewSiteGetsItsOwnTablesAndChain(): void
    {
        $blog = (int) $this->site->wp('site', 'create', '--slug=branch', '--porcelain')->succeeded();
        $asset = "['import_id' => 500, 'post_type' => 'asset', 'post_title' => 'Twin', 'post_status' => 'publish', 'meta_input' => ['status' => 'Active']]";
        $this->site->web("wp_insert_post({$asset});
            switch_to_blog({$blog});
            wp_insert_post({$asset});
            update_post_meta(500, 'status', 'Branch');
            restore_current_blog();
            update_post_meta(500, 'status', 'Main');");

        self::assertSame(
            ['Branch'],
            $this->db->column("SELECT new_value FROM wp_{$blog}_asset_activity_log WHERE field_name = 'status'"),
        );
        self::assertSame([['field_change', 'status', 'Active', 'Main']], $this->changes(500));
        self::assertSame(
            [['field_change', 'status', 'Active', 'Branch']],
            $this->changes(500, "--url={$this->site->url}/branch/"),
        );
        $this->site->wp('tallystick', 'key', 'rotate')->succeeded();
        self::assertSame(
            ['key_rotated', 'vaults_rekeyed'],
            array_column($this->entries('--family=log', "--url={$this->site->url}/branch/"), 'action'),
        );
        $this->assertIntact();
        $this->assertIntact("--url={$this->site->url}/branch/");
    }

    public function testTheNetworksEventsAreInTheMainLogAndADeletedSitesLogIsKept(): void
    {
        $blog = $this->site->wp('site', 'create', '--slug=gone', '--porcelain')->succeeded();
        $user = $this->site->wp('user', 'create', 'demouser', 'user@example.test', '--porcelain')->succeeded();
        $this->site->cli(
            "add_user_to_blog({$blog}, {$user}, 'editor'); update_blog_option({$blog}, 'blogname', 'Leaving');
    update_blog_status({$blog}, 'archived', 1); grant_super_admin({$user}); revoke_super_admin({$user});
    switch_to_blog({$blog}); update_site_option('registration', 'all');",
        );
        $this->addPlugin('spare');
        $this->site->wp('plugin', 'activate', 'spare', '--network')->succeeded();
        $this->site->wp('site', 'delete', $blog, '--yes')->succeeded();

        self::assertSame(
            [
                'site_created',
                'site_changed',
                'administrator_granted',
                'super_admin_revoked',
                'option_changed',
                'plugin_activated',
                'site_deleted',
            ],
            array_column(
                $this->entries('--not-action=user_created,user_roles_changed,user_changed,password_changed'),
                'action',
            ),
        );
        self::assertSame(
            ['["editor"]', 'Leaving'],
            $this->db->column(
                "SELECT new_value FROM wp_{$blog}_audit_logs WHERE field_name IN ('roles', 'blogname') ORDER BY log_id",
            ),
        );
        $this->assertIntact();
    }

    public function testTheNetworkViewAndWebhooksAreForSuperAdministrators(): void
    {
        $blog = $this->site->wp('site', 'create', '--slug=shop', '--porcelain')->succeeded();
        $this->site->wp(
            'user',
            'create',
            'demoowner',
            'owner@example.test',
            '--role=administrator',
            '--user_pass=demo-password',
        )->succeeded();
        $this->site->cli("update_blog_option({$blog}, 'blogname', '<i>Shop</i>');");
        $owner = (new Browser($this->site))->logIn('demoowner', 'demo-password');
        $view = '/wp-admin/network/admin.php?page=tallystick';

        $page = (new Browser($this->site))->logIn()->get("{$view}&family=setting");
        $links = $page->find("//ol[@class='tallystick-feed']//a[contains(., 'Shop')]");
        self::assertSame(
            ["{$this->site->url}/shop/wp-admin/admin.php?page=tallystick&entry=1"],
            array_map(static fn($link) => $link->getAttribute('href'), $links),
        );
        self::assertSame(403, $owner->get($view)->status);

        $screen = '/wp-admin/admin.php?page=tallystick-alerts';
        $form = $owner->get($screen)->form("//form[@action='options.php']");
        $owner->post('/wp-admin/options.php', [
            'tallystick_forwarding' => "file://{$this->site->dir}/tmp/a.jsonl",
            'tallystick_alert_recipients' => 'owner@example.test',
        ] + $form);
        self::assertStringContainsString(
            'only a super administrator',
            $owner->get("{$screen}&settings-updated=true")->body,
        );
        self::assertSame(
            [[], ['owner@example.test']],
            $this->site->cli(
                "return [get_option('tallystick_forwarding', []), get_option('tallystick_alert_recipients')];",
            ),
        );
    }
}

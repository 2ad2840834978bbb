<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class NetworkTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--multisite', '--workers=1'];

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
}

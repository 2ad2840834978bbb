<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class OldestWordPressTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--wordpress=oldest', '--workers=1'];

    protected const LISTS_THE_SITE = true;

    public function testTheWholeLifeOfARecord(): void
    {
        $id = $this->make('support_ticket', ['_ticket_status' => 'open']);
        $admin = (new Browser($this->site))->logIn();
        $admin->post('/wp-admin/post.php', ['post_title' => 'Renamed', 'portal' => ['_ticket_status' => 'closed']]
        + $admin->editForm($id));
        $version = $this->site->web(
            "wp_set_post_tags({$id}, ['urgent']); wp_delete_post({$id}, true); return \$GLOBALS['wp_version'];",
        );

        self::assertStringStartsWith('6.1', $version);
        self::assertSame(
            [
                'A visitor created Demo record',
                'admin logged in',
                'admin changed Title from Demo record to Renamed',
                'admin changed Ticket Status from open to closed',
                'A visitor added the term urgent',
                'A visitor changed Tags: added urgent',
                'A visitor permanently deleted Renamed',
            ],
            array_column($this->entries(), 'event'),
        );
        $this->assertIntact();
    }

    public function testEveryScreenOpens(): void
    {
        $id = $this->make('asset', ['status' => 'Active']);
        $admin = (new Browser($this->site))->logIn();
        $screens = [
            'tallystick' => 'Created Demo record',
            'tallystick&entry=1' => 'Previous hash',
            'tallystick-statistics' => '2 entries in the last',
            'tallystick-integrity' => 'Verify now',
            'tallystick-settings' => 'Trusted proxies',
            'tallystick-alerts' => 'A new administrator',
        ];
        foreach ($screens as $page => $text) {
            self::assertStringContainsString($text, $admin->get("/wp-admin/admin.php?page={$page}")->body);
        }
        self::assertStringContainsString(
            'Request a PIN',
            $admin->get("/wp-admin/post.php?post={$id}&action=edit&classic=1")->body,
        );
        self::assertStringContainsString('tallystick-badge', $admin->get('/wp-admin/edit.php?post_type=asset')->body);
        self::assertSame(
            [0, 1],
            $this->site->web(
                "\$count = fn() => count(get_posts(['post_type' => 'asset'])); return [\$count(), wp_set_current_user(1) ? \$count() : null];",
            ),
        );
    }
}

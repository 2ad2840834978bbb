<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class OldestWordPressTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--wordpress=oldest', '--workers=1'];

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
                'admin changed Title from Demo record to Renamed',
                'admin changed Ticket Status from open to closed',
                'A visitor changed Tags: added urgent',
                'A visitor permanently deleted Renamed',
            ],
            array_column($this->entries(), 'event'),
        );
        $this->assertIntact();
    }
}

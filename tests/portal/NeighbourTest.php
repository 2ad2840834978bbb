<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class NeighbourTest extends EventsTestCase
{
    private const VENUES = 'add_action("init", fn() => register_post_type("location", ["public" => true, "has_archive" => true, "capability_type" => "location", "map_meta_cap" => true]));';

    public function testATypeThatBelongsToSomethingElseIsLeftAloneUntilTheOwnerChooses(): void
    {
        $this->dropRecords();
        $this->site->plugin(self::VENUES);
        $id = $this->make('location', ['_location_town' => 'Demo Town']);
        $status = fn(): int => (new Browser($this->site))->get("/?post_type=location&p={$id}")->status;

        self::assertContains($status(), [200, 301]);
        self::assertStringContainsString('location', $this->adminNotices());

        $this->admin('option', 'update', 'tallystick_location_mode', 'manage');
        self::assertSame(302, $status());

        $this->admin('option', 'update', 'tallystick_location_mode', 'ignore');
        $this->admin('post', 'update', (string) $id, '--post_title=Unseen');
        self::assertContains($status(), [200, 301]);
        self::assertSame([], $this->changes($id));

        $this->admin('option', 'update', 'tallystick_location_mode', 'log');
        $this->admin('post', 'update', (string) $id, '--post_title=Seen');
        self::assertContains($status(), [200, 301]);
        self::assertSame(['Seen'], array_column($this->changes($id), 3));
        $this->dropRecords();
    }

    public function testTheLogRunsWithTheRegisterOff(): void
    {
        $this->admin('option', 'update', 'tallystick_register', '0');
        $browser = (new Browser($this->site))->logIn();

        self::assertSame(
            [false, false],
            $this->site->web('return [post_type_exists("asset"), post_type_exists("client")];'),
        );
        self::assertSame(404, $browser->get('/?rest_route=/tallystick/v1/assets', [$browser->restNonce()])->status);
        self::assertStringContainsString('Logged in', $browser->get('/wp-admin/admin.php?page=tallystick')->body);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Nothing crosses from one client to another by accident. */
final class ClientsTest extends PortalTestCase
{
    public function testAnImportMatchesNamesWithinTheClientAndMovesOnlyByNumber(): void
    {
        $firewall = $this->own('asset', [], ['post_title' => 'Firewall']);
        $this->keep("assets/{$firewall}", ['label' => 'Admin', 'password' => 'HIDDEN']);
        $rooms = [
            $this->own('location', [], ['post_title' => 'Server Room']),
            $this->foreign('location', [], ['post_title' => 'Server Room']),
        ];
        $rows = "title,client,location\nFirewall,HIDDEN client B,Server Room\nFirewall,HIDDEN client A,Server Room";

        self::assertStringContainsString('Created: 1. Updated: 1.', $this->import($rows)->succeeded());
        self::assertStringContainsString('Unchanged: 2', $this->import($rows)->succeeded());
        self::assertSame(
            [[$this->ownClient, $rooms[0]], [$this->otherClient, $rooms[1]]],
            self::pluck($this->api('editor', 'GET assets?orderby=id')->json(), 'client', 'location'),
        );
        self::assertStringContainsString(
            'key of several records',
            $this->import("title,status\nFirewall,Pending")->errors,
        );

        $move = "id,title,client,location\n{$firewall},Firewall,HIDDEN client B,Server Room";
        self::assertStringContainsString(
            'HIDDEN client A → HIDDEN client B. Its vault, files and history go along.',
            $this->import($move, '--dry-run')->errors,
        );
        self::assertStringContainsString(
            'location belongs to another client',
            $this->import("id,title,client\n{$firewall},Firewall,HIDDEN client B")->errors,
        );
        $this->import($move)->succeeded();
        self::assertSame(
            [[$this->otherClient, $rooms[1]]],
            self::pluck([$this->api('editor', "GET assets/{$firewall}")->json()], 'client', 'location'),
        );
    }

    public function testAnImportNeitherHandsOutAVaultWithoutAClientNorLinksAForeignLocation(): void
    {
        $ours = $this->make('asset', [], ['post_title' => 'Firewall']);
        $this->keep("assets/{$ours}", ['label' => 'Admin']);
        $room = $this->foreign('location', [], ['post_title' => 'Attic']);

        self::assertStringContainsString(
            'credentials in its vault',
            $this->import("title,client\nFirewall,HIDDEN client A")->errors,
        );
        self::assertStringContainsString(
            'is a location of another client',
            $this->import("title,client,location\nSwitch,HIDDEN client A,Attic")->errors,
        );
        self::assertStringContainsString(
            'Created: 1.',
            $this->import("title,client,location\nSwitch,HIDDEN client A,#{$room}")->succeeded(),
        );
    }

    public function testRestCrossesOnlyWhenToldTo(): void
    {
        [$asset, $room] = [$this->own(), $this->foreign('location')];
        $edit = fn(array $body) => $this->api('editor', "POST assets/{$asset}", $body);

        self::assertStringContainsString(
            'vault, files and history go along',
            $edit(['client' => $this->otherClient])->json()['message'],
        );
        self::assertSame(['confirm_location'], array_keys($edit(['location' => $room])->json()['data']['params']));
        self::assertSame(400, $this->api('editor', 'POST assets', [
            'title' => 'New',
            'client' => $this->ownClient,
            'location' => $room,
        ])->status);
        self::assertSame([], $this->entries('--family=field'));
        self::assertSame($room, $edit(['location' => $room, 'confirm_location' => true])->json()['location']);
        self::assertSame(
            $this->otherClient,
            $edit(['client' => $this->otherClient, 'confirm_move' => true])->json()['client'],
        );
    }

    public function testTheFormNamesEachLocationsClientAndAsksBeforeAMove(): void
    {
        $asset = $this->own();
        array_map(fn($make) => $this->{$make}('location', [], ['post_title' => 'Server Room']), ['own', 'foreign']);
        $editor = $this->browser('editor');
        $open = static fn() => $editor->get("/wp-admin/post.php?post={$asset}&action=edit&classic=1");
        $save = fn(array $more) => $editor->post(
            '/wp-admin/post.php',
            $more + ['tallystick' => ['client' => $this->otherClient]] + $open()->form('//form[@id="post"]'),
        );
        $client = fn() => $this->api('editor', "GET assets/{$asset}")->json()['client'];

        self::assertEqualsCanonicalizing(
            ['Server Room HIDDEN client A', 'Server Room HIDDEN client B'],
            $this->picked('editor', 'location'),
        );
        $save([]);
        self::assertStringContainsString(
            'vault, files and history go along',
            $open()->find('//p[@data-confirm][not(@hidden)]')[0]->textContent,
        );
        self::assertSame($this->ownClient, $client());
        $save(['tallystick_confirm' => ['confirm_move' => '1']]);
        self::assertSame($this->otherClient, $client());
    }

    public function testARepresentativeWhoMayEditKnowsOnlyTheirOwnClients(): void
    {
        [$asset, $room] = [$this->own(), $this->foreign('location', [], ['post_title' => 'FOREIGN room'])];
        $this->site->plugin(
            "add_filter('user_has_cap', fn(\$held) => \$held + ['tallystick_edit_records' => isset(\$held['representative'])]);",
        );
        $edit = fn(array $body) => $this->api(
            'representative',
            "POST assets/{$asset}",
            $body + ['confirm_move' => true, 'confirm_location' => true],
        )->body;

        $form = $this->browser('representative')->get("/wp-admin/admin.php?page=tallystick-assets&record={$asset}");
        self::assertSame(['HIDDEN client A'], $this->picked('representative', 'client'));
        self::assertDoesNotMatchRegularExpression('/FOREIGN|client B/', $form->body);
        self::assertSame([$edit(['location' => 999_999]), $edit(['client' => 999_999])], [
            $edit(['location' => $room]),
            $edit(['client' => $this->otherClient]),
        ]);
        self::assertSame(
            [false, true],
            $this->site->web(
                "return [user_can(1, 'edit_post_meta', {$asset}, 'Client'), user_can(1, 'edit_post_meta', {$asset}, 'rack')];",
            ),
        );
        self::assertSame([], $this->entries('--family=field'));
    }

    private function import(string $rows, string ...$options): Process
    {
        return $this->site->wp(
            'tallystick',
            'import',
            $this->site->file('rows.csv', "{$rows}\n"),
            '--type=asset',
            ...$options,
        );
    }

    private function picked(string $role, string $field): array
    {
        $found = $this->api($role, "GET /wp-json/tallystick-screens/v1/pick/asset/{$field}")->json();

        return array_map(static fn(array $option) => trim("{$option['text']} {$option['hint']}"), $found['options']);
    }
}

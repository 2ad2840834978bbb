<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class RolesTest extends PortalTestCase
{
    public function testRightsAreCapabilitiesThatASiteCanGrant(): void
    {
        [$own, $foreign] = [$this->own(), $this->foreign()];
        $this->site->plugin(
            "add_filter('user_has_cap', fn(\$caps) => \$caps + array_filter(['tallystick_edit_records' => \$caps['representative'] ?? false, 'tallystick_view_log' => \$caps['subscriber'] ?? false]));",
        );

        self::assertSame([200, 404], array_map(fn($id) => $this->api('representative', "PATCH assets/{$id}", [
            'title' => 'Renamed',
        ])->status, [$own, $foreign]));
        self::assertSame(
            [200, 200, 403],
            array_map(fn($route) => $this->api('subscriber', "GET {$route}")->status, ['entries', 'verify', 'assets']),
        );
    }

    public function testAPortalsOwnRoleIsKeptAndARemovedCapabilityStaysRemoved(): void
    {
        $capabilities = $this->site->cli("remove_role('client'); add_role('client', 'Customer', ['read' => true, 'portal_login' => true]);
            get_role('editor')->remove_cap('tallystick_archive_records');
            do_action('activate_tallystick/tallystick.php');
            \$found = [wp_roles()->role_names['client'], array_keys(get_role('client')->capabilities), get_role('editor')->has_cap('tallystick_archive_records')];
            get_role('editor')->add_cap('tallystick_archive_records');
            return \$found;");

        self::assertSame(
            ['Customer', ['read', 'portal_login', 'tallystick_view_client_summaries'], false],
            $capabilities,
        );
    }

    public function testTheCoreTheCapabilityAndTheQueryAgreeHoweverATieIsStored(): void
    {
        $user = $this->users['technician'];
        $ties = [
            [true, ['assigned_to_secondary' => $user], 'publish'],
            [true, ['assigned_to' => ['900', "{$user}"]], 'publish'],
            [true, ['assigned_to' => [900, $user]], 'publish'],
            [true, ['assigned_to' => $user, '_archived' => '1'], 'publish'],
            [false, ['assigned_to' => "{$user}0"], 'publish'],
            [false, ['assigned_to' => "1{$user}"], 'publish'],
            [false, ['assigned_to' => range(900, 920)], 'publish'],
            [false, ['primary_contact_user' => $user, 'client' => $this->ownClient], 'publish'],
            [false, ['assigned_to' => $user], 'draft'],
            [false, ['assigned_to' => $user], 'private'],
        ];
        foreach ($ties as [$expected, $meta, $status]) {
            $id = $this->make('asset', $meta, ['post_status' => $status]);
            $answers = $this->site->web("wp_set_current_user({$user});
                return [format_asset_for_api(get_post({$id})) !== null, current_user_can('read_post', {$id}), (new WP_Query(['post_type' => 'asset', 'post_status' => 'any', 'post__in' => [{$id}]]))->found_posts === 1];");
            self::assertSame([$expected, $expected, $expected], $answers, json_encode([$meta, $status]));
        }
    }

    public function testRemappedAndAddedFieldsFollowTheRules(): void
    {
        $this->site->plugin("add_filter('tallystick_fields', function (\$fields) {
            \$fields['asset']['client']['key'] = '_customer';
            \$fields['asset']['rack'] = [];
            \$fields['asset']['floor'] = ['client' => true, 'technician' => true];
            return \$fields;
        });");
        $id = $this->own('asset', ['_customer' => $this->ownClient, 'client' => 0, 'rack' => 'R1', 'floor' => '2']);
        $this->own();

        self::assertSame(
            [['id', 'title', 'status', 'asset_type', 'assigned_to_name', 'floor']],
            array_map(array_keys(...), $this->api('client', 'GET assets')->json()),
        );
        self::assertSame([200, 403], array_map(fn($field) => $this->api('technician', "PATCH assets/{$id}", [
            $field => '3',
        ])->status, ['floor', 'rack']));
    }

    public function testTheSitesOwnJobsSeeEveryRecord(): void
    {
        $this->foreign();
        $count = static fn(string $args) => "return count(get_posts(['post_type' => 'asset', {$args}]));";

        self::assertSame([1, 0], [
            $this->site->cli($count('')),
            $this->site->cli($count(''), '--user=demo-technician'),
        ]);
        self::assertSame([0, 1], [
            $this->site->web($count('')),
            $this->site->web($count("'tallystick_unrestricted' => true")),
        ]);
    }

    public function testAnEditorCannotGetARecordDeleted(): void
    {
        $id = $this->own('asset', [], ['post_author' => $this->users['editor']]);
        $editor = $this->browser('editor');
        $member = static fn(
            string $name,
            string $value,
        ) => "<struct><member><name>{$name}</name><value>{$value}</value></member></struct>";
        $ways = [
            'the form, to the trash' => static fn() => $editor->post('/wp-admin/post.php', ['post_status' => 'trash']
            + $editor->editForm($id)),
            'the form, to an auto-draft' => static fn() => $editor->post('/wp-admin/post.php', [
                'post_status' => 'auto-draft',
            ] + $editor->editForm($id)),
            'XML-RPC, to the trash' => fn() => $this->xmlRpc(
                'editor',
                'wp.editPost',
                "<int>{$id}</int>",
                $member('post_status', 'trash'),
            ),
            'XML-RPC, deleting' => fn() => $this->xmlRpc('editor', 'wp.deletePost', "<int>{$id}</int>"),
            "a portal's careless handler" => fn() => $this->site->web("wp_set_current_user({$this->users['editor']});
                wp_trash_post({$id}); wp_delete_post({$id}, true); wp_update_post(['ID' => {$id}, 'post_type' => 'post']); wp_update_post(['ID' => {$id}, 'post_type' => 'attachment']); wp_update_post(['ID' => {$id}, 'post_status' => 'auto-draft']);"),
        ];
        foreach ($ways as $way => $try) {
            $try();
            self::assertContains(
                $this->db->value("SELECT CONCAT_WS(' ', post_type, post_status) FROM wp_posts WHERE ID = {$id}"),
                ['asset publish', 'asset draft'],
                $way,
            );
        }
    }

    public function testDeletingAnAuthorLeavesTheirRecords(): void
    {
        $this->site->plugin(
            "add_action('init', fn() => register_post_type('asset', ['supports' => ['title', 'author'], 'delete_with_user' => true]));",
        );
        $user = $this->site->wp(
            'user',
            'create',
            'demo-short-stay',
            'short@example.test',
            '--role=editor',
            '--porcelain',
        )->succeeded();
        [$id, $post] = [
            $this->own('asset', [], ['post_author' => $user]),
            $this->make('post', [], ['post_author' => $user]),
        ];
        $this->site->wp('user', 'delete', $user, '--yes', '--user=admin')->succeeded();

        self::assertSame(
            ['publish', 'trash'],
            $this->db->column("SELECT post_status FROM wp_posts WHERE ID IN ({$id}, {$post}) ORDER BY ID"),
        );
    }

    /**
     * @testWith ["0", ["deleted"]]
     *           ["1", ["created", "archived", "deleted"]]
     */
    public function testArchivingKeepsTheVaultAndDeletingRemovesIt(string $keepHistory, array $left): void
    {
        $this->setting('keep_history', $keepHistory);
        [$id, $other] = [$this->own(), $this->own()];
        array_map(fn($record) => $this->keep("assets/{$record}", ['label' => 'Console']), [$id, $other]);
        $this->api('editor', "POST assets/{$id}/archive");

        self::assertSame(
            [[$other], [$id]],
            array_map(fn($query) => array_column(
                $this->api('editor', "GET assets{$query}")->json(),
                'id',
            ), ['', '?archived=true']),
        );
        self::assertCount(1, $this->reveal("assets/{$id}")->json());

        $this->api('administrator', "DELETE /wp-json/wp/v2/asset/{$id}?force=true");
        self::assertSame($left, array_column($this->entries("--object={$id}", '--not-family=vault'), 'action'));
        self::assertSame(
            ["{$other}"],
            $this->db->column(
                'SELECT record_id FROM wp_tallystick_vault UNION SELECT record_id FROM wp_tallystick_unlocks',
            ),
        );
        $this->assertIntact();
    }

    public function testAnEditLeavesTextThatItDoesNotTouch(): void
    {
        $id = $this->own();
        $this->db->run(
            "UPDATE wp_posts SET post_content = 'Ports <1-24> C:\\\\', post_modified_gmt = '2020-01-01' WHERE ID = {$id}",
        );
        $record = $this->api('technician', "PATCH assets/{$id}", ['status' => 'Pending'])->json();

        self::assertSame(['Ports <1-24> C:\\', true], [$record['content'], $record['modified'] > '2021']);
        self::assertSame(400, $this->api('technician', "PATCH assets/{$id}?status=Active", [])->status);
    }

    public function testAnotherPluginsFilterMayCallGetPosts(): void
    {
        $this->site->plugin(
            "add_filter('posts_where', function (\$where) { static \$depth = 0; ++\$depth < 50 or exit; get_posts(['post_type' => 'attachment']); \$depth--; return \$where; });",
        );

        self::assertStringContainsString('</html>', $this->browser('visitor')->get('/')->body);
    }
}

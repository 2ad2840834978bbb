<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class LifecycleTest extends SiteTestCase
{
    private static function twelveFields(): array
    {
        return array_combine(array_map(static fn($number) => "field{$number}", range(1, 12)), range('a', 'l'));
    }

    public function testCreatingAndDeletingAreOneEventEachWithASnapshot(): void
    {
        $other = $this->make('asset');
        $id = $this->make('asset', self::twelveFields());
        self::assertSame(
            [self::twelveFields()],
            array_map(
                static fn($entry) => json_decode($entry['new_value'], true)['fields'],
                $this->entries("--object={$id}"),
            ),
        );

        $this->site->web(
            "wp_set_current_user(1); wp_set_object_terms({$id}, 'Printers', 'asset-category'); wp_delete_post({$id}, true);",
        );

        $entries = $this->entries("--object={$id}");
        self::assertSame(
            [['site', 'deleted', 'admin', ['rows_removed' => 2]]],
            self::pluck($entries, 'log', 'action', 'user_login', 'metadata'),
        );
        $snapshot = json_decode($entries[0]['old_value'], true);
        self::assertSame([self::twelveFields(), ['category' => ['Printers']]], [
            $snapshot['fields'],
            $snapshot['terms'],
        ]);
        self::assertSame(["{$other}"], $this->db->column('SELECT asset_id FROM wp_asset_activity_log'));

        // The purged rows were the table's newest: their ids must not come round again.
        $this->make('asset');
        $report = $this->verify();
        self::assertSame([[], 2], [$report['findings'], $report['blanked']]);
    }

    public function testASettingKeepsADeletedRecordsHistory(): void
    {
        $this->setting('keep_history', '1');
        $id = $this->make('location', self::twelveFields());
        $this->site->wp('post', 'delete', "{$id}", '--force')->succeeded();

        self::assertSame(
            [
                ['location', 'created'],
                ['site',     'deleted'],
            ],
            self::pluck($this->entries(), 'log', 'action'),
        );
        $this->assertIntact();
    }

    public function testArchivingAndTheTrash(): void
    {
        $id = $this->make('asset');
        $this->site->web(
            "update_post_meta({$id}, '_archived', '1'); delete_post_meta({$id}, '_archived'); wp_trash_post({$id}); wp_untrash_post({$id});",
        );

        self::assertSame(
            [
                ['archived',      null,          null,      null],
                ['restored',      null,          null,      null],
                ['status_change', 'post_status', 'publish', 'trash'],
                ['status_change', 'post_status', 'trash',   'publish'],
            ],
            $this->changes($id),
        );
    }

    public function testAnotherRecordEditedDuringACreationIsStillLogged(): void
    {
        $other = $this->make('asset', ['status' => 'Active']);
        $this->site->plugin("add_action('added_post_meta', fn() => update_post_meta({$other}, 'status', 'Inactive'));");
        $this->make('asset', ['status' => 'Pending']);

        self::assertSame([['field_change', 'status', 'Active', 'Inactive']], $this->changes($other));
        self::assertCount(3, $this->entries());
    }

    public function testARequestThatDiesWhileCreatingStillLogsTheRecord(): void
    {
        $this->site->request(
            "add_action('added_post_meta', fn() => no_such_function());
            wp_insert_post(['post_type' => 'asset', 'post_title' => 'Half made', 'meta_input' => ['status' => 'Active']]);",
        );

        self::assertSame([['created', 'Half made']], self::pluck($this->entries(), 'action', 'object_name'));
    }

    public function testFilesComeAreRenamedMoveAndGo(): void
    {
        $asset = $this->make('asset');
        $ticket = $this->make('support_ticket');
        $admin = (new Browser($this->site))->logIn();
        $name = "manual-{$asset}.txt";
        $headers = [
            $admin->restNonce(),
            'Content-Type: text/plain',
            "Content-Disposition: attachment; filename={$name}",
        ];
        $file = json_decode(
            $admin->post("/wp-json/wp/v2/media?post={$asset}&title=Manual", 'How to print.', $headers)->body,
            true,
        )['id'];
        $admin->post("/wp-json/wp/v2/media/{$file}", ['title' => 'Handbook'], [$admin->restNonce()]);
        $nonce = $admin->get('/wp-admin/upload.php?mode=list')->form("//form[@id='posts-filter']")['_wpnonce'];
        $admin->get("/wp-admin/upload.php?mode=list&found_post_id={$ticket}&media[]={$file}&_wpnonce={$nonce}");
        $this->site->web("update_attached_file({$file}, 'guide.txt'); wp_delete_attachment({$file}, true);");

        self::assertSame(
            [
                [$asset,  'file_uploaded', $name,       null,     null],
                [$asset,  'file_renamed',  $name,       'Manual', 'Handbook'],
                [$asset,  'file_deleted',  $name,       null,     null],
                [$ticket, 'file_uploaded', $name,       null,     null],
                [$ticket, 'file_renamed',  'guide.txt', $name,    'guide.txt'],
                [$ticket, 'file_deleted',  'guide.txt', null,     null],
            ],
            self::pluck($this->entries('--family=file'), 'object_id', 'action', 'file_name', 'old_value', 'new_value'),
        );
        $this->assertIntact();
    }

    public function testSwitchingThePluginOffAndOnIsLoggedAndKeepsTheLog(): void
    {
        $this->make('asset');
        $this->site->wp('plugin', 'deactivate', 'tallystick', '--user=admin')->succeeded();
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();

        self::assertSame(
            ['A visitor created Demo record', 'admin switched Tallystick off', 'WP-CLI switched Tallystick on'],
            array_column($this->entries(), 'event'),
        );
        $this->assertIntact();
    }

    public function testAFileUploadedBeforeTheFirstSaveIsLoggedWithIt(): void
    {
        $id = $this->make('asset', [], ['post_status' => 'auto-draft']);
        $this->site->web(
            "wp_insert_attachment(['post_title' => 'Plan'], 'plan.pdf', {$id}); wp_update_post(['ID' => {$id}, 'post_status' => 'publish']);",
        );

        self::assertSame(
            [
                ['created',       null],
                ['file_uploaded', 'plan.pdf'],
            ],
            self::pluck($this->entries(), 'action', 'file_name'),
        );
    }

    public function testARecordCannotHideAsAnAutoDraft(): void
    {
        $id = $this->make('support_ticket');
        $this->site->cli(
            "wp_update_post(['ID' => {$id}, 'post_status' => 'auto-draft']); update_post_meta({$id}, 'a', 'set'); wp_delete_post({$id}, true);",
        );

        self::assertSame(['status_change', 'field_change', 'deleted'], array_column($this->changes($id), 0));
    }
}

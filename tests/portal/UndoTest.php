<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class UndoTest extends PortalTestCase
{
    public function testFieldsOfEveryKindGoBackAndTheNewEntryNamesTheOld(): void
    {
        $asset = $this->own(
            'asset',
            ['ip_address' => '192.0.2.1', 'urls' => ['https://a.example.test']],
            ['post_title' => 'A \\ "one"'],
        );
        $ticket = $this->make('support_ticket', ['_plan' => ['seats' => 5, 'path' => 'C:\\x']]);
        $this->site->cli("wp_set_object_terms({$asset}, ['Old'], 'asset-category');");
        $state = fn() => $this->site->cli(
            "return [get_the_title({$asset}), array_map(fn(\$key) => get_post_meta({$asset}, \$key), ['ip_address', 'urls', 'model']),
            wp_get_object_terms({$asset}, 'asset-category', ['fields' => 'ids']), get_post_meta({$ticket}, '_plan')];",
        );
        [$before, $last] = [$state(), $this->newest()['seq']];
        $this->site->cli(
            "wp_update_post(['ID' => {$asset}, 'post_title' => 'B']); delete_post_meta({$asset}, 'ip_address');
            update_post_meta({$asset}, 'urls', ['https://b.example.test']); update_post_meta({$asset}, 'model', 'M1');
            wp_set_object_terms({$asset}, ['New'], 'asset-category'); update_post_meta({$ticket}, '_plan', ['seats' => 8]);",
        );
        $changes = array_filter($this->entries('--action=field_change'), static fn($entry) => $entry['seq'] > $last);

        self::assertCount(6, $changes);
        foreach ($changes as ['seq' => $seq, 'field_name' => $field]) {
            $this->site->tallystick('revert', (string) $seq, '--dry-run');
            $this->site->tallystick('revert', (string) $seq, '--reason=By mistake', '--user=admin');
            self::assertSame(
                [[$field, $seq, 'By mistake', 'admin']],
                self::pluck([$this->newest()], 'field_name', 'reverts', 'reason', 'user_login'),
            );
        }
        self::assertSame($before, $state());
        $this->assertRefused('already has the value', 'revert', (string) $seq);
        $this->assertIntact();
    }

    public static function obstacles(): array
    {
        return [
            'the database refuses a field' => [
                'add_filter("query", fn($sql) => str_contains($sql, "UPDATE `wp_postmeta`") && str_contains($sql, "Good") ? "UPDATE absent SET a = 1" : $sql);',
                'absent',
            ],
            'a plugin refuses a field' => [
                'add_filter("update_post_metadata", fn($go, $id, $key) => $key === "condition" ? false : $go, 10, 3);',
                'condition',
            ],
            'a plugin stores something else' => [
                'add_action("save_post_asset", fn($id) => update_post_meta($id, "condition", "Fair"));',
                'would store something else',
            ],
        ];
    }

    /** @dataProvider obstacles */
    public function testPuttingARecordBackChangesNothingWhereAPartFails(string $plugin, string $cause): void
    {
        $asset = (int) $this->site->daysAgo(
            2,
            'eval',
            'echo wp_insert_post(["post_type" => "asset", "post_title" => "Old", "post_status" => "publish", "meta_input" => ["model" => "M1", "condition" => "Good"]]);',
        );
        $this->api('editor', "PATCH assets/{$asset}", ['title' => 'New', 'model' => 'M2', 'condition' => 'Poor']);
        $state = fn() => [$this->api('editor', "GET assets/{$asset}")->json(), $this->changes($asset)];
        $before = $state();
        $revert = [
            'revert',
            "--record={$asset}",
            '--at=' . gmdate('Y-m-d H:i', time() - 86_400),
            '--yes',
            '--user=admin',
        ];

        $this->site->plugin($plugin);
        $this->assertRefused($cause, ...$revert);
        $this->site->plugin('');

        self::assertSame($before, $state());
        $this->site->tallystick(...$revert);
        self::assertSame([['Old', 'M1', 'Good']], self::pluck([$state()[0]], 'title', 'model', 'condition'));
    }

    public function testWhatTheLogCannotVouchForIsRefused(): void
    {
        $asset = $this->own('asset', [
            'wifi_password' => 'one',
            'dump' => str_repeat('x', 10),
            'status' => 'Lost',
            'model' => 'M1',
            'condition' => 'Good',
        ]);
        $change = fn(string $key, string $value) => [
            $this->site->cli("update_post_meta({$asset}, '{$key}', {$value});"),
            (string) $this->newest()['seq'],
        ][1];
        $this->db->allowLargeValues();
        $change('dump', "str_repeat('y', 9_000_000)");

        $this->assertRefused('does not have all of its value', 'revert', $change('dump', "'short'"));
        $this->assertRefused('held a secret', 'revert', $change('wifi_password', "'two'"));
        $this->assertRefused('Status must be', 'revert', $change('status', "'Active'"));
        $this->assertRefused(
            'not the change of a field',
            'revert',
            (string) $this->entries("--object={$asset}", '--action=created')[0]['seq'],
        );
        $this->site->cli(
            "add_post_meta({$asset}, 'port', 'a'); add_post_meta({$asset}, 'port', 'b'); delete_post_meta({$asset}, 'port', 'a');",
        );
        $this->assertRefused('several rows', 'revert', (string) $this->newest()['seq'], '--yes');
        $this->site->cli(
            "array_map(fn(\$text) => wp_update_post(['ID' => {$asset}, 'post_content' => \$text]), ['<iframe></iframe>', 'Plain']);",
            '--user=admin',
        );
        $this->site->plugin("define('DISALLOW_UNFILTERED_HTML', true);");
        $this->assertRefused(
            'WordPress would change the value',
            'revert',
            (string) $this->newest()['seq'],
            '--user=admin',
        );
        $first = $change('condition', "'Fair'");
        $change('condition', "'Poor'");
        $this->assertRefused('Add --yes', 'revert', $first);
        $this->site->tallystick('revert', $first, '--yes');
        self::assertSame('Good', $this->newest()['new_value']);
        $forged = $change('model', "'M2'");
        $this->site->cli(
            "\$wpdb->query(\"UPDATE wp_asset_activity_log SET old_value = 'Forged' WHERE field_name = 'model'\");",
        );
        $this->assertRefused('it was altered', 'revert', $forged);
    }

    public function testNobodyUndoesOrPreviewsWhatTheyMayNotChangeOrRead(): void
    {
        [$asset, $foreign] = [
            $this->own('asset', ['condition' => 'Good', 'model' => 'HIDDEN']),
            $this->foreign('asset', ['condition' => 'Good']),
        ];
        $change = fn(int $id, string $key, string $user) => [
            $this->site->cli("update_post_meta({$id}, '{$key}', 'Poor');", "--user={$user}"),
            (string) $this->newest()['seq'],
        ][1];
        $technician = '--user=demo-technician';
        $others = [$change($asset, 'model', 'admin'), $change($foreign, 'condition', 'demo-technician')];

        foreach ($others as $seq) {
            $this->assertRefused('not allowed', 'revert', $seq, $technician);
            self::assertStringNotContainsString(
                'HIDDEN',
                $this->browser('technician')->get("/wp-admin/index.php?page=tallystick-undo&entry={$seq}")->body,
            );
        }
        $this->assertRefused('not allowed', 'revert', "--record={$asset}", '--at=now', '--user=demo-client');
        $this->assertRefused('not allowed', 'revert', $change($asset, 'colour', 'demo-technician'), $technician);
        $this->site->tallystick('revert', $change($asset, 'condition', 'demo-technician'), $technician);
        self::assertSame('Good', $this->newest()['new_value']);
    }

    public function testAReasonIsSealedWithItsChangeOnly(): void
    {
        $asset = $this->own();

        self::assertSame(400, $this->api('editor', "PATCH assets/{$asset}", [
            'model' => 'M0',
            'reason' => str_repeat('x', 1001),
        ])->status);
        $this->api('editor', "PATCH assets/{$asset}", ['model' => 'M1', 'reason' => 'Swapped, password=hunter2']);
        $this->api('editor', "PATCH assets/{$asset}", ['model' => 'M2']);
        (new Browser($this->site))->post('/wp-login.php', [
            'log' => 'admin',
            'pwd' => 'wrong',
            'tallystick_reason' => 'Swapped',
        ]);

        self::assertSame(
            [['M1', 'Swapped, password=[redacted]']],
            self::pluck($this->entries('--search=Swapped'), 'new_value', 'reason'),
        );
        self::assertMatchesRegularExpression('/demo-editor set Model to M1 \(with.*,"Swapped/', $this->site->tallystick(
            'export',
            '--field-name=Model',
            '--format=csv',
        ));
        $this->site->cli(
            "\$wpdb->query(\"UPDATE wp_tallystick_ledger SET details = REPLACE(details, 'Swapped', 'Stolen')\");",
        );
        self::assertSame(['altered'], array_column($this->entries('--search=Stolen'), 'integrity'));
    }

    private function newest(): array
    {
        return json_decode($this->site->tallystick('list', '--limit=1', '--format=json'), associative: true)[0];
    }
}

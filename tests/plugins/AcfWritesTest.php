<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** What an import or an undo writes into ACF's fields, and what is shown of them. */
final class AcfWritesTest extends PluginsTestCase
{
    protected const NEEDS = ['secure-custom-fields'];

    private const FIELDS = <<<'PHP'
        add_action('init', fn() => register_taxonomy('room', 'asset'));
        add_action('acf/init', function () {
            $field = fn($name, $type, $more = []) => ['key' => "field_{$name}", 'name' => $name, 'label' => ucfirst($name), 'type' => $type] + $more;
            $layout = fn($name, $cell) => ['key' => "layout_{$name}", 'name' => $name, 'label' => $name, 'sub_fields' => [$field($cell, 'text')]];
            acf_add_local_field_group(['key' => 'group_asset', 'title' => 'Asset', 'location' => [[['param' => 'post_type', 'operator' => '==', 'value' => 'asset']]], 'fields' => [
                $field('price', 'number'),
                $field('installed', 'date_time_picker'),
                $field('rooms', 'taxonomy', ['taxonomy' => 'room', 'field_type' => 'multi_select', 'save_terms' => 1]),
                $field('remark', 'text'),
                $field('memo', 'text'),
                $field('kinds', 'taxonomy', ['taxonomy' => 'asset-category', 'field_type' => 'multi_select', 'save_terms' => 1]),
                ['label' => '密码'] + $field('mima', 'text'),
                $field('lines', 'repeater', ['sub_fields' => [$field('length', 'number'), $field('coded', 'text'), ['label' => 'Wi-Fi password'] + $field('wlan', 'text')]]),
                $field('cables', 'repeater', ['sub_fields' => [$field('metres', 'number'), $field('hidden', 'text')]]),
                $field('parts', 'flexible_content', ['layouts' => [$layout('disk', 'size'), $layout('card', 'speed')]]),
                $field('consoles', 'repeater', ['sub_fields' => [$field('host', 'text'), $field('access', 'group', ['sub_fields' => [$field('who', 'text'), $field('word', 'password')]])]]),
            ]]);
        });
        add_filter('acf/update_value/name=remark', fn($value) => "[{$value}]");
        foreach (['field_memo', 'field_hidden'] as $key) {
            add_filter("acf/update_value/key={$key}", 'base64_encode');
            add_filter("acf/load_value/key={$key}", fn($value) => base64_decode((string) $value));
        }
        PHP;

    protected function setUp(): void
    {
        parent::setUp();
        $this->site->plugin(self::FIELDS);
    }

    public function testAnImportStoresWhatAcfItselfStores(): void
    {
        $room = $this->asAdmin("return wp_insert_term(uniqid('Cellar'), 'room')['term_id'];");
        $name = $this->db->value("SELECT name FROM wp_terms WHERE term_id = {$room}");
        $byAcf = $this->make('asset');
        $this->asAdmin(
            "acf_save_post({$byAcf}, ['field_price' => '1234.50', 'field_installed' => '2026-03-25 14:30:00', 'field_rooms' => ['{$room}'], 'field_remark' => 'Dusty']);",
        );
        $updated = $this->make('asset', post: ['post_title' => 'Updated by import']);
        $cells = "\"1,234.50\",25/03/2026 2:30 PM,{$name},Dusty";
        $file = $this->site->file(
            'a.csv',
            "Title,Price,Installed,Rooms,Remark\nUpdated by import,{$cells}\nMade by import,{$cells}\n",
        );

        $this->admin('tallystick', 'import', $file, '--type=asset');

        $stored = fn($id) => [
            $this->db->run(
                "SELECT meta_key, meta_value FROM wp_postmeta WHERE post_id = {$id} AND meta_key REGEXP 'price|installed|rooms|remark' ORDER BY meta_key",
            ),
            $this->db->column("SELECT term_taxonomy_id FROM wp_term_relationships WHERE object_id = {$id}"),
        ];
        self::assertCount(1, $stored($byAcf)[1]);
        self::assertSame($stored($byAcf), $stored($updated));
        self::assertSame(
            $stored($byAcf),
            $stored($this->db->value("SELECT ID FROM wp_posts WHERE post_title = 'Made by import'")),
        );
        $this->assertRefused(
            'must be a number',
            'import',
            $this->site->file('b.csv', "Title,Price\nOdd,cheap\n"),
            '--type=asset',
        );
    }

    public function testUndoingASwapOfFlexibleRowsGivesTheOldRowsOrChangesNothing(): void
    {
        $id = $this->make('asset');
        $rows = [['acf_fc_layout' => 'disk', 'size' => '2 TB'], ['acf_fc_layout' => 'card', 'speed' => '10 G']];
        $save = fn(array $rows) => $this->asAdmin(
            "update_field('field_parts', " . var_export($rows, true) . ", {$id});",
        );
        $save($rows);
        $earlier = count($this->entries("--object={$id}"));
        $save(array_reverse($rows));
        $swap = array_slice($this->entries("--object={$id}"), $earlier);

        self::assertNotSame([], $swap);
        foreach ($swap as $entry) {
            $undo = $this->site->wp('tallystick', 'revert', (string) $entry['seq'], '--user=admin');
            self::assertSame(
                $undo->exitCode === 0 ? $rows : array_reverse($rows),
                $this->asAdmin("return get_field('parts', {$id});"),
            );
        }
    }

    public function testAPasswordInAGroupInARepeaterIsShownNowhere(): void
    {
        $technician = $this->admin(
            'user',
            'create',
            'demo-tech',
            'tech@example.test',
            '--role=technician',
            '--user_pass=demo',
            '--porcelain',
        );
        $id = $this->make('asset', ['assigned_to' => $technician]);
        $this->asAdmin(
            "update_field('field_consoles', [['host' => 'console-1', 'access' => ['who' => 'operator', 'word' => 'SECRET-DEEP']]], {$id});",
        );
        $browser = (new Browser($this->site))->logIn();

        $outputs = [
            $browser->get("/?rest_route=/tallystick/v1/assets/{$id}", [$browser->restNonce()])->body,
            (new Browser($this->site))
                ->logIn('demo-tech', 'demo')
                ->get("/wp-admin/admin.php?page=tallystick-assets&record={$id}")
                ->body,
            $browser->get($browser->get('/wp-admin/edit.php?post_type=asset')->find(
                '//a[contains(., "CSV")]/@href',
            )[0]->value)->body,
            $this->db->dumpLog(),
        ];

        self::assertContains(
            'SECRET-DEEP',
            $this->db->column("SELECT meta_value FROM wp_postmeta WHERE post_id = {$id}"),
        );
        foreach ($outputs as $output) {
            self::assertStringContainsString('console-1', $output);
            self::assertStringNotContainsString('SECRET-DEEP', $output);
        }
    }

    public function testAValueThatAFilterEncodesIsNeverEncodedTwice(): void
    {
        $id = $this->make('asset');
        $this->asAdmin(
            "update_field('field_memo', 'first', {$id}); update_field('field_cables', [['metres' => '1', 'hidden' => 'gone'], ['metres' => '1', 'hidden' => 'keep me']], {$id}); update_post_meta({$id}, 'cables_1_metres', '12,5');",
        );
        $browser = (new Browser($this->site))->logIn();
        [$route, $nonce] = ["/index.php?rest_route=/tallystick/v1/assets/{$id}", [$browser->restNonce()]];
        $patch = static fn(array $changes) => self::assertSame(
            200,
            $browser->json('PATCH', $route, $changes, $nonce)->status,
        );
        $rows = $browser->get($route, $nonce)->json()['cables'];

        $patch(['cables' => [$rows[1], ['metres' => '2', 'hidden' => 'new']], 'memo' => 'second']);
        $change = array_slice($this->entries("--object={$id}", '--field-name=memo'), -1)[0];
        $this->admin('tallystick', 'revert', (string) $change['seq']);

        self::assertSame(
            ['first', [['metres' => '12,5', 'hidden' => 'keep me'], ['metres' => '2', 'hidden' => 'new']]],
            $this->asAdmin("return [get_field('memo', {$id}), get_field('cables', {$id})];"),
        );
        $patch(['cables' => [$rows[1]]]);
        self::assertSame(
            [],
            preg_grep('/^_/', array_filter(array_column($this->entries("--object={$id}"), 'field_name'))),
        );
    }

    public function testARowKeepsItsCategoryBesideTheTermsOfAField(): void
    {
        $this->asAdmin("wp_insert_term('Of the field', 'asset-category');");
        $this->make('asset', post: ['post_title' => 'Both 1']);
        $file = $this->site->file(
            'a.csv',
            "Title,Categories,Kinds\nBoth 1,Of the column,Of the field\nBoth 2,Of the column,Of the field\n",
        );

        $this->admin('tallystick', 'import', $file, '--type=asset');

        foreach ($this->db->column("SELECT ID FROM wp_posts WHERE post_title LIKE 'Both _'") as $id) {
            self::assertSame(
                ['Of the column', 'Of the field'],
                $this->asAdmin("return wp_get_object_terms({$id}, 'asset-category', ['fields' => 'names']);"),
            );
        }
    }

    public function testATextThatIsLabelledAsAPasswordIsWithheldLikeOne(): void
    {
        $id = $this->make('asset', ['mima' => 'SECRET-1']);
        $this->admin('post', 'meta', 'update', (string) $id, 'mima', 'SECRET-2');
        $this->asAdmin("update_field('field_lines', [['coded' => 'line-1', 'wlan' => 'SECRET-3']], {$id});");

        $shown =
            json_encode($this->asAdmin("return format_asset_for_api({$id});"))
            . $this->admin('tallystick', 'export', '--records=asset');
        $this->site->tallystick('drift');
        $this->asAdmin("wp_delete_post({$id}, true);");

        foreach ([$shown, $this->db->dumpLog()] as $output) {
            self::assertStringContainsString('line-1', $output);
            self::assertSame([], preg_grep('/SECRET-\d/', explode("\n", $output)));
        }
    }
}

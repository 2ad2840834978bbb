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
                $field('parts', 'flexible_content', ['layouts' => [$layout('disk', 'size'), $layout('card', 'speed')]]),
                $field('consoles', 'repeater', ['sub_fields' => [$field('host', 'text'), $field('access', 'group', ['sub_fields' => [$field('who', 'text'), $field('word', 'password')]])]]),
            ]]);
        });
        add_filter('acf/update_value/name=remark', fn($value) => "[{$value}]");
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
        $technician = $this->admin('user', 'create', 'demo-tech', 'tech@example.test', '--role=technician', '--user_pass=demo', '--porcelain');
        $id = $this->make('asset', ['assigned_to' => $technician]);
        $this->asAdmin(
            "update_field('field_consoles', [['host' => 'console-1', 'access' => ['who' => 'operator', 'word' => 'SECRET-DEEP']]], {$id});",
        );
        $browser = (new Browser($this->site))->logIn();

        $outputs = [
            $browser->get("/?rest_route=/tallystick/v1/assets/{$id}", [$browser->restNonce()])->body,
            (new Browser($this->site))->logIn('demo-tech', 'demo')->get("/wp-admin/admin.php?page=tallystick-assets&record={$id}")->body,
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
}

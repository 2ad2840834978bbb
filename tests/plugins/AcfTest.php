<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class AcfTest extends PluginsTestCase
{
    protected const NEEDS = ['secure-custom-fields'];

    private const FIELDS = <<<'PHP'
        add_action('acf/init', function () {
            $field = fn($name, $label, $type, $more = []) => ['key' => "field_{$name}", 'name' => $name, 'label' => $label, 'type' => $type] + $more;
            acf_add_local_field_group(['key' => 'group_asset', 'title' => 'Asset', 'location' => [[['param' => 'post_type', 'operator' => '==', 'value' => 'asset']]], 'fields' => [
                $field('approver', 'Approver', 'user'),
                $field('watchers', 'Watchers', 'user', ['multiple' => 1]),
                $field('mon', 'Monitored', 'true_false'),
                $field('tier', 'Support tier', 'select', ['choices' => ['t1' => 'Bronze', 't2' => 'Gold']]),
                $field('status', 'Status', 'select', ['choices' => ['active' => 'Active', 'spare' => 'Spare part']]),
                $field('manual', 'Manual', 'file'),
                $field('client', 'Client', 'relationship', ['post_type' => ['client']]),
                $field('urls', 'Links', 'repeater', ['sub_fields' => [$field('url', 'Address', 'url')]]),
                $field('ports', 'Ports', 'repeater', ['sub_fields' => [$field('port', 'Port', 'text'), $field('use', 'Use', 'text'), $field('pin', 'PIN', 'password')]]),
            ]]);
            acf_add_local_field_group(['key' => 'group_other', 'title' => 'Other', 'location' => [], 'fields' => [
                $field('hotline', 'Hotline', 'text'),
                $field('door', 'Door', 'password'),
            ]]);
        });
        PHP;

    protected function setUp(): void
    {
        parent::setUp();
        $this->site->plugin(self::FIELDS);
    }

    public function testChangesAreToldInAcfsWords(): void
    {
        $client = $this->make('client', post: ['post_title' => 'Demo client']);
        $id = $this->make('asset', ['client' => $client]);
        $this->asAdmin(
            "update_field('field_approver', 1, {$id}); update_field('field_mon', 0, {$id}); update_field('field_tier', 't1', {$id});",
        );
        $file = $this->asAdmin(
            "return wp_insert_attachment(['post_title' => 'manual', 'post_mime_type' => 'application/pdf'], 'manual.pdf');",
        );
        $this->catchUp();
        $this->asAdmin(
            "acf_save_post({$id}, ['field_approver' => get_user_by('login', 'demo-editor')->ID, 'field_mon' => '1', 'field_tier' => 't2',
        'field_manual' => {$file}, 'field_client' => ['{$client}'], 'field_watchers' => '']);",
        );
        $this->site->plugin(str_replace('Gold', 'Platinum', self::FIELDS));
        $this->assertNews([
            'admin changed Approver from admin to demo-editor',
            'admin changed Monitored from No to Yes',
            'admin changed Support tier from Bronze to Gold',
            'admin set Parent to Demo record',
            'admin uploaded manual.pdf',
            'admin set Manual to manual.pdf',
        ]);

        $this->asAdmin("delete_field('field_tier', {$id});");
        $this->assertNews(['admin removed Support tier (was Platinum)']);
        self::assertStringContainsString('Approver', $this->site->tallystick('state', (string) $id));
        $this->site->tallystick('drift');
    }

    public function testARepeatersRowsComeAndGoWhole(): void
    {
        $id = $this->make('asset');
        $save = fn(array $ports) => $this->asAdmin(
            "update_field('field_ports', array_map(fn(\$n) => ['port' => \$n, 'use' => \"use \$n\", 'pin' => \"PIN-SECRET-\$n\"], "
            . json_encode($ports)
            . "), {$id});",
        );
        $this->catchUp();
        $save([22, 80, 443]);
        $this->assertNews([
            'admin changed Ports: added row 1 (22, use 22, [redacted]), row 2 (80, use 80, [redacted]), and row 3 (443, use 443, [redacted])',
        ]);
        $save([80, 443]);
        $this->assertNews(['admin changed Ports: removed row 1 (22, use 22, [redacted])']);
        $save([80, 8443]);
        $this->assertNews([
            'admin changed Port in row 2 of Ports from 443 to 8443',
            'admin changed Use in row 2 of Ports from use 443 to use 8443',
            'admin changed PIN in row 2 of Ports',
        ]);

        self::assertStringNotContainsString('PIN-SECRET', $this->db->dumpLog());
        $this->site->tallystick('drift');
    }

    public function testRestAndImportWriteWhatAcfReads(): void
    {
        $browser = (new Browser($this->site))->logIn();
        $create = static fn(array $fields) => $browser->json(
            'POST',
            '/?rest_route=/tallystick/v1/assets',
            ['title' => 'By REST'] + $fields,
            [$browser->restNonce()],
        );
        $made = $create([
            'status' => 'spare',
            'urls' => ['https://one.example.test/', 'https://two.example.test/'],
            'watchers' => [1],
            'mon' => true,
        ]);
        self::assertSame(201, $made->status, $made->body);
        self::assertSame(400, $create(['status' => 'Retired'])->status);
        $csv = $this->site->file(
            'assets.csv',
            "Title,Status,Links,Watchers,Monitored\nBy import,Spare part,\"https://one.example.test/\nhttps://two.example.test/\",admin,Yes\n",
        );
        $this->admin('tallystick', 'import', $csv, '--type=asset');
        $imported = $this->db->value("SELECT ID FROM wp_posts WHERE post_title = 'By import'");

        foreach ([$made->json()['id'], $imported] as $id) {
            self::assertSame(
                ['spare', [['url' => 'https://one.example.test/'], ['url' => 'https://two.example.test/']], [1], true],
                $this->asAdmin(
                    "return [get_field('status', {$id}), get_field('urls', {$id}), array_column(get_field('watchers', {$id}), 'ID'), get_field('mon', {$id})];",
                ),
            );
        }
        self::assertSame('Spare part', $made->json()['status_label']);
    }

    public function testOptionsUserFieldsAndDefinitions(): void
    {
        $this->asAdmin(
            "update_field('field_hotline', '0800 1', 'option'); update_field('field_door', 'DOOR-SECRET', 'option'); update_field('field_hotline', '0800 2', 'user_1');",
        );
        $this->assertNews([
            'admin set the setting “Hotline” to 0800 1',
            'admin changed the setting “Door”',
            'admin set Hotline to 0800 2',
        ]);

        $this->asAdmin(
            "acf_import_field_group(['key' => 'group_made', 'title' => 'Warranty', 'fields' => [['key' => 'field_until', 'name' => 'until', 'label' => 'Until', 'type' => 'text']]]);",
        );
        $this->asAdmin("acf_update_field(['label' => 'Ends'] + acf_get_field('field_until'));");
        $this->asAdmin("acf_delete_field_group('group_made');");
        $this->assertNews([
            'admin added the field group Warranty',
            'admin added the field Until',
            'admin changed Label in the definition of Ends from Until to Ends',
            'admin deleted the field Ends',
            'admin deleted the field group Warranty',
        ]);
        self::assertStringNotContainsString('DOOR-SECRET', $this->db->dumpLog());
    }
}

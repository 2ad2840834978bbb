<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Own fields, what is in use, and what is due. The screens are in the browser tests. */
final class RegisterTest extends PortalTestCase
{
    private const SCREENS = '/wp-json/tallystick-screens/v1';

    public function testAnOwnFieldWorksEverywhereAndOutlivesItsRemoval(): void
    {
        $id = $this->own();
        $save = fn(string $role, array $field) => $this->api(
            $role,
            'POST ' . self::SCREENS . '/fields/asset',
            ['fields' => [$field]],
        )->status;
        $field = ['label' => 'Rack Units', 'kind' => 'number'];
        self::assertSame([403, 200], [$save('editor', $field), $save('administrator', $field)]);

        self::assertSame([400, 403, 200], [
            $this->api('editor', "POST assets/{$id}", ['rack_units' => 'two'])->status,
            $this->api('technician', "POST assets/{$id}", ['rack_units' => '2'])->status,
            $this->api('editor', "POST assets/{$id}", ['rack_units' => '4217'])->status,
        ]);
        $found = fn(string $role) => array_column($this->api($role, 'GET assets?search=4217')->json(), 'rack_units');
        self::assertSame([['4217'], []], [$found('technician'), $found('client')]);
        self::assertStringNotContainsString('4217', $this->api('client', "GET assets/{$id}")->body);

        $field = ['name' => 'rack_units', 'label' => 'Height', 'client' => true, 'technician' => true] + $field;
        $save('administrator', $field);
        self::assertSame(['4217'], $found('client'));
        self::assertSame(200, $this->api('technician', "POST assets/{$id}", ['rack_units' => '42170'])->status);

        $save('administrator', ['removed' => true] + $field);
        self::assertSame([], $found('editor'));
        self::assertStringContainsString(
            'changed Height from 4217 to 42170',
            array_slice($this->entries("--object={$id}"), -1)[0]['event'],
        );
        $save('administrator', $field);
        self::assertSame(['42170'], $found('client'));
    }

    public function testAnInventoryComesInWholeAndOnce(): void
    {
        $rows = array_map(
            static fn($n) => (
                "{$n},Desktop,T-{$n},Demo Firm " . ($n % 2) . ",Cellar,Deployed,Worn,Demo Stranger,{$n}.50\n"
            ),
            range(1, 150),
        );
        $file = $this->site->file(
            'inventory.csv',
            "ID,Name,Tag,Company,Site,Status,Condition,Assigned To,Cost\n" . implode('', $rows),
        );
        $import = fn(string ...$more) => $this->site->wp(
            'tallystick',
            'import',
            $file,
            '--type=asset',
            '--user=demo-editor',
            ...$more,
        );

        $refused = $import();
        self::assertCount(5, preg_grep('/^150 rows/', explode("\n", $refused->errors)));
        self::assertStringContainsString('With --create-missing, the import would create 2 clients', $refused->errors);
        self::assertStringStartsWith('To create first, 2 clients', strstr(
            $import('--create-missing', '--dry-run')->succeeded(),
            'To create',
        ));
        self::assertSame([], $this->entries());

        self::assertStringEndsWith('Created: 150. Updated: 0. Unchanged: 0.', $import('--create-missing')->succeeded());
        self::assertSame(
            [['Demo Firm 1', 'Cellar', 'Deployed', 'Worn', null, 'Demo Stranger', '7.50', '7']],
            self::pluck(
                $this->api('editor', 'GET assets?search=7.50&orderby=id&per_page=1')->json(),
                'client_name',
                'location_name',
                'status',
                'condition',
                'assigned_to',
                'assigned_to_unlinked',
                'cost',
                'external_id',
            ),
        );
        self::assertSame(
            ['Demo Firm 1', 'Demo Firm 0'],
            array_column($this->api('editor', 'GET locations?orderby=id')->json(), 'client_name'),
        );
        self::assertStringEndsWith('Created: 0. Updated: 0. Unchanged: 150.', $import()->succeeded());
        self::assertSame(200, $this->api('editor', 'POST assets/' . $this->own(), ['status' => 'Pending'])->status);

        $this->site->tallystick(
            'import',
            $this->site->file('clients.csv', "Company,Street,City,VAT\nDemo Firm 1,1 Example Street,Demo Town,X1\n"),
            '--type=client',
            '--create-missing',
        );
        self::assertStringContainsString('"address":"1 Example Street\nDemo Town"', $this->site->tallystick(
            'export',
            '--records=client',
            '--search=X1',
            '--format=jsonl',
        ));
    }

    public function testAnExportHasRealDatesAndTheMetaThatNoFieldDefines(): void
    {
        $this->own('asset', [
            'warranty_expiry' => '20300131',
            'rack' => 'B2',
            'admin_password' => 'demo-secret',
            '_private' => 'demo-secret',
        ]);
        $row = json_decode($this->site->tallystick('export', '--records=asset', '--format=jsonl'), true);
        self::assertSame(
            [['B2', '[redacted]', '[redacted]']],
            self::pluck([$row], 'meta:rack', 'meta:admin_password', 'meta:_private'),
        );

        $file = $this->site->file('assets.xlsx');
        $this->site->tallystick('export', '--records=asset', "--file={$file}");
        self::assertStringContainsString(
            '<c s="1"><v>47514</v></c>',
            file_get_contents("zip://{$file}#xl/worksheets/sheet1.xml"),
        );
        self::assertStringEndsWith('Updated: 0. Unchanged: 1.', $this->site->tallystick(
            'import',
            $file,
            '--type=asset',
            '--create-missing',
        ));
    }

    public function testWhatIsDeletedKeepsItsNameAndItsFilesButGivesNoAccess(): void
    {
        $client = $this->make('client', [], ['post_title' => 'Demo Leaver']);
        $user = (int) $this->site->wp(
            'user',
            'create',
            'demo-leaver',
            'leaver@example.test',
            '--role=editor',
            '--porcelain',
        )->succeeded();
        $id = $this->own('asset', ['client' => $client, 'assigned_to' => $user]);
        $file = $this->make(
            'attachment',
            [],
            ['post_parent' => $id, 'post_author' => $user, 'post_status' => 'inherit'],
        );
        $this->site->web(
            "update_user_meta({$this->users['client']}, 'assign_to_client', [{$this->ownClient}, {$client}]);",
        );
        $status = fn() => $this->api('client', "GET assets/{$id}")->status;

        $this->site->web("wp_trash_post({$id}); wp_untrash_post({$id}); wp_trash_post({$client});");
        self::assertSame(404, $status());
        $this->site->web("wp_untrash_post({$client});");
        self::assertSame(200, $status());
        self::assertStringContainsString(
            'is in use by 1 asset',
            $this->site->wp('post', 'delete', (string) $client, '--force')->errors,
        );
        self::assertStringContainsString(
            'is in use by 1 asset',
            $this->site->wp('user', 'delete', (string) $user, '--yes')->errors,
        );

        self::assertSame(404, $status());
        $names = fn() => self::pluck(
            [$this->api('editor', "GET assets/{$id}")->json()],
            'client_name',
            'assigned_to_name',
        )[0];
        self::assertSame(['Demo Leaver (deleted)', 'demo-leaver (deleted)'], $names());
        self::assertSame("{$id}", $this->db->value("SELECT post_parent FROM wp_posts WHERE ID = {$file}"));
        $this->site->web(
            "do_action('tallystick_erasing', 'leaver@example.test', []); update_user_meta({$this->users['client']}, 'assign_to_client', [{$this->ownClient}]);",
        );
        self::assertSame(['Demo Leaver (deleted)', null], $names());
    }

    public function testOnlyARecordTakesConfigurationFiles(): void
    {
        $upload = fn(string $name, int $parent) => (new Browser($this->site))->post(
            "/wp-json/wp/v2/media?post={$parent}",
            '<?xml version="1.0"?><demo/>',
            [
                ...$this->authorization('editor'),
                'Content-Type: application/octet-stream',
                "Content-Disposition: attachment; filename=\"{$name}\"",
            ],
        );
        $id = $this->own();
        foreach (['switch.cfg', 'boot.log', 'pfsense.xml', 'office.ovpn'] as $name) {
            $address = substr($upload($name, $id)->json()['source_url'], strlen($this->site->url));
            $this->site->settle();
            $download = (new Browser($this->site))->get($address, $this->authorization('technician'));
            self::assertSame('<?xml version="1.0"?><demo/>', $download->body);
            self::assertStringStartsWith('attachment', $download->header('Content-Disposition'));
        }
        self::assertGreaterThanOrEqual(400, min($upload('page.xml', 0)->status, $upload('shell.php', $id)->status));
    }

    public function testPickersOfferOnlyWhatTheUserCouldChoose(): void
    {
        $this->own('location', [], ['post_title' => 'Own cellar']);
        $this->foreign('location', [], ['post_title' => 'Other cellar']);
        $ask = fn(string $role, string $field) => $this->api(
            $role,
            'GET ' . self::SCREENS . "/pick/asset/{$field}?search=cel",
        );
        self::assertSame([401, 403, 403, 403], array_map(static fn($role) => $ask($role, 'assigned_to')->status, [
            'visitor',
            'client',
            'technician',
            'representative',
        ]));
        self::assertSame(
            ['Other cellar', 'Own cellar'],
            array_column($ask('editor', 'location')->json()['options'], 'text'),
        );
        $this->site->plugin('add_filter("user_has_cap", fn($held) => ["tallystick_edit_records" => true] + $held);');
        self::assertSame(['Own cellar'], array_column($ask('representative', 'location')->json()['options'], 'text'));
    }

    public function testNobodyGivesThemselvesAClient(): void
    {
        $browser = $this->browser('client');
        $form = $browser->get('/wp-admin/profile.php')->form('//form[@id="your-profile"]');
        $browser->post('/wp-admin/profile.php', ['tallystick_clients' => [$this->otherClient]] + $form);

        self::assertArrayNotHasKey('tallystick_clients_nonce', $form);
        self::assertSame(404, $this->api('client', 'GET assets/' . $this->foreign())->status);
    }

    public function testEachAssigneeGetsOneMailAWeekOfWhatIsDue(): void
    {
        $day = static fn(int $days) => gmdate('Y-m-d', time() + ($days * 86_400));
        foreach ([
            'Overdue' => ['next_service_date' => str_replace('-', '', $day(-90))],
            'Ending' => ['warranty_expiry' => $day(10)],
            'Later' => ['next_service_date' => $day(60), 'warranty_expiry' => $day(-60)],
            'Archived' => ['next_service_date' => $day(1), '_archived' => '1'],
            'Unseen' => ['next_service_date' => $day(1), 'assigned_to' => $this->users['subscriber']],
        ] as $title => $meta) {
            $this->own('asset', $meta, ['post_title' => $title]);
        }
        $mails = function (): array {
            $this->site->cron();

            return array_values(array_filter($this->site->mail(), static fn($mail) => str_contains(
                $mail['subject'],
                ' due',
            )));
        };
        self::assertSame([], $mails());
        $this->site->wp('option', 'update', 'tallystick_due_mail', '1')->succeeded();
        [$sent, $titles] = [$mails(), []];

        self::assertSame([['technician@example.test']], array_map(static fn($mail) => (array) $mail['to'], $sent));
        preg_match_all('/: (\w+) \(/', $sent[0]['message'], $titles);
        self::assertSame(['Overdue', 'Ending'], $titles[1]);
        self::assertCount(1, $mails());
    }
}

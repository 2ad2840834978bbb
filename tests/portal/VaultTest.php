<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class VaultTest extends PortalTestCase
{
    private const SET = [
        'label' => 'Console',
        'username' => 'root',
        'password' => " SEALED-1 \\\"é\0🚚 ",
        'api_key' => 'SEALED-2',
        'url' => 'ssh://SEALED-3',
        'notes' => "SEALED-4\n",
    ];

    private int $id;
    private string $record;

    protected function setUp(): void
    {
        parent::setUp();
        $this->id = $this->own();
        $this->record = "assets/{$this->id}";
    }

    public function testASetsWholeLifeIsLoggedAndItsSecretsAreNowhereElse(): void
    {
        $token = $this->unlock('editor', $this->record);
        $set = $this->api('editor', "POST {$this->record}/vault/credentials", self::SET, $token)->json()['id'];
        $changed = $this->api(
            'editor',
            "PATCH {$this->record}/vault/credentials/{$set}",
            ['api_key' => 'SEALED-5'],
            $token,
        );
        $shown = $this->api('editor', "GET {$this->record}/vault", null, $token);
        self::assertSame([['id' => $set, ...array_replace(self::SET, ['api_key' => 'SEALED-5'])]], $shown->json());
        self::assertSame(
            $shown->json(),
            $this->site->web(
                "wp_set_current_user({$this->users['editor']}); return vault_decrypt({$this->id}, '{$token}');",
            ),
        );

        $elsewhere = [
            $changed->body,
            Process::run(
                'mariadb-dump',
                '--no-defaults',
                "--socket={$this->site->dir}/db.sock",
                '--user=root',
                'wordpress',
            )->succeeded(),
            $this->browser('editor')->get("/wp-admin/post.php?post={$this->id}&action=edit")->body,
            $this->browser('editor')->get("/?p={$this->id}")->body,
            $this->api('editor', "GET {$this->record}")->body,
            $this->site->wp('tallystick', 'list', '--format=csv')->succeeded(),
            $this->site->wp('export', '--stdout', '--post_type=asset')->succeeded(),
            json_encode($this->site->mail()),
            Process::run('grep', '-rh', '', "{$this->site->dir}/log", $this->site->state())->output,
        ];
        self::assertSame([], array_keys(preg_grep("/SEALED-\\d|{$token}/", $elsewhere)));

        $this->api('editor', "DELETE {$this->record}/vault/credentials/{$set}", null, $token);
        $this->api('editor', "POST {$this->record}/vault/lock");
        $locked = $this->api('editor', "GET {$this->record}/vault", null, $token);

        self::assertSame([403, 'tallystick_vault_locked'], [$locked->status, $locked->json()['code']]);
        self::assertStringContainsString('no-store', $shown->header('Cache-Control'));
        self::assertStringContainsString(
            'no-store',
            $this->api('visitor', "GET {$this->record}/vault")->header('Cache-Control'),
        );
        self::assertSame(['editor@example.test'], array_column($this->site->mail(), 'to'));
        $entries = $this->entries('--family=vault');
        self::assertSame(
            [
                ['vault_pin_requested',      null],
                ['vault_pin_verified',       null],
                ['vault_credential_added',   'Console'],
                ['vault_credential_edited',  'Console'],
                ['vault_access',             null],
                ['vault_access',             null],
                ['vault_credential_removed', 'Console'],
                ['vault_locked',             null],
                ['vault_access_denied',      null],
            ],
            self::pluck($entries, 'action', 'field_name'),
        );
        self::assertSame(array_fill(0, 9, [
            'asset',
            'demo-editor',
            '127.0.0.1',
            null,
            null,
        ]), self::pluck($entries, 'log', 'user_login', 'ip_address', 'old_value', 'new_value'));
        $this->assertIntact();
    }

    public function testAnEditOfTheTitleLeavesTheVaultAlone(): void
    {
        $this->keep($this->record, self::SET);
        $before = [$this->db->run('SELECT * FROM wp_tallystick_vault'), $this->entries('--family=vault')];
        $this->site->plugin(
            "add_filter('user_has_cap', fn(\$caps) => ['tallystick_open_vault' => false, 'tallystick_edit_vault' => false] + \$caps);",
        );
        $editor = $this->browser('editor');
        $editor->post('/wp-admin/post.php', ['post_title' => 'Renamed'] + $editor->editForm($this->id));

        self::assertSame(['title'], array_column($this->entries('--family=field'), 'field_name'));
        self::assertSame($before, [
            $this->db->run('SELECT * FROM wp_tallystick_vault'),
            $this->entries('--family=vault'),
        ]);
    }

    public function testOpenSslAgreesInBothDirections(): void
    {
        $this->keep($this->record, self::SET);
        $openSsl = new FormatVerifier($this->db, FormatVerifier::keyIn($this->site->keyFile()));
        [$row] = $this->db->run('SELECT * FROM wp_tallystick_vault');
        self::assertSame(self::SET, $openSsl->openSet($row));

        $this->db->run(
            'UPDATE wp_tallystick_vault SET ciphertext = 0x'
                . bin2hex($openSsl->sealSet($row, ['label' => 'From PHP', 'password' => 'pä'])),
        );
        self::assertSame([['From PHP', 'pä']], self::pluck($this->reveal($this->record)->json(), 'label', 'password'));
    }

    public function testAMovedOrAlteredCiphertextIsRefusedAndCanBeRemoved(): void
    {
        $other = $this->own();
        $this->keep($this->record, self::SET);
        $dump = $this->db->run(
            'SELECT HEX(ciphertext) AS ciphertext, HEX(set_id) AS set_id FROM wp_tallystick_vault',
        )[0];
        $flipped = hex2bin($dump['ciphertext']);
        $flipped[40] = chr(ord($flipped[40]) ^ 1);
        $forgeries = [
            [$other, "record_id = {$other}"],
            [$this->id, "set_id = REPEAT('x', 16)"],
            [$this->id, 'ciphertext = 0x' . bin2hex($flipped)],
        ];
        foreach ($forgeries as [$id, $change]) {
            $this->db->run(
                "UPDATE wp_tallystick_vault SET record_id = {$this->id}, set_id = 0x{$dump['set_id']}; UPDATE wp_tallystick_vault SET {$change}",
            );
            $refusal = $this->reveal("assets/{$id}");
            self::assertSame(
                [409, 'tallystick_vault_unreadable'],
                [$refusal->status, $refusal->json()['code']],
                $change,
            );
        }
        self::assertSame([], $this->entries('--action=vault_access'));

        $set = explode(' ', $refusal->json()['message'])[2];
        self::assertSame(
            200,
            $this->api(
                'editor',
                "DELETE {$this->record}/vault/credentials/{$set}",
                null,
                $this->unlock('editor', $this->record),
            )->status,
        );
        self::assertSame([], $this->reveal($this->record)->json());
    }

    public function testAnotherSiteWithTheSameKeyRefusesASetUntilItsOwnerReclaimsIt(): void
    {
        $this->keep($this->record, self::SET);
        $this->db->run('DROP TABLE IF EXISTS elsewhere; CREATE TABLE elsewhere SELECT * FROM wp_tallystick_vault');
        $this->site->reset();
        self::assertSame([], $this->reveal($this->record)->json());

        $this->db->run(
            'INSERT INTO wp_tallystick_vault SELECT * FROM elsewhere; UPDATE wp_tallystick_vault SET site_id = (SELECT chain_id FROM wp_tallystick_head)',
        );
        self::assertSame(409, $this->reveal($this->record)->status);
        $this->db->run('REPLACE INTO wp_tallystick_vault SELECT * FROM elsewhere');
        self::assertStringContainsString(
            "belongs to another site's log",
            $this->reveal($this->record)->json()['message'],
        );

        $this->site->wp('tallystick', 'vault', 'reclaim')->succeeded();
        self::assertSame([self::SET['password']], array_column($this->reveal($this->record)->json(), 'password'));
    }

    public function testFiftyParallelGuessesGetFiveTries(): void
    {
        $pin = $this->pin('technician', $this->record);
        $guesses = array_map(
            fn($n) => [
                'technician',
                "{$this->record}/vault/unlock",
                ['pin' => sprintf('%06d', ((int) $pin + $n) % 1_000_000)],
            ],
            range(1, 50),
        );

        self::assertSame(array_fill(0, 50, 403), $this->inParallel($guesses));
        self::assertSame(
            ['wrong' => 5, 'too_many_tries' => 45],
            array_count_values(array_column(
                array_column($this->entries('--action=vault_pin_failed'), 'metadata'),
                'reason',
            )),
        );
        self::assertSame(403, $this->api('technician', "POST {$this->record}/vault/unlock", ['pin' => $pin])->status);
    }

    public function testAPinWorksOnceForItsUserAndRecord(): void
    {
        $other = "assets/{$this->own()}";
        $replaced = $this->pin('editor', $this->record);
        array_map($this->pin(...), ['technician', 'editor'], [$this->record, $other]);
        $pin = $this->pin('editor', $this->record);
        $try = fn(string $role, string $record, string $guess) => $this->api($role, "POST {$record}/vault/unlock", [
            'pin' => $guess,
        ])->status;

        self::assertSame([403, 403, 403], [
            $try('technician', $this->record, $pin),
            $try('editor', $other, $pin),
            $try('editor', $this->record, $replaced),
        ]);
        self::assertSame(
            [200 => 1, 403 => 7],
            array_replace(
                [200 => 0],
                array_count_values($this->inParallel(array_fill(0, 8, [
                    'editor',
                    "{$this->record}/vault/unlock",
                    ['pin' => $pin],
                ]))),
            ),
        );
    }

    public function testATokenWorksOnlyForItsUserAndRecordAndWhileTheRightLasts(): void
    {
        $other = $this->own();
        $token = $this->unlock('technician', $this->record);
        $this->unlock('technician', "assets/{$other}");
        $this->unlock('editor', $this->record);
        // Not even with its hash copied to their rows.
        $this->db->run(
            "UPDATE wp_tallystick_unlocks u JOIN wp_tallystick_unlocks mine ON mine.user_id = {$this->users['technician']} AND mine.record_id = {$this->id}
            SET u.token_mac = mine.token_mac, u.token_expires = mine.token_expires",
        );
        $open = fn(string $role, int $id, ?string $key) => $this->api(
            $role,
            "GET assets/{$id}/vault",
            null,
            $key,
        )->status;

        self::assertSame([200, 403, 403, 403], [
            $open('technician', $this->id, $token),
            $open('editor', $this->id, $token),
            $open('technician', $other, $token),
            $open('technician', $this->id, null),
        ]);
        $this->api('editor', "PATCH {$this->record}", ['assigned_to' => 1]);
        self::assertSame(404, $open('technician', $this->id, $token));
        self::assertSame(
            'rest_forbidden',
            $this->site->web(
                "wp_set_current_user({$this->users['technician']}); return vault_decrypt({$this->id}, '{$token}')->get_error_code();",
            ),
        );
    }

    public function testPinsAndTokensExpireAndCannotBeProlongedInTheDatabase(): void
    {
        $this->site->configure(['TALLYSTICK_PIN_SECONDS' => 99_999, 'TALLYSTICK_TOKEN_SECONDS' => 1]);
        self::assertSame(['expires_in' => 900], $this->api('editor', "POST {$this->record}/vault/pin")->json());
        $token = $this->unlock('editor', $this->record);
        $this->site->configure(['TALLYSTICK_PIN_SECONDS' => 1]);
        $pin = $this->pin('editor', $this->record);
        sleep(2);
        $both = fn() => [
            $this->api('editor', "GET {$this->record}/vault", null, $token)->status,
            $this->api('editor', "POST {$this->record}/vault/unlock", ['pin' => $pin])->status,
        ];

        self::assertSame([403, 403], $both());
        $this->db->run(
            'UPDATE wp_tallystick_unlocks SET pin_expires = pin_expires + 999, token_expires = token_expires + 999',
        );
        self::assertSame([403, 403], $both());
        self::assertSame(
            ['expired', 'wrong'],
            array_column(array_column($this->entries('--action=vault_pin_failed'), 'metadata'), 'reason'),
        );
    }

    public function testPinRequestsAreLimitedUnlessThePinsAreUsed(): void
    {
        array_map(fn() => $this->unlock('editor', $this->record), range(1, 7));
        $ask = fn(string $record, int $times) => array_map(
            fn() => $this->api('editor', "POST {$record}/vault/pin")->status,
            range(1, $times),
        );

        self::assertSame([200, 200, 200, 200, 200, 429], $ask($this->record, 6));
        array_map(fn() => $ask("assets/{$this->own()}", 5), [1, 2]);
        self::assertSame([429], $ask("assets/{$this->own()}", 1));
        self::assertCount(22, $this->site->mail());
        self::assertSame(200, $this->api('technician', "POST {$this->record}/vault/pin")->status);
    }

    public function testAPinThatCannotBeMailedIsAnError(): void
    {
        $this->site->plugin("add_filter('pre_wp_mail', '__return_false', 99);");

        self::assertSame(
            'tallystick_mail_failed',
            $this->api('editor', "POST {$this->record}/vault/pin")->json()['code'],
        );
    }

    public function testNothingIsRevealedOrChangedWithoutItsEntry(): void
    {
        $set = $this->keep($this->record, self::SET);
        $token = $this->unlock('editor', $this->record);
        $stored = $this->db->run('SELECT * FROM wp_tallystick_vault');
        $this->db->run(
            "CREATE TRIGGER refuse BEFORE INSERT ON wp_tallystick_ledger FOR EACH ROW SIGNAL SQLSTATE '45000'",
        );
        $answers = [
            $this->api('editor', "GET {$this->record}/vault", null, $token),
            $this->api('editor', "DELETE {$this->record}/vault/credentials/{$set}", null, $token),
        ];
        $this->db->run('DROP TRIGGER refuse');
        $this->cutCoreOff();
        $answers[] = $this->api('editor', "GET {$this->record}/vault", null, $token);

        self::assertSame([503, 503, 503], array_column($answers, 'status'));
        self::assertStringNotContainsString(
            'MARKER',
            implode('', array_column($answers, 'body')) . $this->site->errorLog(),
        );
        self::assertSame($stored, $this->db->run('SELECT * FROM wp_tallystick_vault'));
    }

    public function testPeopleWhoEditAtOnceLoseNothing(): void
    {
        $sets = array_map(fn($n) => $this->keep($this->record, ['label' => "Set {$n}"]), range(0, 5));
        $tokens = [
            'editor' => $this->unlock('editor', $this->record),
            'administrator' => $this->unlock('administrator', $this->record),
        ];
        $edits = [];
        foreach ($sets as $n => $set) {
            $edits[] = [
                'editor',
                "{$this->record}/vault/credentials/{$set}",
                ['password' => "p{$n}"],
                $tokens['editor'],
            ];
            $edits[] = [
                'administrator',
                "{$this->record}/vault/credentials/{$set}",
                ['username' => "u{$n}"],
                $tokens['administrator'],
            ];
        }

        self::assertSame(array_fill(0, 12, 200), $this->inParallel($edits));
        self::assertSame(
            array_map(static fn($n) => ["u{$n}", "p{$n}"], range(0, 5)),
            self::pluck($this->reveal($this->record)->json(), 'username', 'password'),
        );
    }

    public function testBadCredentialsAreRefusedByName(): void
    {
        $token = $this->unlock('editor', $this->record);
        foreach ([
            'label' => '',
            'password' => str_repeat('x', 65_536),
            'notes' => ['list'],
            'pasword' => 'MARKER',
        ] as $field => $value) {
            $refusal = $this->api(
                'editor',
                "POST {$this->record}/vault/credentials",
                [$field => $value] + ['label' => 'Console'],
                $token,
            );
            self::assertSame([400, [$field]], [$refusal->status, array_keys($refusal->json()['data']['params'])]);
            self::assertStringNotContainsString('MARKER', $refusal->body);
        }
        self::assertSame([], $this->db->run('SELECT id FROM wp_tallystick_vault'));
    }

    public function testTheCoreLeavesNoSecretInItsMemory(): void
    {
        $marker = bin2hex(random_bytes(16));
        $this->keep($this->record, ['label' => 'Console', 'notes' => str_repeat("\"{$marker}\n", 500)]);
        $token = $this->unlock('editor', $this->record);
        // The core allocates on the C heap, PHP elsewhere. A plain log call shows that the search can find.
        $isOnHeap = fn(string $code) => $this->site->cli(
            "\$marker = strrev('"
            . strrev($marker)
            . "'); {$code}"
            . Site::CORE_PROCESS
            . "
            preg_match('/^(\\w+)-(\\w+) .*\\[heap\\]/m', file_get_contents(\"/proc/\$core/maps\"), \$heap);
            return str_contains(file_get_contents(\"/proc/\$core/mem\", false, null, hexdec(\$heap[1]), hexdec(\$heap[2]) - hexdec(\$heap[1])), \$marker);",
            '--user=demo-editor',
        );

        self::assertFalse($isOnHeap(
            "str_contains(vault_decrypt({$this->id}, '{$token}')[0]['notes'], \$marker) or exit(1);",
        ));
        self::assertTrue($isOnHeap(
            "tallystick_log(['action' => 'control', 'new_value' => str_repeat(\$marker, 500)]); tallystick_flush();",
        ));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class ValuesTest extends SiteTestCase
{
    public function testBytesThatAreNotTextAreKept(): void
    {
        $id = $this->make('asset');
        $this->site->web("track_asset_activity({$id}, 'field_change', \"bad\\xFFname\", \"A\\0B\", \"A\\0B\\xFF\");
            update_post_meta({$id}, 'with_nul', \"A\\0B\");
            track_asset_activity({$id}, 'field_change', 'nested', null, [\"k\\xFF\" => [\"A\\0B\\xFF\"], '\$bytes' => 1, 'odd' => INF]);");

        [$bytes, $nul, $nested] = $this->entries('--family=field');
        self::assertSame(['bad\xFFname', "A\0B", ['new_form' => 'base64', 'reported' => true]], [
            $bytes['field_name'],
            $bytes['old_value'],
            $bytes['details'],
        ]);
        self::assertSame("A\0B\xFF", base64_decode($bytes['new_value'], true));
        self::assertSame("A\0B", $nul['new_value']);
        self::assertSame(
            ['$bytes:a/8=' => [['$bytes' => 'QQBC/w==']], '$$bytes' => 1, 'odd' => 'INF'],
            json_decode($nested['new_value'], true),
        );
        $this->assertIntact();
    }

    public function testBytesInMetaOfALatin1SiteAreKept(): void
    {
        $id = $this->make('asset');
        $this->site->configure(['DB_CHARSET' => 'latin1']);
        self::assertTrue($this->site->web(
            "add_filter('pre_get_col_charset', fn() => 'latin1'); add_filter('pre_get_table_charset', fn() => 'latin1');
            return update_post_meta({$id}, 'blob', \"A\\0B\\xFF\") > 0;",
        ));

        self::assertSame([['field_change', 'blob', null, 'QQBC/w==']], $this->changes($id));
    }

    public function testArraysAreJsonAndNoObjectIsMadeFromStoredData(): void
    {
        $id = $this->make('asset', ['gadget' => 'x']);
        $stored = 'a:2:{i:0;O:11:"Gone_Widget":1:{s:4:"size";i:3;}i:1;O:8:"Tripwire":0:{}}';
        $this->db->run("UPDATE wp_postmeta SET meta_value = '{$stored}' WHERE post_id = {$id}");
        $this->site->plugin('class Tripwire { function __wakeup() { update_option("portal_woke", 1); } }');
        $this->site->web(
            "delete_post_meta({$id}, 'gadget'); update_post_meta({$id}, 'plan', ['a' => ['b' => [1, 2.5, true, null]], 'é' => '/']);",
        );

        self::assertSame(
            [
                ['field_change', 'gadget', '[{"$class":"Gone_Widget","size":3},{"$class":"Tripwire"}]', null],
                ['field_change', 'plan',   null,                                                        '{"a":{"b":[1,2.5,true,null]},"é":"/"}'],
            ],
            $this->changes($id),
        );
        self::assertSame([], $this->db->run("SELECT 1 FROM wp_options WHERE option_name = 'portal_woke'"));
    }

    public function testValuesPastTheLimitsAreMarkedAndTheEntryIsKept(): void
    {
        $this->db->allowLargeValues();
        $id = $this->make('asset');
        $this->site->cli("\$deep = 'core'; for (\$level = 0; \$level < 300; \$level++) { \$deep = [\$deep]; }
            update_post_meta({$id}, 'deep', \$deep);
            \$loop = new stdClass(); \$loop->self = \$loop;
            track_asset_activity({$id}, 'field_change', 'loop', null, \$loop);
            \$knot = []; \$knot[0] = &\$knot; \$knot[1] = &\$knot;
            track_asset_activity({$id}, 'field_change', 'knot', null, \$knot);
            update_post_meta({$id}, 'long', str_repeat('é', 5 << 20));
            update_post_meta({$id}, 'wide', range(1, 500001));");
        // A busy machine may need longer for this much than a save or a read waits.
        $this->site->tallystick('flush');

        $values = array_column($this->entries('--family=field'), 'new_value', 'field_name');
        self::assertSame(['deep', 'loop', 'knot', 'long', 'wide'], array_keys($values));
        self::assertStringStartsWith(str_repeat('[', 100) . '{"$cut":{"bytes":', $values['deep']);
        self::assertSame('{"self":{"$class":"stdClass"}}', $values['loop']);
        self::assertTrue($values['long'] === str_repeat('é', 4 << 20) . self::mark(str_repeat('é', 5 << 20)));
        self::assertSame(self::mark(serialize(range(1, 500_001))), $values['wide']);
        $this->assertIntact();
    }

    public function testAnArrayThatFillsPhpsMemoryDoesNotBreakItsSave(): void
    {
        $id = $this->make('asset');
        $length = $this->site->web(
            "\$rows = array_map(fn(\$n) => ['a' => \$n, 'b' => \"row \$n\", 'c' => 'x'], range(1, 50000));
            update_post_meta({$id}, 'rows', \$rows);
            return strlen(serialize(\$rows));",
        );

        self::assertSame(
            ["{$length}"],
            $this->db->column("SELECT LENGTH(new_value) FROM wp_asset_activity_log WHERE field_name = 'rows'"),
        );
    }

    public function testABodyTooLargeForThePacketIsCutWithLengthAndDigest(): void
    {
        $this->db->restart('--max-allowed-packet=1M');
        try {
            [$old, $new] = [str_repeat('a', 700_000), str_repeat('b', 700_000)];
            $id = $this->make('asset', [], ['post_content' => $old]);
            $agent = str_repeat('Agent/1 ', 250) . '.';
            $this->site->web("wp_update_post(['ID' => {$id}, 'post_content' => str_repeat('b', 700000)]);", [
                "User-Agent: {$agent}",
            ]);

            [$entry] = $this->entries('--family=field');
            self::assertSame($agent, $entry['user_agent']);
            self::assertTrue($entry['new_value'] === $new);
            self::assertStringEndsWith('aaa' . self::mark($old), $entry['old_value']);
            self::assertSame(['bytes' => 700_000, 'sha256' => hash('sha256', $old)], $entry['details']['old_cut']);
            $this->assertIntact();
        } finally {
            $this->db->restart();
        }
    }

    public function testAUserAgentPastTheLimitIsMarked(): void
    {
        $agent = str_repeat('x', 6000);
        $this->site->web("tallystick_log(['action' => 'visit']);", ["User-Agent: {$agent}"]);

        self::assertStringEndsWith('xxx' . self::mark($agent), $this->entries()[0]['user_agent']);
    }

    public function testSecretsReachNoTableJournalOutputOrLog(): void
    {
        $this->setting('redacted_keys', 'door_*');
        $id = $this->make(
            'asset',
            ['admin_password' => 'MARKER-1', '_vault_credentials' => 'MARKER-2'],
            ['post_password' => 'MARKER-3'],
        );
        $plan = $this->make('subscription', ['_subscription_details' => ['gateway' => ['apiKey' => 'MARKER-4']]]);
        $this->cutCoreOff();
        $this->site->wp('post', 'meta', 'update', "{$id}", 'admin_password', 'MARKER-5')->succeeded();
        $this->site->web("update_post_meta({$id}, '_vault_credentials', 'MARKER-6');
            update_post_meta({$id}, 'door_code', 'MARKER-7');
            update_post_meta({$id}, 'urls', ['https://root:MARKER-8@router.example.test/']);
            wp_update_post(['ID' => {$id}, 'post_password' => 'MARKER-9']);
            update_post_meta({$plan}, '_subscription_details', ['gateway' => ['apiKey' => 'MARKER-10']]);
            tallystick_log(['action' => 'sync', 'metadata' => ['token' => 'MARKER-11']]);
            tallystick_audit_update('licence', 1, ['licence_key' => 'MARKER-12'], ['licence_key' => 'MARKER-13']);
            wp_delete_post({$plan}, true);");
        $reader = new FormatVerifier($this->db, FormatVerifier::keyIn($this->site->keyFile()));
        $journaled = json_encode(array_map($reader->readJournal(...), $this->site->journals()));
        $this->site->configure([]);

        $entries = $this->entries();
        self::assertCount(11, $entries);
        self::assertSame(
            [['admin_password', '[redacted]', '[redacted]', 'WP-CLI changed Admin Password']],
            self::pluck([$entries[2]], 'field_name', 'old_value', 'new_value', 'event'),
        );
        self::assertSame('A visitor changed Subscription Details: edited gateway.apiKey', $entries[7]['event']);
        self::assertStringContainsString('door_code', $journaled);
        self::assertDoesNotMatchRegularExpression(
            '/MARKER|in-the-query/',
            $journaled . json_encode($entries) . $this->db->dumpLog() . $this->site->errorLog(),
        );
    }

    public function testIgnoredKeysAreLeftOutOfChangesAndSnapshots(): void
    {
        $this->setting('ignored_keys', 'last_ping*');
        $id = $this->make('asset', ['last_ping_at' => '1', 'status' => 'Active']);
        $this->site->web("update_post_meta({$id}, 'last_ping_at', '2');");

        self::assertSame(
            [['status' => 'Active']],
            array_map(static fn($entry) => json_decode($entry['new_value'], true)['fields'], $this->entries()),
        );
    }

    private static function mark(string $whole): string
    {
        return sprintf('… [cut: %d bytes, sha256 %s]', strlen($whole), hash('sha256', $whole));
    }
}

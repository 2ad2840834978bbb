<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class PhpFunctionsTest extends SiteTestCase
{
    public function testActivityIsTrackedUnderBothNames(): void
    {
        $asset = $this->make('asset');
        $results = $this->site->web("return [
            track_asset_activity('{$asset}', 'field_change', 'assigned_to', null, 1),
            Tallystick\\track_asset_activity(asset_id: {$asset}, action: 'file_uploaded', file_name: 'rack.jpg'),
            track_asset_activity({$asset}, 'field_change', 'rack', '5', 5),
            track_location_activity(77, 'vault_credential_added', 'Router'),
            Tallystick\\track_location_activity(77, 'inspected', old: ['ok' => false], new: ['ok' => true]),
        ];");

        self::assertSame(array_fill(0, 5, true), $results);
        self::assertSame(
            [
                ['asset',    $asset, 'field',  'assigned_to', null,           '1',           null],
                ['asset',    $asset, 'file',   null,          null,           null,          'rack.jpg'],
                ['location', 77,     'vault',  'Router',      null,           null,          null],
                ['location', 77,     'custom', null,          '{"ok":false}', '{"ok":true}', null],
            ],
            self::pluck(
                $this->entries('--not-action=created'),
                'log',
                'object_id',
                'family',
                'field_name',
                'old_value',
                'new_value',
                'file_name',
            ),
        );
    }

    public function testAThemesOwnFunctionWins(): void
    {
        $this->site->plugin(
            "add_action('setup_theme', function () { function track_asset_activity() { return 'theme'; } });",
        );

        self::assertSame(
            ['theme', true],
            $this->site->web("return [track_asset_activity(), Tallystick\\track_asset_activity(5, 'inspected')];"),
        );
    }

    public function testAnOperationalEventKeepsAllItsParts(): void
    {
        $this->site->web("do_action('tallystick_log', [
            'action' => 'licence.activate', 'object_type' => 'licence', 'object_id' => 'LIC-7', 'outcome' => 'failure',
            'scope' => 'acme-pro', 'origin' => 'https://shop.example.test', 'metadata' => ['reason' => 'seats'], 'seats' => 3,
        ]);");

        self::assertSame(
            [[
                'site',
                'licence',
                'LIC-7',
                'failure',
                'https://shop.example.test',
                ['reason' => 'seats', 'seats' => 3],
                'A visitor tried licence.activate, which failed',
            ]],
            self::pluck(
                $this->entries('--scope=acme-pro', '--object=LIC-7'),
                'log',
                'object_type',
                'object_id',
                'outcome',
                'origin',
                'metadata',
                'event',
            ),
        );
        $this->assertIntact();
    }

    public function testRowsOfAPluginsOwnTable(): void
    {
        $this->site->web("tallystick_audit_insert('invoice', 9, ['total' => 10, 'note' => 'x']);
            tallystick_audit_update('invoice', 9, (object) ['total' => '10', 'note' => 'x', 'paid' => '0'], ['total' => 10, 'paid' => 1, 'due' => 'May']);
            tallystick_audit_delete('invoice', 9, ['total' => 10]);");

        self::assertSame(
            [
                ['created',      null,   null,           '{"total":10,"note":"x"}'],
                ['field_change', 'note', 'x',            null],
                ['field_change', 'paid', '0',            '1'],
                ['field_change', 'due',  null,           'May'],
                ['deleted',      null,   '{"total":10}', null],
            ],
            self::pluck(
                $this->entries('--type=invoice', '--object=9'),
                'action',
                'field_name',
                'old_value',
                'new_value',
            ),
        );
    }

    public function testBadInputIsRefusedByNameAndCostsNothingElse(): void
    {
        $refusals = [
            "track_asset_activity('abc', 'created')" => 'asset_id must be a post id',
            'track_asset_activity(5, null)' => 'action must not be empty',
            "track_location_activity(5, str_repeat('a', 51))" => 'action is 51 characters long; the location log takes 50',
            "track_asset_activity(5, 'x', ['list'])" => 'a name must be a string or a number',
            "tallystick_log('text')" => 'An entry must be an array',
            "tallystick_log(['action' => 'x', 'outcome' => 'maybe'])" => 'expected `success` or `failure`',
            "tallystick_audit_update('invoice', 1, 'text', [])" => 'before must be an array',
        ];
        $calls = implode(', ', array_keys($refusals));
        $errors = $this->site->web("tallystick_log(['action' => 'before']);
            \$errors = array_map(fn(\$error) => \$error->get_error_code() . ': ' . \$error->get_error_message(), [{$calls}]);
            tallystick_log(['action' => 'after']);
            return \$errors;");

        foreach (array_values($refusals) as $index => $cause) {
            self::assertStringMatchesFormat("tallystick_invalid: %S{$cause}%S", $errors[$index]);
            self::assertStringContainsString($cause, $this->site->errorLog());
        }
        self::assertSame(['before', 'after'], array_column($this->entries(), 'action'));
    }

    public function testFlushSealsAtOnce(): void
    {
        $this->make('asset');

        self::assertSame(
            ['0', true, '1'],
            $this->site->web("tallystick_log(['action' => 'now']);
            \$count = fn() => \$wpdb->get_var('SELECT COUNT(*) FROM wp_audit_logs');
            return [\$count(), tallystick_flush(), \$count()];"),
        );
    }

    public function testLoggingLeavesTheCallersInsertIdAlone(): void
    {
        self::assertTrue($this->site->web("\$wpdb->insert('wp_commentmeta', ['meta_key' => 'x']);
            \$id = \$wpdb->insert_id;
            tallystick_audit_insert('note', \$id, ['key' => 'x']);
            return \$id === \$wpdb->insert_id;"));
    }

    public function testEventsDuringShutdownAreSealed(): void
    {
        $this->site->request(
            "add_action('shutdown', fn() => tallystick_log(['action' => 'hook']), PHP_INT_MAX);
            \$GLOBALS['late'] = new class { function __destruct() { tallystick_log(['action' => 'destructor']); } };",
        );
        $this->site->request(
            "register_shutdown_function(fn() => exit); tallystick_log(['action' => 'before an exit']);",
        );

        self::assertSame(
            ['hook', 'destructor', 'before an exit'],
            $this->db->column('SELECT action FROM wp_audit_logs ORDER BY log_id'),
        );
    }
}

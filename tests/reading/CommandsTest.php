<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class CommandsTest extends SiteTestCase
{
    public function testEachFilterAndItsNegation(): void
    {
        $this->site->cli("track_asset_activity(5, 'field_change', 'status', 'Active', 'Größe 100%');
            track_location_activity(5, 'file_uploaded', null, null, null, 'floor_plan.pdf');
            wp_set_current_user(1);
            tallystick_log(['action' => 'licence.activate', 'object_type' => 'licence', 'object_id' => 6, 'scope' => 'pro', 'outcome' => 'failure']);
            tallystick_log(['action' => 'ping', 'metadata' => ['note' => '🚚']]);");
        $matches = [
            'log=asset' => [1],
            'log=location,site' => [2, 3, 4],
            'type=licence' => [3],
            'object=5' => [1, 2],
            'actor=admin' => [3, 4],
            'actor=0' => [1, 2],
            'action=ping' => [4],
            'family=file' => [2],
            'outcome=failure' => [3],
            'scope=pro' => [3],
            'search=GRÖßE' => [1],
            'search=%' => [1],
            'search=r_p' => [2],
            'search=🚚' => [4],
            'search=admin@' => [3, 4],
            "search=' OR '1'='1" => [],
        ];

        foreach ($matches as $filter => $expected) {
            self::assertSame($expected, array_column($this->entries("--{$filter}"), 'seq'), $filter);
            self::assertSame(
                array_values(array_diff([1, 2, 3, 4], $expected)),
                array_column($this->entries("--not-{$filter}"), 'seq'),
                "not-{$filter}",
            );
        }
        self::assertSame(
            '1',
            $this->site->wp('tallystick', 'list', '--object=5', '--not-log=asset', '--format=count')->succeeded(),
        );
    }

    public function testDatesAreWholeDaysInTheSitesZone(): void
    {
        $this->site->wp('tallystick', 'status')->succeeded();
        $this->db->run(
            "INSERT INTO wp_audit_logs (action, timestamp) VALUES
            ('before', '2025-02-28 14:59:59'), ('first', '2025-02-28 15:00:00'), ('last', '2025-03-01 14:59:59'), ('after', '2025-03-01 15:00:00')",
        );
        $this->site->wp('tallystick', 'adopt', '--timezone=UTC')->succeeded();
        $this->site->plugin("add_filter('pre_option_timezone_string', fn() => 'Asia/Tokyo');");

        self::assertSame(
            [
                ['first', '2025-03-01 00:00:00'],
                ['last',  '2025-03-01 23:59:59'],
            ],
            self::pluck($this->entries('--since=2025-03-01', '--until=2025-03-01'), 'action', 'time'),
        );
    }

    public function testBadOptionsAreRefusedByName(): void
    {
        $refusals = [
            'Log must be one of asset, location, site, not "assets"' => ['list', '--log=assets'],
            'Since must be a date in the form YYYY-MM-DD, not "2025-02-30"' => ['list', '--since=2025-02-30'],
            'Since is later than until' => ['list', '--since=2025-03-02', '--until=2025-03-01'],
            '--limit must be a whole number' => ['list', '--limit=-1'],
            '--object needs a value' => ['list', '--object='],
            "Invalid value specified for 'order'" => ['list', '--order=sideways'],
            'There is no entry 99' => ['show', '99'],
            "Give the entry's number" => ['show', 'abc'],
        ];
        foreach ($refusals as $message => $arguments) {
            $process = $this->site->wp('tallystick', ...$arguments);
            self::assertSame([1, ''], [$process->exitCode, $process->output], $message);
            self::assertStringContainsString($message, $process->errors);
        }
    }

    public function testLoggedTextStaysTextInEveryFormat(): void
    {
        $text = "=cmd() <b>\\\"x\"</b>\e[2J\nforged: line";
        $this->site->cli(
            "track_asset_activity(5, 'field_change', 'status', 'Active', " . var_export($text, true) . ');',
        );
        $list = fn(string ...$options) => $this->site->wp('tallystick', 'list', ...$options)->succeeded();

        self::assertStringMatchesFormat(
            "seq\ttime\trecord\tevent\n1\t%s\t%Sasset #5%S\tWP-CLI changed Status from Active to =cmd() <b>\\\"x\"</b>\\033[2J forged: line",
            $list(),
        );
        self::assertSame(
            ['1', "'{$text}"],
            str_getcsv(explode("\n", $list('--format=csv', '--fields=seq,new_value'), 2)[1], escape: ''),
        );
        self::assertSame(
            "---\n- seq: 1\n  new_value: " . json_encode($text, JSON_UNESCAPED_SLASHES),
            $list('--format=yaml', '--fields=seq,new_value'),
        );
        self::assertStringContainsString('\033[2J\nforged', $this->site->wp('tallystick', 'show', '1')->succeeded());
    }

    public function testJsonIsNewestFirstWithTheDocumentedKeys(): void
    {
        $this->site->cli(
            "for (\$n = 1; \$n <= 60; \$n++) { track_asset_activity(5, 'field_change', 'count', null, \$n); }",
        );
        $list = fn(string ...$options) => json_decode(
            $this->site->wp('tallystick', 'list', '--format=json', ...$options)->succeeded(),
            true,
        );

        self::assertSame(range(60, 11), array_column($list(), 'seq'));
        [$newest, $before] = $list('--limit=2');
        $keys = [
            'seq',
            'log',
            'object_type',
            'object_id',
            'user_id',
            'action',
            'field_name',
            'old_value',
            'new_value',
            'file_name',
        ];
        self::assertSame(
            [[60, 'asset', 'asset', 5, 0, 'field_change', 'count', null, '60', null]],
            self::pluck([$newest], ...$keys),
        );
        self::assertMatchesRegularExpression(
            '/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d [0-9a-f]{64}$/',
            "{$newest['timestamp']} {$newest['hash']}",
        );
        self::assertSame($before['hash'], $newest['prev_hash']);
        self::assertSame($newest, json_decode(
            $this->site->wp('tallystick', 'show', '60', '--format=json')->succeeded(),
            true,
        ));
        self::assertSame(
            [60, $newest['hash'], 60, 0],
            self::pluck([$this->siteStatus()], 'last_seq', 'head_hash', 'noted_seq', 'waiting_events')[0],
        );
    }

    public function testAnEmptyLog(): void
    {
        self::assertSame('No entries match.', $this->site->wp('tallystick', 'list')->succeeded());
        self::assertSame('[]', $this->site->wp('tallystick', 'list', '--format=json')->succeeded());
        self::assertSame('Success: The log is empty.', $this->site->wp('tallystick', 'verify')->succeeded());
    }

    public function testSettingsChangedFromTheCommandLineAreLogged(): void
    {
        $this->make('asset');
        $this->site->wp('option', 'update', 'tallystick_ignored_keys', 'status, condition')->succeeded();
        $this->site->wp('option', 'delete', 'tallystick_ignored_keys')->succeeded();

        self::assertSame(
            [
                ['[]',                     '["status","condition"]'],
                ['["status","condition"]', '[]'],
            ],
            self::pluck($this->entries('--action=setting_changed'), 'old_value', 'new_value'),
        );
    }

    public function testTheScreenFindsADaysEntriesThoughSomeWereSealedLate(): void
    {
        $log = static fn(
            string $action,
            int $count,
        ) => "for (\$n = 0; \$n < {$count}; \$n++) { tallystick_log(['action' => '{$action}']); }";
        foreach ([[3000, 3], [5000, 1], [3000, 0]] as [$recent, $old]) {
            $this->site->cli($log('recent', $recent));
            $this->site->daysAgo(10, 'eval', $log('old', $old));
        }
        $found = fn(string $day) => $this->site->cli(
            "\$request = new WP_REST_Request('GET', '/tallystick-screens/v1/rows');
            \$found = 0;
            do {
                \$request->set_query_params(array_filter(['since' => '{$day}', 'until' => '{$day}', 'cursor' => \$slice['next'] ?? null]));
                \$slice = rest_do_request(\$request)->get_data();
                \$found += substr_count(\$slice['html'], 'tallystick-line');
            } while (\$slice['next'] !== null);
            return \$found;",
            '--user=admin',
        );
        $day = $this->db->value("SELECT DATE(MIN(occurred_at)) FROM wp_tallystick_ledger WHERE action = 'old'");

        self::assertSame([4, 0], [$found($day), $found('2001-01-01')]);
    }
}

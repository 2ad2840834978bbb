<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class RestTest extends PortalTestCase
{
    public function testARecordIsCreatedReadAndSentBackUnchanged(): void
    {
        $location = $this->own('location', [], ['post_title' => 'Lab 2']);
        $category = $this->api('editor', 'POST /wp-json/wp/v2/asset-category', [
            'name' => 'R&D ' . uniqid(),
        ])->json()['id'];
        $fields = [
            'title' => 'Depot 🚚 "北"',
            'content' => 'C:\Temp',
            'status' => 'Pending',
            'condition' => 'New',
            'ip_address' => '2001:db8::1',
            'mac_address' => '0000.5e00.5301',
            'warranty_expiry' => '2027-02-28',
            'assigned_to' => $this->users['technician'],
            'location' => $location,
            'service_notes' => "<b>x</b>\\\nLine 2",
            'urls' => ['ssh://host'],
        ];
        $created = $this->api('editor', 'POST assets', $fields + ['categories' => [$category]]);
        $record = $created->json();

        self::assertSame([201, "{$this->site->url}/wp-json/tallystick/v1/assets/{$record['id']}"], [
            $created->status,
            $created->header('Location'),
        ]);
        self::assertEquals($fields, array_intersect_key($record, $fields));
        self::assertSame(['Lab 2', 'Demo technician', [$category], false], [
            $record['location_name'],
            $record['assigned_to_name'],
            array_column($record['categories'], 'id'),
            $record['archived'],
        ]);
        self::assertSame($record, $this->api('editor', "PUT assets/{$record['id']}", $record)->json());
        self::assertSame(
            [['created', 'demo-editor', 'rest', 201]],
            self::pluck($this->entries("--object={$record['id']}"), 'action', 'user_login', 'channel', 'status'),
        );

        $this->api('editor', "PATCH assets/{$record['id']}", [
            'condition' => null,
            'categories' => [],
            'service_notes' => 'a\\b',
        ]);
        self::assertSame(
            [
                ['condition',     null],
                ['service_notes', 'a\\b'],
                ['category',      null],
            ],
            self::pluck($this->entries('--family=field'), 'field_name', 'new_value'),
        );
    }

    public function testABadValueIsRefusedByNameAndChangesNothing(): void
    {
        $id = $this->own();
        $refusals = [
            'next_service_date' => 'soon',
            'status' => 'Broken',
            'assigned_to' => 999_999,
            'client' => $id,
            'urls' => ['javascript:alert(1)'],
            'colour' => 'red',
            'archived' => true,
        ];
        foreach ($refusals as $field => $value) {
            foreach (["PATCH assets/{$id}", 'POST assets'] as $request) {
                $error = $this->api('editor', $request, [
                    'title' => 'Renamed',
                    'condition' => 'Poor',
                    $field => $value,
                ])->json();
                self::assertSame(
                    ['rest_invalid_param', 400, [$field]],
                    [$error['code'], $error['data']['status'], array_keys($error['data']['params'])],
                    $field,
                );
                self::assertStringStartsWith("{$field} ", $error['message']);
            }
        }
        $error = $this->api('technician', "PATCH assets/{$id}", [
            'status' => 'Inactive',
            'ip_address' => '192.0.2.1',
        ])->json();

        self::assertSame(['rest_forbidden', 403, ['ip_address']], [
            $error['code'],
            $error['data']['status'],
            array_keys($error['data']['params']),
        ]);
        self::assertSame(['title'], array_keys($this->api('editor', 'POST assets', [
            'status' => 'Active',
        ])->json()['data']['params']));
        self::assertSame(
            400,
            (new Browser($this->site))->post("/wp-json/tallystick/v1/assets/{$id}", '{"status":"Inactive"}', [
                ...$this->authorization('editor'),
                'Content-Type: text/plain',
            ])->status,
        );
        self::assertSame(['created'], array_column($this->entries(), 'action'));
    }

    public function testTheListOfStatusesIsTheSitesToEdit(): void
    {
        $id = $this->own();
        $this->setting('statuses', 'Active, On loan');

        self::assertSame([200, 400], array_map(fn($status) => $this->api('technician', "PATCH assets/{$id}", [
            'status' => $status,
        ])->status, ['On loan', 'Pending']));
    }

    public function testAHundredRecordsTakeNoMoreStatementsThanTenAndTotalsCountWhatIsSeen(): void
    {
        $this->site->cli("for (\$n = 1; \$n <= 130; \$n++) {
            \$wpdb->insert('wp_users', ['user_login' => uniqid('demo'), 'display_name' => \"Demo \$n\"]);
            \$meta = ['primary_contact_user' => \$wpdb->insert_id, 'client' => \$n <= 110 ? {$this->ownClient} : {$this->otherClient}, 'assigned_to' => 900000 + \$n];
            \$meta['location'] = wp_insert_post(['post_type' => 'location', 'post_title' => \"Room \$n\"]);
            \$id = wp_insert_post(['post_type' => 'asset', 'post_status' => 'publish', 'post_title' => sprintf('Asset %03d', \$n), 'meta_input' => \$meta]);
            wp_set_object_terms(\$id, 'Group ' . \$n % 7, 'asset-category');
        }");
        // The first use of an application password is written down.
        $this->api('representative', 'GET assets');
        $statements = fn(int $size) => array_map(count(...), $this->db->statementsDuring(fn() => $this->api(
            'representative',
            "GET assets?per_page={$size}",
        )));
        self::assertSame($statements(10), $statements(100));

        $page = $this->api('representative', 'GET assets?per_page=100&page=2&order=desc');
        self::assertSame(['110', '2', 'Asset 010', 'Room 10', 'Demo 10'], [
            $page->header('X-WP-Total'),
            $page->header('X-WP-TotalPages'),
            ...self::pluck($page->json(), 'title', 'location_name', 'primary_contact_user_name')[0],
        ]);
        self::assertMatchesRegularExpression(
            '/^Link: <[^>]*per_page=100&page=1&order=desc>; rel="prev"/m',
            $page->headers,
        );
        self::assertSame(['130', '110', '0', '110'], [
            ...array_map(fn($role) => $this->api($role, 'GET assets')->header(
                'X-WP-Total',
            ), ['editor', 'client', 'technician']),
            $this->api('client', 'GET assets?page=99')->header('X-WP-Total'),
        ]);
    }

    public function testEntriesArePagedFilteredAndOrdered(): void
    {
        $id = $this->own('asset', [], ['post_title' => '<b>x</b>']);
        foreach (['technician' => 'Pending', 'editor' => 'Inactive', 'administrator' => 'Active'] as $role => $status) {
            $this->api($role, "PATCH assets/{$id}", ['status' => $status]);
        }
        $this->foreign();
        $numbers = fn(string $route, string $role = 'administrator') => array_column(
            $this->api($role, "GET {$route}")->json(),
            'seq',
        );

        self::assertSame(
            [[3, 2], [1, 2, 3], [2, 1], [4, 2]],
            array_map($numbers, [
                'entries?per_page=2&page=2',
                'entries?order=asc&per_page=3',
                'entries?after_seq=3',
                'entries?family=field&not_actor=demo-editor',
            ]),
        );
        self::assertSame('5', $this->api('administrator', 'GET entries?per_page=2')->header('X-WP-Total'));
        self::assertSame([4, 3, 2, 1], $numbers("assets/{$id}/history?object=0&log=site", 'editor'));
        self::assertSame([[2], []], [
            $numbers("assets/{$id}/history", 'technician'),
            $numbers("assets/{$id}/history?actor=demo-editor", 'technician'),
        ]);
        self::assertSame('A visitor created <b>x</b>', $this->api('administrator', 'GET entries/1')->json()['event']);
        foreach ([
            'entries?order=sideways' => 400,
            'assets?order=sideways' => 400,
            'entries?per_page=101' => 400,
            'entries?since=soon' => 400,
            'entries?log[]=x' => 400,
            'entries/99' => 404,
            "locations/{$id}" => 404,
        ] as $route => $status) {
            self::assertSame($status, $this->api('administrator', "GET {$route}")->json()['data']['status'], $route);
        }
    }

    public function testStatisticsCountDaysInTheSitesZone(): void
    {
        $this->site->wp('tallystick', 'status')->succeeded();
        $this->db->run(
            "INSERT INTO wp_audit_logs (user_id, username, action, object_type, timestamp) VALUES
            (1, 'admin', 'a', 'x', '2025-03-29 22:59:59'), (1, 'admin', 'a', 'x', '2025-03-29 23:00:00'), (NULL, NULL, 'b', 'x', '2025-03-30 21:59:59'), (1, 'admin', 'a', 'y', '2025-03-31 22:00:00')",
        );
        $this->site->wp('tallystick', 'adopt', '--timezone=UTC')->succeeded();
        $this->site->plugin("add_filter('pre_option_timezone_string', fn() => 'Europe/Berlin');");

        $stats = $this->api('administrator', 'GET stats?since=2025-03-30&until=2025-04-01')->json();
        $counts = static fn(string $list) => array_column($stats[$list], 'count', 'name');
        self::assertSame([
            3,
            ['2025-03-30' => 2, '2025-03-31' => 0, '2025-04-01' => 1],
            ['a' => 2, 'b' => 1],
            ['x' => 2, 'y' => 1],
        ], [$stats['total'], $counts('by_day'), $counts('by_action'), $counts('by_type')]);
        self::assertSame([['user_id' => 1, 'login' => 'admin', 'count' => 2]], $stats['top_users']);
        self::assertCount(7, $this->api('administrator', 'GET stats')->json()['by_day']);
        self::assertSame(400, $this->api('administrator', 'GET stats?since=2020-01-01')->status);
    }

    public function testVerificationGoesOnFromACursorThatCannotBeForged(): void
    {
        $this->own();
        $this->db->run("UPDATE wp_asset_activity_log SET new_value = 'forged'");
        $first = $this->api('administrator', 'POST verify', ['seconds' => 0])->json();
        self::assertNull($first['intact']);

        $forged =
            substr($first['cursor'], 0, 64)
            . base64_encode(str_replace(
                '"done":false',
                '"done":true',
                base64_decode(substr($first['cursor'], 64), true),
            ));
        self::assertSame(400, $this->api('administrator', 'POST verify', ['cursor' => $forged])->status);
        $last = $this->api('administrator', 'POST verify', ['cursor' => $first['cursor']])->json();
        self::assertSame([false, null, [['kind' => 'value_changed', 'seq' => 1]]], [
            $last['intact'],
            $last['cursor'],
            $last['findings'],
        ]);
    }

    public function testEveryRouteHasASchemaThatItsAnswersMeet(): void
    {
        $id = $this->own('asset', ['urls' => ['https://example.test']]);
        $this->keep("assets/{$id}", ['label' => 'Console']);
        $routes = array_diff_key($this->api('visitor', 'GET /wp-json/tallystick/v1?context=help')->json()['routes'], [
            '/tallystick/v1' => true,
        ]);
        self::assertCount(26, $routes);
        self::assertSame(
            [],
            array_keys(array_filter($routes, static fn($route) => ($route['schema']['properties'] ?? []) === [])),
        );

        $answers = [
            'assets' => $this->api('editor', "GET assets/{$id}")->json(),
            'entries' => $this->api('administrator', 'GET entries/1')->json(),
            'stats' => $this->api('administrator', 'GET stats')->json(),
            'verify' => $this->api('administrator', 'GET verify')->json(),
            'assets/(?P<id>\d+)/vault' => $this->reveal("assets/{$id}")->json()[0],
        ];
        foreach ($answers as $route => $answer) {
            $schema = $routes["/tallystick/v1/{$route}"]['schema'] + ['additionalProperties' => false];
            self::assertTrue(
                $this->site->web(
                    'return rest_validate_value_from_schema('
                    . var_export($answer, true)
                    . ', '
                    . var_export($schema, true)
                    . ');',
                ),
                $route,
            );
        }
    }

    public function testWithoutTheCoreRecordsStayClosedAndRoutesSayWhy(): void
    {
        $id = $this->own();
        $this->site->configure([
            'TALLYSTICK_LIBRARY' => '/absent/libtallystick.so',
            'TALLYSTICK_PROGRAM' => '/absent/tallystick',
        ]);

        self::assertSame([503, 401], [
            $this->api('technician', "GET assets/{$id}")->status,
            $this->api('visitor', "GET /wp-json/wp/v2/asset/{$id}")->status,
        ]);
        self::assertStringNotContainsString('/absent', $this->api('technician', 'GET assets')->body);
        self::assertStringContainsString('is missing or unreadable', $this->api('administrator', 'GET assets')->body);
        self::assertSame(
            200,
            $this->browser('editor')->get("/wp-admin/post.php?post={$id}&action=edit&classic=1")->status,
        );
    }
}

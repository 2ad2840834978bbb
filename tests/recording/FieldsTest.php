<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class FieldsTest extends SiteTestCase
{
    public function testALateHandlersChangeAdditionAndRemovalAreToldApart(): void
    {
        $id = $this->make('asset', ['status' => 'Active', 'condition' => 'Good']);
        $this->site->web("add_action('save_post', function (\$id) {
            update_post_meta(\$id, 'status', 'Inactive');
            add_post_meta(\$id, 'asset_type', 'Printer');
            delete_post_meta(\$id, 'condition');
        }, 999);
        wp_update_post(['ID' => {$id}]);");

        self::assertSame(
            [
                ['status',     'Active', 'Inactive'],
                ['asset_type', null,     'Printer'],
                ['condition',  'Good',   null],
            ],
            array_map(
                array_values(...),
                $this->db->run(
                    "SELECT field_name, old_value, new_value FROM wp_asset_activity_log WHERE action = 'field_change' ORDER BY id",
                ),
            ),
        );
        self::assertSame(
            [
                'A visitor changed Status from Active to Inactive',
                'A visitor set Asset Type to Printer',
                'A visitor removed Condition (was Good)',
            ],
            array_column($this->entries('--family=field'), 'event'),
        );
    }

    public function testEachChangeOfTermsIsOneRowThatSaysWhatCameAndWent(): void
    {
        $ticket = $this->make('support_ticket', [], ['tags_input' => ['network', 'urgent']]);
        $asset = $this->make('asset');
        $this->site->web("wp_set_current_user(1);
            wp_set_post_tags({$ticket}, ['network', 'printer']);
            wp_set_post_tags({$ticket}, ['printer', 'network']);
            wp_add_object_terms({$ticket}, 'R&D', 'post_tag');
            wp_remove_object_terms({$ticket}, 'network', 'post_tag');
            wp_set_object_terms({$asset}, 'Servers', 'asset-category');
            wp_delete_term(get_term_by('name', 'Servers', 'asset-category')->term_id, 'asset-category');");

        $entries = $this->entries('--family=field');
        self::assertSame(
            [
                ['post_tag', 'admin changed Tags: added printer, removed urgent'],
                ['post_tag', 'admin changed Tags: added R&D'],
                ['post_tag', 'admin changed Tags: removed network'],
                ['category', 'admin changed Category: added Servers'],
                ['category', 'admin changed Category: removed Servers'],
            ],
            self::pluck($entries, 'field_name', 'event'),
        );
        self::assertSame(
            ['["network","urgent"]', '["network","printer"]'],
            self::pluck($entries, 'old_value', 'new_value')[0],
        );
    }

    public function testReferencesKeepTheNamesTheyHad(): void
    {
        $shed = $this->make('location', [], ['post_title' => 'North Shed']);
        $lab = $this->make('location', [], ['post_title' => 'Lab 2']);
        $id = $this->make('asset', ['location' => $shed]);
        $this->site->cli("update_post_meta({$id}, 'location', {$lab});
            \$user = wp_insert_user(['user_login' => 'demo-tech-{$id}', 'user_pass' => 'x', 'display_name' => 'Demo Technician']);
            update_post_meta({$id}, 'assigned_to', \$user);
            wp_update_user(['ID' => \$user, 'display_name' => 'Someone Else']);
            wp_update_post(['ID' => {$shed}, 'post_title' => 'South Shed']);
            wp_delete_post({$lab}, true);");

        $entries = $this->entries("--object={$id}", '--family=field');
        self::assertSame(
            ['WP-CLI changed Location from North Shed to Lab 2', 'WP-CLI set Assigned To to Demo Technician'],
            array_column($entries, 'event'),
        );
        self::assertSame(["{$shed}", "{$lab}"], self::pluck($entries, 'old_value', 'new_value')[0]);
    }

    public function testTicketsAndSubscriptionsGoToTheSiteLog(): void
    {
        $ticket = $this->make('support_ticket', ['_ticket_status' => 'open']);
        $plan = $this->make('subscription', ['_subscription_details' => ['seats' => 5, 'tier' => 'Basic']]);
        $this->site->web("wp_set_current_user(1);
            update_post_meta({$ticket}, '_ticket_status', 'closed');
            wp_update_post(['ID' => {$ticket}, 'post_status' => 'private', 'post_content' => 'Solved']);
            update_post_meta({$plan}, '_subscription_details', ['seats' => 8, 'tier' => 'Basic']);");

        self::assertSame(
            [
                ['admin', 'support_ticket', 'field_change', '_ticket_status', 'open', 'closed'],
                ['admin', 'support_ticket', 'status_change', 'post_status', 'publish', 'private'],
                ['admin', 'support_ticket', 'field_change', 'content', '', 'Solved'],
                [
                    'admin',
                    'subscription',
                    'field_change',
                    '_subscription_details',
                    '{"seats":5,"tier":"Basic"}',
                    '{"seats":8,"tier":"Basic"}',
                ],
            ],
            array_map(array_values(...), $this->db->run(
                'SELECT username, object_type, action, field_name, old_value, new_value FROM wp_audit_logs a
                JOIN wp_users u ON u.ID = a.user_id AND u.user_login = a.username JOIN wp_posts p ON p.ID = a.object_id ORDER BY log_id',
            )),
        );
        self::assertSame(
            'admin changed Subscription Details: edited seats (5 → 8)',
            $this->entries("--object={$plan}")[1]['event'],
        );
    }

    public function testOtherTypesAreTrackedOnlyWhenChosen(): void
    {
        $this->make('page');
        $this->setting('tracked_types', 'page');
        $this->site->plugin(
            "add_filter('tallystick_tracked_types', fn(\$types) => [...array_diff(\$types, ['location']), 'client']);",
        );
        array_map($this->make(...), ['page', 'post', 'client', 'location']);

        self::assertSame([['site', 'page'], ['site', 'client']], self::pluck($this->entries(), 'log', 'object_type'));
    }

    public function testAPortalCanRemapAFieldToItsOwnKey(): void
    {
        $this->site->plugin("add_filter('tallystick_fields', function (\$fields) {
            \$fields['asset']['assigned_to']['key'] = '_cc_owner';
            \$fields['asset']['door'] = ['label' => 'Door Code', 'kind' => 'secret'];
            return \$fields;
        });");
        $id = $this->make('asset');
        $this->site->cli("update_post_meta({$id}, '_cc_owner', 1); update_post_meta({$id}, 'door', '4711');");

        self::assertSame(
            [
                ['1',          'WP-CLI set Assigned To to admin'],
                ['[redacted]', 'WP-CLI changed Door Code'],
            ],
            self::pluck($this->entries('--family=field'), 'new_value', 'event'),
        );
    }

    public function testEachRowOfARepeatedKeyIsFollowed(): void
    {
        $id = $this->make('asset');
        $this->site->web("add_post_meta({$id}, 'port', '80');
            \$row = add_post_meta({$id}, 'port', '443');
            update_post_meta({$id}, 'port', '8080', '80');
            update_metadata_by_mid('post', \$row, '443', 'tls_port');
            delete_post_meta_by_key('tls_port');
            delete_metadata('post', -1, 'port', '', true);");

        self::assertSame(
            [
                ['port',     null,   '80'],
                ['port',     null,   '443'],
                ['port',     '80',   '8080'],
                ['port',     '443',  null],
                ['tls_port', null,   '443'],
                ['tls_port', '443',  null],
                ['port',     '8080', null],
            ],
            array_map(static fn($change) => array_slice($change, 1), $this->changes($id)),
        );
    }

    public function testTheOldValueIsTheStoredOneWhenTheCacheIsStale(): void
    {
        $id = $this->make('asset', ['status' => 'Active', 'rack' => '5']);
        $behindTheCache =
            static fn(string $key) => "get_post_meta({$id}); \$wpdb->query(\"UPDATE wp_postmeta SET meta_value = 'Other' WHERE post_id = {$id} AND meta_key = '{$key}'\");";
        $this->site->web($behindTheCache('status') . "update_post_meta({$id}, 'status', 'Inactive');");
        $this->site->web($behindTheCache('rack') . "update_post_meta({$id}, 'rack', 5);");

        self::assertSame(
            [
                ['field_change', 'status', 'Other',     'Inactive'],
                ['field_change', 'rack',   '[unknown]', '5'],
            ],
            $this->changes($id),
        );
    }

    public function testAWriteThatFillsTheCacheNeedsNoQueryOfOursUnlessItsKeyHasATwin(): void
    {
        $id = $this->make('asset', ['status' => 'Active', 'RACK' => 'upper']);
        $this->db->run("INSERT INTO wp_postmeta (post_id, meta_key, meta_value) VALUES ({$id}, 'rack', 'lower')");
        $asked = fn(string $key) => count(preg_grep(
            '/^SELECT meta_id, post_id/',
            array_merge(...$this->db->statementsDuring(fn() => $this->site->web(
                "update_post_meta({$id}, '{$key}', 'new');",
            ))),
        ));

        self::assertSame([0, 1], [$asked('status'), $asked('rack')]);
        self::assertSame(
            ['Active', 'upper', 'lower'],
            array_values(array_filter(array_column($this->changes($id), 2))),
        );
    }

    public function testAcfDatesAndRepeaterRowsReadWell(): void
    {
        $id = $this->make('asset');
        $this->site->cli(
            "foreach (['warranty_expiry' => '20270228', '_warranty_expiry' => 'field_64f0a1b2c3d4e', 'urls_0_link' => 'https://example.test', 'urls' => 1] as \$key => \$value) {
            update_post_meta({$id}, \$key, \$value);
        }",
        );

        self::assertSame(
            [
                'WP-CLI set Warranty Expiry to 2027-02-28',
                'WP-CLI set Link in row 1 of URLs to https://example.test',
                'WP-CLI changed the number of rows in URLs from 0 to 1',
            ],
            array_column($this->entries('--family=field'), 'event'),
        );
    }

    public function testASaveInsideASaveIsLoggedInOrderAndOnce(): void
    {
        $id = $this->make('asset', [], ['post_title' => 'A']);
        $this->site->web(
            "add_action('edit_post_asset', fn(\$id, \$post) => \$post->post_title === 'B' and wp_update_post(['ID' => \$id, 'post_title' => 'C']), 10, 2);
            wp_update_post(['ID' => {$id}, 'post_title' => 'B']);",
        );
        $this->site->request(
            "add_action('publish_asset', fn() => no_such_function()); wp_update_post(['ID' => {$id}, 'post_title' => 'D']);",
        );

        self::assertSame(
            [['A', 'B'], ['B', 'C'], ['C', 'D']],
            self::pluck($this->entries('--family=field'), 'old_value', 'new_value'),
        );
    }

    public function testASaveFromAStaleCopyShowsWhatItUndid(): void
    {
        $id = $this->make('asset', [], ['post_title' => 'A']);
        $this->site->web(
            "get_post({$id}); \$wpdb->update('wp_posts', ['post_title' => 'Theirs', 'post_status' => 'private'], ['ID' => {$id}]);
            wp_update_post(['ID' => {$id}, 'post_content' => 'Text']);",
        );

        self::assertSame(
            [
                ['post_status', 'private', 'publish'],
                ['title',       'Theirs',  'A'],
                ['content',     '',        'Text'],
            ],
            self::pluck($this->entries('--family=field'), 'field_name', 'old_value', 'new_value'),
        );
    }

    public function testWhatOnlyLooksLikeHousekeepingIsLogged(): void
    {
        $id = $this->make('support_ticket', ['_archived' => '']);
        $this->site->web("update_post_meta({$id}, '_customer_email', 'field_ops@example.test');
            update_post_meta({$id}, '_archived', null);
            wp_update_post(['ID' => {$id}, 'post_status' => 'private', 'post_name' => 'other-{$id}', 'post_date_gmt' => '2020-01-01 00:00:00']);");

        self::assertSame(['_customer_email', 'post_status', 'slug', 'date'], array_column($this->changes($id), 1));
    }

    public function testRecordsHandedOverFromADeletedUserAreLogged(): void
    {
        $user = $this->site->wp('user', 'create', 'demo-leaver', 'leaver@example.test', '--porcelain')->succeeded();
        $id = $this->make('asset', [], ['post_author' => $user]);
        $this->site->wp('user', 'delete', $user, '--reassign=1')->succeeded();

        self::assertSame(
            ['WP-CLI changed Author from demo-leaver to admin'],
            array_column($this->entries("--object={$id}", '--family=field'), 'event'),
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** What the log says when a listener exits, a read fails, or another request comes between. */
final class InterruptionsTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    public function testARecordWhoseDeletionIsStoppedKeepsItsHistoryAndIsNotCalledDeleted(): void
    {
        $id = $this->make('asset', ['serial_number' => 'S1']);

        $this->site->request("add_action('delete_post', fn() => exit()); wp_delete_post({$id}, true);");

        self::assertSame('asset', $this->db->value("SELECT post_type FROM wp_posts WHERE ID = {$id}"));
        self::assertCount(1, $this->entries("--object={$id}", '--action=created'));
        self::assertSame([['field_change', 'serial_number', 'S1', null]], $this->changes($id));
        $this->site->web("wp_delete_post({$id}, true);");
        self::assertSame(['deleted'], array_column($this->entries("--object={$id}"), 'action'));
    }

    public function testWhatWasWrittenBeforeAListenerExitedIsLogged(): void
    {
        $name = uniqid('demo');

        $this->site->request(
            "add_action('update_option_blogname', fn() => exit()); update_option('blogname', '{$name}');",
        );
        $this->site->request(
            "add_action('added_user_meta', fn() => exit()); wp_insert_user(['user_login' => '{$name}', 'user_pass' => 'demo']);",
        );

        self::assertSame(
            ['option_changed', 'user_created'],
            array_column($this->entries("--search={$name}"), 'action'),
        );
    }

    public function testAFileThatWasStoredBeforeAListenerExitedIsLogged(): void
    {
        $id = $this->make('asset');
        foreach ([$id, 0] as $parent) {
            $this->site->request("add_action('added_post_meta', fn() => exit());
                wp_insert_attachment(['post_title' => 'Manual', 'post_mime_type' => 'text/plain'], wp_upload_bits('manual.txt', null, 'demo')['file'], {$parent});");
        }

        self::assertSame(
            [
                ['created',       'asset'],
                ['file_uploaded', 'asset'],
                ['created',       'attachment'],
            ],
            self::pluck($this->entries(), 'action', 'object_type'),
        );
    }

    public function testTermsThatAnotherRequestSetsInBetweenAreItsOwn(): void
    {
        $id = $this->make('support_ticket');
        $other = "{$this->site->dir}/wp post term set {$id} post_tag Edge";
        $this->site->cli(
            "add_action('added_term_relationship', function () { static \$once = 0; \$once++ or exec('{$other}'); });
            wp_set_object_terms({$id}, ['Core', 'Net'], 'post_tag');",
            '--user=admin',
        );

        self::assertEqualsCanonicalizing(
            ['admin ["Core"]', ' ["Edge"]', 'admin ["Net","Edge"]'],
            array_map(
                static fn($entry) => (
                    "{$entry['user_login']} " . str_replace('"Edge","Net"', '"Net","Edge"', $entry['new_value'])
                ),
                $this->entries('--field-name=post_tag'),
            ),
        );
        $this->site->tallystick('drift');
    }

    public function testAWriteThatWaitsForAnotherTransactionHasThatOnesValueAsItsOldOne(): void
    {
        $id = $this->make('asset', ['rack' => 'A'], ['post_title' => 'A']);
        $writes = [
            "UPDATE wp_posts SET post_title = 'B' WHERE ID = {$id}" => "wp_update_post(['ID' => {$id}, 'post_title' => 'C']);",
            "UPDATE wp_postmeta SET meta_value = 'B' WHERE post_id = {$id} AND meta_key = 'rack'" => "get_post_meta({$id}); update_post_meta({$id}, 'rack', 'C');",
        ];
        foreach ($writes as $sql => $code) {
            $other = $this->db->connect();
            $other->begin_transaction();
            $other->query($sql);
            $waiting = $this->site->start('eval', $code);
            Receiver::await(
                fn() => (
                    $this->db->column(
                        "SELECT 1 FROM information_schema.processlist WHERE user = 'wordpress' AND time >= 1 AND info LIKE '%UPDATE%'",
                    ) !== []
                ),
            );
            $other->commit();
            $waiting->wait()->succeeded();
        }

        self::assertSame(
            [
                ['field_change', 'title', 'B', 'C'],
                ['field_change', 'rack',  'B', 'C'],
            ],
            $this->changes($id),
        );
    }

    public function testAReadThatFailsIsCountedAndInventsNothing(): void
    {
        $id = $this->make('support_ticket');
        $this->site->web("wp_set_object_terms({$id}, ['Core', 'Net'], 'post_tag');");
        $before = $this->changes($id, '--field-name=post_tag');

        $this->site->web("\$reads = 0; \$wpdb->suppress_errors();
            add_filter('query', function (\$sql) use (&\$reads) { return str_contains(\$sql, 'SELECT r.object_id') && ++\$reads === 2 ? 'SELECT absent' : \$sql; });
            wp_set_object_terms({$id}, ['Edge'], 'post_tag', true);");
        $this->site->cron();

        self::assertSame($before, $this->changes($id, '--field-name=post_tag'));
        self::assertCount(1, $this->entries('--action=changes_missed'));
    }

    public function testAnOldValueIsWhatWasReallyOverwritten(): void
    {
        $this->site->web(
            "update_option('blogdescription', 'First'); remove_role('steward'); add_role('steward', 'Steward');",
        );
        $other = "{$this->site->dir}/wp eval \"update_option('blogdescription', 'Second'); get_role('steward')->add_cap('list_users');\"";

        $this->site->cli(
            'shell_exec('
            . var_export($other, true)
            . "); update_option('blogdescription', 'Third'); get_role('steward')->add_cap('read');",
        );

        $last = fn(string $action) => self::pluck(
            array_slice($this->entries("--action={$action}"), -1),
            'old_value',
            'new_value',
        )[0];
        self::assertSame(['Second', 'Third'], $last('option_changed'));
        self::assertSame(['["list_users"]', '["read"]'], $last('role_changed'));
    }

    public function testASaveIsNotCreditedWithWhatAnotherWroteWhileItRan(): void
    {
        $id = $this->make('post', post: ['post_title' => 'Old']);
        $other = "{$this->site->dir}/wp post update {$id} --post_title=Theirs";

        $this->site->cli(
            "add_action('set_object_terms', fn() => shell_exec('{$other}')); wp_update_post(['ID' => {$id}, 'post_content' => 'Mine']);",
            '--user=admin',
        );

        self::assertEqualsCanonicalizing(
            [
                ['title',   'Theirs', null],
                ['content', 'Mine',   1],
            ],
            self::pluck(
                $this->entries("--object={$id}", '--action=field_change'),
                'field_name',
                'new_value',
                'user_id',
            ),
        );
    }

    public function testTheReasonOfARestCallIsThatCallsAlone(): void
    {
        $id = $this->make('post');

        $this->site->web("wp_set_current_user(1); update_option('blogdescription', uniqid());
            \$call = new WP_REST_Request('POST', '/wp/v2/settings');
            \$call->set_body_params(['title' => uniqid(), 'tallystick_reason' => 'Renamed']);
            rest_do_request(\$call);
            wp_update_post(['ID' => {$id}, 'post_title' => 'Later']);");

        self::assertSame(
            [
                ['blogdescription', null],
                ['blogname',        'Renamed'],
                ['title',           null],
            ],
            self::pluck($this->entries('--action=option_changed,field_change'), 'field_name', 'reason'),
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class NoiseTest extends EventsTestCase
{
    public function testARequestsStepsAreLoggedAsTheirNetEffect(): void
    {
        $this->site->cli('update_option("blogdescription", "First"); add_role("demo_busy", "Busy");');
        $this->catchUp();
        $this->asAdmin(
            'foreach (range(1, 30) as $n) { get_role("demo_busy")->add_cap("can_$n"); update_option("blogdescription", "Step $n"); }
        foreach (range(3, 30) as $n) { get_role("demo_busy")->remove_cap("can_$n"); }
        $name = get_option("blogname"); update_option("blogname", "For a moment"); update_option("blogname", $name);',
        );

        $this->assertNews([
            'admin changed Capabilities: added can_1 and can_2',
            'admin changed the setting “Tagline” from First to Step 30',
        ]);
    }

    /**
     * @testWith ["no_such_function();"]
     *           ["ini_set('memory_limit', '64M'); for ($hog = []; true; $hog[] = str_repeat('x', 1000));"]
     */
    public function testAFatalErrorLosesNoNetEffect(string $fatal): void
    {
        $tagline = uniqid();

        self::assertSame(500, $this->site->request("update_option('blogdescription', '{$tagline}'); {$fatal}")->status);
        self::assertSame([$tagline], array_column($this->entries('--family=setting'), 'new_value'));
    }

    /** @group sodium */
    public function testAKillLosesNoNetEffectAndAReadSealsNoneEarly(): void
    {
        $id = $this->admin('user', 'create', 'demo-moved', 'moved@example.test', '--role=subscriber', '--porcelain');
        [$title, $tagline] = [
            $this->admin('option', 'get', 'blogname'),
            $this->admin('option', 'get', 'blogdescription'),
        ];
        $this->site->request("wp_set_current_user(1);
            update_option('blogname', 'For a moment');
            update_option('blogdescription', 'Halfway');
            rest_do_request(new WP_REST_Request('GET', '/tallystick/v1/entries'))->is_error() && exit;
            update_option('blogdescription', 'Last words');
            update_option('blogname', '{$title}');
            (new WP_User({$id}))->set_role('author');
            posix_kill(getmypid(), 9);");

        self::assertSame(
            [[$tagline, 'Last words', 'admin']],
            self::pluck($this->entries('--family=setting'), 'old_value', 'new_value', 'user_login'),
        );
        self::assertSame(
            [['["subscriber"]', '["author"]']],
            self::pluck($this->entries('--field-name=roles'), 'old_value', 'new_value'),
        );
        self::assertSame([], glob($this->site->state('journal/*.ts?')));
        $this->assertIntact();
    }

    public function testARolledBackStepIsNeitherLoggedNorTakenForTheOldValue(): void
    {
        $title = $this->admin('option', 'get', 'blogname');
        $this->admin('role', 'create', 'demo-undone', 'Undone');
        $this->asAdmin("\$wpdb->query('BEGIN');
            update_option('blogname', 'Ghost');
            update_option('blogdescription', 'Ghost');
            get_role('demo-undone')->add_cap('manage_options');
            \$wpdb->query('ROLLBACK');
            update_option('blogname', 'Real');
            get_role('demo-undone')->add_cap('second');");

        self::assertSame([[$title, 'Real']], self::pluck($this->entries('--family=setting'), 'old_value', 'new_value'));
        // WordPress has written back the roles that it had in memory.
        self::assertSame(
            ['["manage_options","second"]'],
            array_column($this->entries('--action=role_changed'), 'new_value'),
        );
        self::assertCount(1, $this->entries('--action=administrator_granted'));
    }

    /** @group sodium */
    public function testADraftIsNotSealedBesideItsEntry(): void
    {
        $copy = $this->site->state('draft.tsd');
        $this->site->web(
            "update_option('blogdescription', 'Once'); copy(glob(dirname('{$copy}') . '/journal/*.tsd')[0], '{$copy}');",
        );
        self::assertSame([], glob($this->site->state('journal/*.tsd')));
        rename($copy, $this->site->state('journal/draft.tsd'));

        self::assertSame(['Once'], array_column($this->entries('--family=setting'), 'new_value'));
        self::assertSame([], glob($this->site->state('journal/*.tsd')));
    }

    public function testWhatOutsidersAddIsBounded(): void
    {
        $id = $this->admin('user', 'create', 'demo-wordy', 'wordy@example.test', '--role=subscriber', '--porcelain');
        $this->site->web('foreach (range(1, 60) as $n) { retrieve_password("demo-wordy"); }');
        $this->site->web(
            "wp_set_current_user({$id}); foreach (range(1, 5) as \$n) { update_user_meta({$id}, 'description', str_repeat(\"word\$n \", 170000)); }",
        );

        self::assertThat(
            count($this->entries('--family=login')),
            self::logicalAnd(self::greaterThan(0), self::lessThanOrEqual(11)),
        );
        self::assertCount(5, $this->entries('--search=description'));
        self::assertLessThan(200_000, strlen($this->db->dumpLog()));
        $this->assertIntact();
    }

    public function testAnUploadedPackageIsNoMedia(): void
    {
        $package = $this->zip(['parcel/parcel.php' => "<?php /*\nPlugin Name: Parcel\nVersion: 1\n*/"]);
        $this->asAdmin(
            "\$id = wp_insert_attachment(['post_title' => 'parcel.zip', 'context' => 'upgrader', 'post_status' => 'private'], '{$package}'); wp_delete_attachment(\$id, true);",
        );

        self::assertSame([], $this->told('media'));
    }

    public function testARefusedTrashingOverXmlRpcChangesNothing(): void
    {
        $this->dropRecords();
        $this->admin('user', 'create', 'demo-remote', 'remote@example.test', '--role=editor', '--user_pass=demo');
        $id = $this->make('asset', post: ['post_name' => 'kept']);
        $call =
            '<methodCall><methodName>wp.editPost</methodName><params><param><value><int>1</int></value></param><param><value>demo-remote</value></param><param><value>demo</value></param>'
            . "<param><value><int>{$id}</int></value></param><param><value><struct><member><name>post_status</name><value>trash</value></member></struct></value></param></params></methodCall>";

        self::assertStringContainsString(
            'methodResponse',
            (new Browser($this->site))->post('/xmlrpc.php', $call)->body,
        );
        self::assertSame(
            'publish kept',
            $this->db->value("SELECT CONCAT(post_status, ' ', post_name) FROM wp_posts WHERE ID = {$id}"),
        );
        self::assertSame(['created'], array_column($this->entries('--log=asset', "--object={$id}"), 'action'));
    }

    public function testOneTypeOrTaxonomyCanBeLeftOut(): void
    {
        $this->site->wp('option', 'update', 'tallystick_ignored_types', 'page,post_tag')->succeeded();
        $this->catchUp();
        $this->make('page');
        $this->asAdmin('wp_insert_term("Unseen", "post_tag"); wp_insert_term("Seen", "category");');

        $this->assertNews(['admin added the term Seen']);
    }

    public function testEventsAreWordedAsAPersonWouldSayThem(): void
    {
        $this->site->cli('update_option("timezone_string", "Europe/Berlin");');
        [$post, $page] = [
            $this->make('post', post: ['post_title' => 'News', 'post_date' => '2024-05-01 12:00:00']),
            $this->make('page', post: ['post_title' => 'Terms']),
        ];
        $this->catchUp();
        $this->asAdmin("stick_post({$post}); update_option('page_on_front', {$page});");
        $this->asAdmin(
            "wp_update_post(['ID' => {$post}, 'post_date' => '2024-05-02 00:30:00', 'post_date_gmt' => '2024-05-01 22:30:00', 'comment_status' => 'closed']);
         update_user_meta(1, 'billing_city', 'Demo Town'); wp_trash_post({$post});",
        );
        $this->asAdmin(
            "wp_insert_user(['user_login' => 'demo-welcome', 'user_email' => 'welcome@example.test', 'user_pass' => 'demo']); wp_new_user_notification(username_exists('demo-welcome'), null, 'user');",
        );

        $this->assertNews([
            'admin made “News” sticky',
            'admin changed the homepage to “Terms”',
            'admin changed the date of “News” from 2024-05-01 12:00 CEST to 2024-05-02 00:30 CEST',
            'admin closed comments on “News”',
            'admin set Billing City to Demo Town',
            'admin moved “News” to the trash',
            'admin made “News” no longer sticky',
            'admin created the user demo-welcome',
        ]);
        $this->site->cli('update_option("timezone_string", ""); update_option("page_on_front", 0);');
    }

    public function testAVisibleCustomFieldIsLoggedWhenItIsChangedInTheEditor(): void
    {
        $id = $this->make('post');
        $browser = (new Browser($this->site))->logIn();
        $browser->post('/wp-admin/post.php', ['portal' => ['colour' => 'blue', '_cache' => 'x']]
        + $browser->editForm($id));
        $this->site->web("update_post_meta({$id}, 'views', 7);");

        self::assertSame([['field_change', 'colour', null, 'blue']], $this->changes($id));
    }

    public function testAnotherPluginsSettingsPage(): void
    {
        $this->site->plugin('add_action("admin_init", fn() => register_setting("general", "demo_mailer"));');
        $browser = (new Browser($this->site))->logIn();
        $nonce = $browser->get('/wp-admin/options-general.php')->form("//form[@action='options.php']");
        $this->catchUp();
        $browser->post('/wp-admin/options.php', ['demo_mailer' => [
            'host' => 'mail.example.test',
            'password' => 'MAIL-SECRET',
        ]] + $nonce);

        self::assertSame(
            ['demo_mailer'],
            array_column($this->entries('--family=setting', '--search=mail.example.test'), 'field_name'),
        );
        self::assertStringNotContainsString('MAIL-SECRET', $this->db->dumpLog());
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Honest work raises no alarm, however it is timed, and the checks still find what is not honest. */
final class FalseAlarmsTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    private int $user;

    protected function setUp(): void
    {
        parent::setUp();
        $this->dropRecords();
        $this->site->plugin('add_filter("tallystick_drift_pause", fn() => 0);');
        $this->user = $this->site->cli(
            "remove_role('steward'); return wp_insert_user(['user_login' => uniqid('demo-'), 'user_pass' => 'x', 'role' => 'subscriber']);",
        );
        $this->site->tallystick('drift');
    }

    public static function writes(): array
    {
        return [
            'a role' => ['(new WP_User(%1$d))->set_role("%2$s");'],
            'a capability' => ['get_role("subscriber")->add_cap("demo_%2$s_%1$d");'],
            'a setting' => ['update_option("tallystick_redacted_keys", ["%2$s"]);'],
        ];
    }

    /** @dataProvider writes */
    public function testTwoWritesAtOnce(string $write): void
    {
        // The first has read the old value, and is held up just before its write.
        $late = 'add_filter("query", function ($sql) { static $once = 0; if (preg_match("/^UPDATE `wp_(usermeta|options)`/", $sql) && !$once++) { touch("%s"); usleep(600000); } return $sql; });';
        // Or it has written, and a slow listener comes before the general hooks.
        $slow = 'foreach (["update_option_wp_user_roles", "update_option_tallystick_redacted_keys", "updated_user_meta"] as $hook) add_action($hook, function () { touch("%s"); sleep(2); });';
        foreach ([
            [$late, 'author',      'editor'],
            [$slow, 'contributor', 'subscriber'],
        ] as [$delay, $first, $second]) {
            $signal = $this->site->file('signal');
            $await = "while (!file_exists('{$signal}')) usleep(2000);";
            $other = $this->site->start('eval', sprintf($await . $write, $this->user, $second));
            $this->site->cli(implode(' ', [
                'usleep(500000);',
                sprintf($delay, $signal),
                sprintf($write, $this->user, $first),
            ]));
            $other->wait()->succeeded();

            $this->assertQuiet();
        }
    }

    public function testARequestThatGoesOnForLongAfterItsChange(): void
    {
        [$started, $done] = [$this->site->file('started'), $this->site->file('done')];
        $slow = $this->site->start('eval', "get_role('subscriber')->add_cap('demo_{$this->user}'); (new WP_User({$this->user}))->add_cap('demo');
            touch('{$started}'); while (!file_exists('{$done}')) usleep(10000);");
        Receiver::await(static fn() => file_exists($started));
        try {
            $this->assertQuiet();
        } finally {
            touch($done);
            $slow->wait();
        }
        $this->assertQuiet();
    }

    /**
     * @testWith ["added_post_meta", "wp_insert_post(['post_type' => 'asset', 'post_title' => 'Slow', 'post_status' => 'publish', 'meta_input' => ['serial' => 'A']]);"]
     *           ["set_user_role", "wp_insert_user(['user_login' => uniqid('demo-'), 'user_pass' => 'x']);"]
     */
    public function testSomethingThatIsStillBeingMade(string $hook, string $making): void
    {
        $started = $this->site->file('started');
        $slow = $this->site->start(
            'eval',
            "add_action('{$hook}', function () { touch('{$started}'); sleep(3); }); {$making}",
        );
        Receiver::await(static fn() => file_exists($started));

        $this->assertQuiet();
        $slow->wait()->succeeded();
    }

    public function testAnEditByAFastClockOnceItsTimeHasCome(): void
    {
        $asset = $this->make('asset', ['condition' => 'Good']);
        $edit = fn(
            string $condition,
            string $role,
        ) => "update_post_meta({$asset}, 'condition', '{$condition}'); (new WP_User({$this->user}))->set_role('{$role}');";
        $inMinutes = fn(int $minutes, string ...$command) => Process::run(
            'faketime',
            "+{$minutes} minutes",
            "{$this->site->dir}/wp",
            '--exec=define("TALLYSTICK_TRANSPORT", "pipe");',
            ...$command,
        )->succeeded();
        $inMinutes(10, 'eval', $edit('Fair', 'author'));
        $this->site->cli($edit('Poor', 'editor'));

        $this->assertQuiet();
        self::assertStringContainsString('match the log', $inMinutes(20, 'tallystick', 'drift'));
    }

    public static function pauses(): array
    {
        return [
            'untracked' => ['post', 'tallystick_tracked_types', '', 'post'],
            'an ignored type' => ['asset', 'tallystick_ignored_types', 'asset', ''],
            'an ignored register type' => ['asset', 'tallystick_asset_mode', 'ignore', 'auto'],
            'an ignored key' => ['asset', 'tallystick_ignored_keys', 'col*', ''],
        ];
    }

    /** @dataProvider pauses */
    public function testWhatWasLeftOutForAWhile(string $type, string $option, string $off, string $on): void
    {
        $set = fn(string $value) => $this->site->cli("update_option('{$option}', '{$value}');");
        $set($on);
        $id = $this->make($type, ['colour' => 'Red', 'size' => 'S']);
        $gone = $this->make($type);
        $this->assertQuiet();

        $set($off);
        $this->site->cli("update_post_meta({$id}, 'colour', 'Blue'); wp_delete_post({$gone}, true);");
        $this->make($type, ['colour' => 'Green']);
        $set($on);
        $this->assertQuiet();

        $this->db->run("UPDATE wp_postmeta SET meta_value = 'Black' WHERE post_id = {$id} AND meta_key = 'colour'");
        $this->assertRefused('colour is “Black”, and the log has “Blue”', 'drift');
    }

    public function testARoleThatIsRebuiltInEveryRequestIsGivenItsRightsOnce(): void
    {
        $this->site->plugin(
            'add_action("init", function () { remove_role("steward"); add_role("steward", "Steward", ["read" => true])->add_cap("manage_options"); });',
        );
        foreach (range(1, 3) as $_visit) {
            (new Browser($this->site))->get('/');
        }
        $this->site->plugin('');

        self::assertCount(1, $this->entries('--action=administrator_granted'));
        self::assertCount(1, $this->entries('--object=steward', '--action=role_created,role_changed,role_deleted'));
        $this->assertQuiet();
    }

    public function testASettingThatAFilterReplacesIsLoggedAndShown(): void
    {
        $this->site->plugin('add_filter("pre_option_tallystick_disabled_families", fn() => ["user"]);');
        $this->site->web("(new WP_User({$this->user}))->set_role('author');");
        $this->site->web("(new WP_User({$this->user}))->set_role('editor');");
        $check = $this->site->wp('tallystick', 'settings', 'check');
        $screen = (new Browser($this->site))->logIn()->get('/wp-admin/admin.php?page=tallystick-settings');

        self::assertSame([0, false], [$check->exitCode, str_contains($check->output, 'as it was last sealed')]);
        self::assertStringContainsString("tallystick_disabled_families\t[]\t[\"user\"]", $check->output);
        self::assertCount(1, $screen->find("//section[h2='Settings that are set by code']//pre[.='user']"));

        $this->site->plugin('');
        $this->assertQuiet();
        $entries = $this->entries('--action=setting_overridden');
        self::assertSame(
            [
                ['[]',       '["user"]', null],
                ['["user"]', '[]',       null],
            ],
            self::pluck($entries, 'old_value', 'new_value', 'user_login'),
        );
        self::assertStringContainsString('A filter gives this value in place of the sealed one', $entries[0]['event']);
    }

    public function testNeitherAFilterNorASettingNorAForgedNoteHidesAChangeInSql(): void
    {
        $asset = $this->make('asset', ['condition' => 'Good']);
        $this->site->plugin(
            'add_filter("option_tallystick_disabled_families", fn($sealed) => defined("SYNC") ? [SYNC] : $sealed);',
        );
        foreach (['comment' => 'author', 'user' => 'contributor', 'comment ' => 'editor'] as $family => $role) {
            $this->site->cli(
                "(new WP_User({$this->user}))->set_role('{$role}');",
                '--exec=define("SYNC", "' . trim($family) . '");',
            );
        }
        $this->assertQuiet();
        self::assertSame(
            ['["comment"]', '["user"]', '["comment"]', '[]'],
            array_column($this->entries('--action=setting_overridden'), 'new_value'),
        );
        $this->site->cron();
        self::assertStringContainsString('weakened', json_encode(array_column($this->site->mail(), 'subject')));

        $this->site->cli("update_option('tallystick_tracked_types', ['asset']);", '--exec=define("SYNC", "user");');
        $this->db->run("UPDATE wp_postmeta SET meta_value = 'Poor' WHERE post_id = {$asset} AND meta_key = 'condition';
            UPDATE wp_usermeta SET meta_value = 'a:1:{s:10:\"subscriber\";b:1;}' WHERE user_id = {$this->user} AND meta_key = 'wp_capabilities';
            INSERT wp_tallystick_state VALUES ('clock_00000000000000099999', '1 0000000000000000')");
        $findings = json_decode($this->site->wp('tallystick', 'drift', '--format=json')->output, true)['findings'];
        self::assertSame([['user', $this->user], ['asset', $asset]], self::pluck($findings, 'type', 'id'));
    }

    public function testAFindingThatIsAcknowledgedDuringASurveyDoesNotReturn(): void
    {
        [$first, $second] = [
            $this->make('asset', ['condition' => 'Good']),
            $this->make('asset', ['condition' => 'Good']),
        ];
        $this->db->run(
            "UPDATE wp_postmeta SET meta_value = 'Poor' WHERE post_id IN ({$first}, {$second}) AND meta_key = 'condition'",
        );
        // The pause comes before each finding.
        $this->site->plugin(
            'add_filter("tallystick_drift_pause", function () { static $seen = 0;
            if (++$seen === 2 && getenv("INNER") === false) { exec("INNER=1 '
            . $this->site->dir
            . '/wp tallystick drift --acknowledge='
            . $first
            . ' --reason=Demo --user=admin 2>&1"); } return 0; });',
        );
        $this->site->wp('tallystick', 'drift');

        $shown = (new Browser($this->site))->logIn()->get('/wp-admin/admin.php?page=tallystick-integrity');
        self::assertCount(1, $this->entries('--action=drift_acknowledged'));
        self::assertCount(1, $shown->find("//li[@class='tallystick-finding']"));
    }

    public function testCountsOfMissedChangesFromManyRequestsAddUp(): void
    {
        $go = $this->site->file('go');
        $count = "while (!file_exists('{$go}')) usleep(1000);
            for (\$i = 0; \$i < 20; \$i++) { Tallystick\\Recording\\Missed::store(1, 'A demo fault'); if (\$i % 5 === 0) do_action('tallystick_sealed'); }";
        $requests = array_map(fn() => $this->site->start('eval', $count), range(1, 3));
        sleep(2);
        touch($go);
        array_map(static fn($request) => $request->wait()->succeeded(), $requests);
        $this->site->cron();

        self::assertSame(
            60,
            array_sum(array_column(array_column($this->entries('--action=changes_missed'), 'metadata'), 'changes')),
        );
    }

    public function testCronDoesNotTakeAnUpdateInProgressForSomeoneElsesWork(): void
    {
        $this->addPlugin('demo-slow');
        $this->site->cron();
        $file = $this->site->path('wp-content/plugins/demo-slow.php');
        $this->site->cli("apply_filters('upgrader_pre_download', false, 'demo.zip', null, []);
            \$code = file_get_contents('{$file}'); unlink('{$file}');
            exec('{$this->site->dir}/wp cron event run tallystick_replay');
            file_put_contents('{$file}', str_replace('Version: 1', 'Version: 2', \$code));
            apply_filters('upgrader_install_package_result', ['destination_name' => 'demo-slow.php'], ['type' => 'plugin']);", '--user=admin');
        unlink($file);

        self::assertSame(
            [['plugin_updated', 'admin']],
            self::pluck(
                $this->entries('--object=demo-slow.php', '--not-action=plugin_installed'),
                'action',
                'user_login',
            ),
        );
    }

    public function testAFloodOfCommentsIsHeldOnlyUpToAPoint(): void
    {
        $post = $this->make('post');
        $comment = "wp_insert_comment(['comment_post_ID' => {$post}, 'comment_content' => 'Demo']);";
        $this->site->configure(['TALLYSTICK_LIBRARY' => '/absent.so', 'TALLYSTICK_PROGRAM' => '/absent']);
        $this->site->web($comment);
        [$held] = glob($this->site->state('journal/*.tsh'));
        foreach (range(1, 198) as $copy) {
            copy($held, str_replace('.tsh', "{$copy}.tsh", $held));
        }
        $this->site->web($comment);
        $this->site->web($comment);
        $this->site->web("(new WP_User({$this->user}))->set_role('administrator');");
        self::assertCount(201, glob($this->site->state('journal/*.tsh')));

        $this->site->configure([]);
        $this->site->cron();
        self::assertSame(
            [1],
            array_column(array_column($this->entries('--action=changes_missed'), 'metadata'), 'changes'),
        );
        self::assertCount(1, $this->entries('--action=administrator_granted'));
    }

    private function assertQuiet(): void
    {
        self::assertStringContainsString('match the log', $this->site->tallystick('drift'));
        self::assertStringContainsString('as it was last sealed', $this->site->tallystick('settings', 'check'));
        self::assertSame([], $this->entries('--action=setting_tampered,drift_found'));
    }
}

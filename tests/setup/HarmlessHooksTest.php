<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** No listener ends a request, whatever it is given and whether or not its file is there. Access rules then hide records. */
final class HarmlessHooksTest extends PortalTestCase
{
    protected const LISTS_THE_SITE = true;

    /** Leaves only our listeners on each of their hooks, and fires it with arguments that WordPress never gives. */
    private const MISFIRE = <<<'PHP'
        define('WP_ADMIN', true);
        require __DIR__ . '/wp-load.php';
        require ABSPATH . 'wp-admin/includes/admin.php';
        wp_set_current_user((int) $_GET['user']);
        // These add the listeners that are not there from the start.
        $_GET['post_type'] = 'asset';
        set_current_screen('edit-asset');
        do_action('load-edit.php');
        wp_delete_post(wp_insert_post(['post_title' => 'Demo', 'post_status' => 'publish']), true);
        update_option('blogdescription', uniqid());
        tallystick_flush();

        $isOurs = fn($listener) => $listener instanceof Closure
            && str_contains((string) (new ReflectionFunction($listener))->getFileName(), '/plugins/tallystick/');
        $hooks = [];
        foreach ($wp_filter as $hook => $listeners) {
            $ours = new WP_Hook();
            foreach ($listeners->callbacks as $priority => $callbacks) {
                foreach ($callbacks as $callback) {
                    if ($isOurs($callback['function'])) {
                        $ours->add_filter($hook, $callback['function'], $priority, $callback['accepted_args']);
                    }
                }
            }
            // These are requests of our own, which rightly end in a refusal, and the plugin's own switches.
            if ($ours->has_filters() && !preg_match('/^(admin_post_|wp_ajax_nopriv_|(de)?activate_|tallystick_replay)/', $hook)) {
                $hooks[$hook] = $ours;
            }
        }

        $faults = [];
        set_error_handler(function ($level, $message, $file, $line) use (&$faults, &$hook) {
            // WordPress itself objects to a second registration of an ability.
            if (error_reporting() & $level && !str_starts_with($hook, 'wp_abilities_')) {
                $faults[] = "{$hook}: {$message} in " . basename($file) . ":{$line}";
            }
        });
        if (isset($_GET['gone'])) {
            rename(WP_PLUGIN_DIR . '/tallystick', WP_PLUGIN_DIR . '/moved');
        }
        $odd = [null, false, '', 'text', 987654321, [], ['key' => ['value']], new stdClass(), new WP_Error('odd')];
        ob_start();
        foreach ($hooks as $hook => $ours) {
            [$usual, $wp_filter[$hook]] = [$wp_filter[$hook], $ours];
            $calls = [];
            foreach ($odd as $place => $value) {
                $next = $odd[($place + 3) % count($odd)];
                array_push($calls, [$value], array_fill(0, 7, $value), [$value, $next, $value, $next, $value, $next]);
            }
            try {
                do_action($hook);
                foreach ($calls as $arguments) {
                    apply_filters($hook, ...$arguments);
                }
            } catch (Throwable $error) {
                $faults[] = "{$hook}: {$error->getMessage()}";
            }
            $wp_filter[$hook] = $usual;
        }
        ob_end_clean();
        echo json_encode(['hooks' => array_keys($hooks), 'faults' => array_values(array_unique($faults)), 'under_way' => $wp_current_filter]);
        PHP;

    protected function tearDown(): void
    {
        $this->putFilesBack();
    }

    public function testEveryHookTakesMissingNullAndWronglyTypedArguments(): void
    {
        foreach ([0, 1] as $user) {
            $outcome = $this->misfire("user={$user}");

            self::assertSame([], $outcome['faults']);
            self::assertSame([], $outcome['under_way']);
            self::assertGreaterThan(200, count($outcome['hooks']));
            self::assertSame(
                [],
                array_diff(['profile_update', 'wp', 'admin_body_class', 'hidden_columns'], $outcome['hooks']),
            );
        }
        self::assertCount(0, $this->entries('--action=changes_missed'), $this->site->errorLog());
        self::assertNull($this->missed());
        $this->assertIntact();
    }

    public function testEveryHookCanFireWhenTheFilesAreGone(): void
    {
        self::assertSame([], $this->misfire('user=1&gone=1')['faults']);
        self::assertStringNotContainsString('PHP Fatal', $this->site->errorLog());
    }

    public function testAChangeIsSealedFromItsDraftWhenTheFilesGo(): void
    {
        $this->make('post');
        $name = 'Demo ' . uniqid();
        $response = $this->site->request(
            "update_option('blogname', '{$name}');"
            . self::moveFiles()
            . "set_transient('demo', uniqid(), 60); return 'saved';",
        );
        $this->putFilesBack();

        self::assertSame([200, '"saved"'], [$response->status, $response->body]);
        self::assertSame([$name], array_column($this->entries('--search=blogname'), 'new_value'));
        self::assertNull($this->missed());
    }

    public function testAChangeAfterTheFilesWentIsSavedAndCounted(): void
    {
        $id = $this->make('post');
        $outcome = $this->site->web(
            self::moveFiles()
                . "
            return [
                wp_update_post(['ID' => {$id}, 'post_title' => 'Saved without the log']),
                tallystick_log(['action' => 'deployed'])->get_error_code(),
                format_asset_for_api({$id}),
                do_shortcode('[tallystick_records]'),
            ];",
        );
        $this->putFilesBack();

        self::assertSame([$id, 'tallystick_unavailable', null, ''], $outcome);
        self::assertSame('Saved without the log', $this->db->value("SELECT post_title FROM wp_posts WHERE ID = {$id}"));
        self::assertSame(1, $this->missed()['changes']);
    }

    public function testASiteRunsWhileAnyOneFileOfTheStartIsMissing(): void
    {
        $plugin = $this->site->path('wp-content/plugins/tallystick');
        foreach ([
            'autoload.php',
            'functions.php',
            'src/Hooks.php',
            'src/Recording/hooks.php',
            'src/Base/Options.php',
        ] as $file) {
            rename("{$plugin}/{$file}", "{$plugin}/{$file}.away");
            try {
                self::assertSame(200, (new Browser($this->site))->get('/')->status, $file);
            } finally {
                rename("{$plugin}/{$file}.away", "{$plugin}/{$file}");
            }
        }
    }

    public function testRecordsStayHiddenWhenTheFilesAreGone(): void
    {
        [$asset, $post] = [$this->foreign(), $this->make('post')];
        $file = $this->make('attachment', [], ['post_parent' => $asset, 'post_status' => 'inherit']);
        $this->site->cli("return wp_insert_comment(['comment_post_ID' => {$asset}, 'comment_content' => 'About it']);");
        $outcome = $this->site->web(
            self::moveFiles()
                . "
            \$ask = fn(\$more) => array_values(array_intersect(
                [{$asset}, {$file}, {$post}],
                get_posts(['post_type' => ['asset', 'attachment', 'post'], 'post_status' => ['publish', 'inherit'], 'numberposts' => -1, 'fields' => 'ids'] + \$more),
            ));
            \$seen = fn() => [
                \$ask([]),
                \$ask(['suppress_filters' => false]),
                count(get_comments(['post_id' => {$asset}])),
                current_user_can('read_post', {$asset}),
                rest_do_request('/wp/v2/media/{$file}')->get_status(),
            ];
            \$visitor = \$seen();
            wp_set_current_user(1);
            return [\$visitor, \$seen(), wp_delete_post({$asset}, true)];",
        );

        self::assertSame(
            [[[$post], [$post], 0, false, 503], [[$asset, $file, $post], [$asset, $file, $post], 1, true, 200], false],
            $outcome,
        );
    }

    public function testRecordsStayHiddenWhenAnEarlierFilterGivesNull(): void
    {
        $asset = $this->foreign();
        $outcome = $this->site->web("
            wp_set_current_user(get_users(['role' => 'technician', 'fields' => 'ID'])[0]);
            add_filter('getarchives_where', '__return_null');
            add_filter('map_meta_cap', fn(\$caps, \$check) => \$check === 'edit_post' ? null : \$caps, 10, 2);
            return [
                current_user_can('edit_post', {$asset}),
                str_contains(apply_filters('getarchives_where', 'WHERE 1=1', ['post_type' => 'asset']), 'NOT IN'),
            ];");

        self::assertSame([false, true], $outcome);
    }

    private function misfire(string $query): array
    {
        file_put_contents($this->site->path('misfire.php'), '<?php ' . self::MISFIRE);
        $response = (new Browser($this->site))->get("/misfire.php?{$query}");
        self::assertSame(200, $response->status, $this->site->errorLog());

        return $response->json();
    }

    private function missed(): ?array
    {
        return $this->site->web('return Tallystick\Recording\Missed::stored();');
    }

    private static function moveFiles(): string
    {
        return "rename(WP_PLUGIN_DIR . '/tallystick', WP_PLUGIN_DIR . '/moved');";
    }

    private function putFilesBack(): void
    {
        $this->site->settle();
        if (is_dir($this->site->path('wp-content/plugins/moved'))) {
            rename($this->site->path('wp-content/plugins/moved'), $this->site->path('wp-content/plugins/tallystick'));
        }
    }
}

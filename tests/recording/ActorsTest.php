<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class ActorsTest extends EventsTestCase
{
    public function testASessionIsLoggedWhenItStaysAndWhenItEnds(): void
    {
        $this->site->plugin(
            'add_action("wp_login", function ($login, $user) { WP_Session_Tokens::get_instance($user->ID)->destroy_all(); wp_clear_auth_cookie(); exit("Code?"); }, 10, 2);',
        );
        $this->site->cli('WP_Session_Tokens::get_instance(1)->destroy_all();');
        $this->catchUp();
        (new Browser($this->site))->post('/wp-login.php', [
            'log' => 'admin',
            'pwd' => trim(file_get_contents("{$this->site->dir}/password")),
        ]);
        $this->assertNews([]);

        $this->site->web('wp_set_auth_cookie(1);');
        $this->asAdmin('WP_Session_Tokens::get_instance(1)->destroy_all();');
        $this->assertNews(['admin logged in', 'admin logged admin out on other devices']);
    }

    public function testWhoeverBeginsASessionAsAnotherUserIsNamedWithThem(): void
    {
        $editor = $this->admin('user', 'create', 'demo-other', 'other@example.test', '--role=editor', '--porcelain');
        $post = $this->make('post');
        $this->site->plugin("add_action('admin_post_become', fn() => wp_set_auth_cookie({$editor}));");
        $browser = (new Browser($this->site))->logIn();
        $this->catchUp();
        $browser->get('/wp-admin/admin-post.php?action=become');
        $browser->json('POST', "/?rest_route=/wp/v2/posts/{$post}", ['title' => 'Switched'], [$browser->restNonce()]);
        $browser->get('/wp-admin/options-general.php');

        $this->assertNews([
            'admin switched to the account of demo-other',
            'admin (as demo-other) changed Title from Demo record to Switched',
            'admin (as demo-other) was refused the page options-general.php',
        ]);
        foreach (['admin', 'demo-other'] as $actor) {
            self::assertSame(
                [['demo-other', 'admin']],
                self::pluck(
                    $this->entries("--actor={$actor}", '--action=field_change'),
                    'user_login',
                    'impersonator_login',
                ),
            );
        }
        $this->assertIntact();
    }

    public function testAnUpdateThatWordPressRollsBack(): void
    {
        $folder = $this->site->path('wp-content/plugins/fragile');
        $header = static fn(int $version): string => "<?php /*\nPlugin Name: Fragile\nVersion: {$version}\n*/";
        $this->admin('plugin', 'install', $this->zip(['fragile/fragile.php' => $header(1)]));
        $package = $this->zip(['fragile/fragile.php' => $header(2)]);
        $this->catchUp();
        // WordPress puts its backup back at the end of the request.
        $this->site->plugin(
            'add_action("shutdown", fn() => file_put_contents("'
            . $folder
            . '/fragile.php", '
            . var_export($header(1), true)
            . '));',
        );
        $this->admin('plugin', 'install', $package, '--force');
        $this->site->plugin('');
        $this->site->cron();

        $this->assertNews([
            'admin updated the plugin Fragile from 1 to 2',
            'WordPress put Fragile back from 2 to 1, because the new version broke the site',
        ]);
        $this->admin('plugin', 'delete', 'fragile');
    }

    public function testAScreensCallToTheRestApiCountsAsTheDashboard(): void
    {
        $id = $this->make('post');
        $browser = (new Browser($this->site))->logIn();
        foreach (['/wp-admin/edit.php', '/'] as $page) {
            $browser->json(
                'POST',
                "/?rest_route=/wp/v2/posts/{$id}",
                ['title' => $page],
                [$browser->restNonce(), "Referer: {$this->site->url}{$page}"],
            );
        }

        self::assertSame(['admin', 'rest'], array_column($this->entries('--action=field_change'), 'channel'));
    }

    public function testJobsApplicationsAndWordPressItself(): void
    {
        $post = $this->make('post');
        $this->site->plugin(
            "add_action('demo_job', fn(\$title) => wp_update_post(['ID' => {$post}, 'post_title' => \$title]));
        add_filter('wp_is_application_passwords_available', '__return_true');",
        );
        $password = $this->admin('user', 'application-password', 'create', '1', 'Backup', '--porcelain');
        $this->addPlugin('gone');
        $this->admin('plugin', 'activate', 'gone');
        $browser = (new Browser($this->site))->logIn();
        $this->catchUp();

        $this->asAdmin(
            "do_action('action_scheduler_begin_execute', 1); do_action('demo_job', 'Queued'); do_action('action_scheduler_after_execute', 1); do_action('demo_job', 'By hand');",
        );
        $this->site->cli("wp_schedule_single_event(time(), 'demo_job', ['Scheduled']);");
        $this->admin('cron', 'event', 'run', 'demo_job');
        (new Browser($this->site))->json(
            'POST',
            "/?rest_route=/wp/v2/posts/{$post}",
            ['title' => 'Remote'],
            ['Authorization: Basic ' . base64_encode("admin:{$password}")],
        );
        unlink($this->site->path('wp-content/plugins/gone.php'));
        $browser->get('/wp-admin/plugins.php');

        $this->assertNews([
            'The scheduled job demo_job changed Title from Demo record to Queued',
            'admin changed Title from Queued to By hand',
            'The scheduled job demo_job changed Title from By hand to Scheduled',
            'admin changed Title from Scheduled to Remote (with the application password “Backup”)',
            'WordPress deactivated the plugin gone.php, because its files are missing',
        ]);
    }
}

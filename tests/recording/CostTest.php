<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Counts of work, not times: those belong in benchmarks. */
final class CostTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--ffi=true', '--workers=1'];

    protected const LISTS_THE_SITE = true;

    private const IS_LOADED = "return str_contains(file_get_contents('/proc/self/maps'), 'libtallystick');";

    public function testARequestThatLogsNothingRunsNoSqlOfOursAndDoesNotLoadTheLibrary(): void
    {
        $id = $this->make('asset', ['rack' => '5']);
        $admin = (new Browser($this->site))->logIn();
        $form = $admin->editForm($id);
        $this->site->restart();
        $quietWork = fn() => [
            (new Browser($this->site))->get('/'),
            (new Browser($this->site))->get('/wp-json/wp/v2/posts'),
            $admin->get('/wp-admin/profile.php'),
            $this->site->web(
                "update_post_meta({$id}, 'rack', 5); update_post_meta({$id}, '_edit_lock', uniqid()); update_post_meta(1, 'views', uniqid());",
            ),
        ];
        // The first round fills WordPress's own caches.
        $quietWork();
        $with = $this->db->statementsDuring($quietWork);
        self::assertSame(302, $admin->post('/wp-admin/post.php', $form)->status);

        self::assertFalse($this->site->web(self::IS_LOADED));
        self::assertSame([], preg_grep('/tallystick/i', array_merge(...$with)));
        $this->site->plugin("add_filter('option_active_plugins', '__return_empty_array');");
        $quietWork();
        self::assertSame(array_map(count(...), $this->db->statementsDuring($quietWork)), array_map(count(...), $with));

        $this->site->plugin('');
        self::assertTrue($this->site->web("update_post_meta({$id}, 'rack', 6);" . self::IS_LOADED));
    }

    /**
     * MySQL logs each statement by itself, so that its round trips cannot be counted.
     *
     * @group mariadb
     */
    public function testATenFieldEditIsOneConnectionAndOneTransaction(): void
    {
        $keys = array_map(static fn($number) => "field{$number}", range(1, 9));
        $id = $this->make('asset', array_fill_keys($keys, 'old'));
        $admin = (new Browser($this->site))->logIn();
        $form = ['post_title' => 'New title', 'portal' => array_fill_keys($keys, 'new')] + $admin->editForm($id);

        $connections = $this->db->statementsDuring(static fn() => $admin->post('/wp-admin/post.php', $form));

        [$ours] = array_values(array_filter(
            $connections,
            static fn($statements) => preg_grep('/tallystick_head/', $statements) !== [],
        ));
        // Three round trips, each of several statements. The first sets up the session.
        self::assertStringMatchesFormat("DO 0;%s\nSTART TRANSACTION;%s\nINSERT INTO %s;COMMIT", implode("\n", preg_replace(
            '/[^ -~]/',
            '?',
            $ours,
        )));
        self::assertCount(3, $ours);
        self::assertCount(2, $connections);
        self::assertSame(['title', ...$keys], array_column($this->changes($id), 1));
    }
}

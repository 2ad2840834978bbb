<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Start-up: each area's list of hooks, and classes that load only when they are needed. */
final class HooksTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    public function testEveryLineNamesAPublicMethod(): void
    {
        $lines = [];
        foreach (glob(ROOT . '/php-bridge/src/*/hooks.php') as $file) {
            $source = file_get_contents($file);
            preg_match_all('/^use ([\w\\\\]+\\\\(\w+));/m', $source, $imports);
            preg_match_all("/([\\w\\\\]+)::class,\\s*'(\\w+)'/", $source, $named, PREG_SET_ORDER);
            foreach ($named as [, $class, $method]) {
                $own = 'Tallystick\\' . basename(dirname($file)) . "\\{$class}";
                $lines[] = [array_combine($imports[2], $imports[1])[$class] ?? $own, $method];
            }
        }

        self::assertGreaterThan(150, count($lines));
        self::assertSame([], $this->site->cli(
            'return array_values(array_filter('
            . var_export($lines, true)
            . ', fn($line) => !in_array($line[1], get_class_methods($line[0]), true)));',
        ));
    }

    public function testAVisitorsPageLoadsNoFeatureThatItDoesNotUse(): void
    {
        $this->make('post');
        $list = $this->site->file('loaded');
        $this->site->plugin(
            "register_shutdown_function(fn() => file_put_contents('{$list}', implode(\"\\n\", get_included_files())));",
        );
        // The first view of a site stores some things of WordPress's own.
        foreach ([1, 2] as $_) {
            self::assertSame(200, (new Browser($this->site))->get('/')->status);
        }
        $this->site->settle();
        $ours = preg_grep('~/plugins/tallystick/~', file($list));

        self::assertNotSame([], preg_grep('~/Portal/Access/~', $ours));
        self::assertSame([], preg_grep('~/src/(Bridge|Evidence|Reading|Retention|Alerts|Setup)/(?!hooks)~', $ours));
    }

    public function testTheLogRunsWithoutTheAssetRegister(): void
    {
        $this->withChangedFiles(function (string $plugin): void {
            $list = str_replace("'Portal', ", '', file_get_contents("{$plugin}/src/Plugin.php"));
            file_put_contents("{$plugin}/src/Plugin.php", $list);
            $this->site->web('return opcache_reset();');
            Process::run('rm', '-r', "{$plugin}/src/Portal")->succeeded();

            $id = $this->make('page');
            self::assertFalse($this->site->web("return shortcode_exists('tallystick_timeline');"));
            self::assertSame([$id], array_map(intval(...), array_column($this->entries('--type=page'), 'object_id')));
            $admin = (new Browser($this->site))->logIn();
            foreach (['', '-statistics', '-integrity', '-evidence', '-retention', '-alerts', '-settings'] as $page) {
                self::assertSame(200, $admin->get("/wp-admin/admin.php?page=tallystick{$page}")->status, $page);
            }
            self::assertTrue(
                $admin->json('GET', '/wp-json/tallystick/v1/verify', null, [$admin->restNonce()])->json()['intact'],
            );
            self::assertStringContainsString('Demo record', $this->site->tallystick('export'));
            $this->site->cron();
        });
    }

    public function testARequestOutlivesThePluginsOwnFiles(): void
    {
        $this->withChangedFiles(function (string $plugin): void {
            self::assertSame('Still here', $this->site->web("do_action('delete_plugin', 'tallystick/tallystick.php');
                rename('{$plugin}/src', '{$plugin}/gone');
                return get_term(wp_insert_term('Still here', 'category')['term_id'])->name;"));
        });

        self::assertSame(['Still here'], array_column($this->entries('--action=term_created'), 'object_name'));
    }

    private function withChangedFiles(callable $work): void
    {
        try {
            $work($this->site->path('wp-content/plugins/tallystick'));
        } finally {
            $this->site->settle();
            // This copies the plugin anew.
            $this->site->restart();
        }
    }
}

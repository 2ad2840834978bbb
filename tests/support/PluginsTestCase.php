<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** A site on which all the plugins that `make test-plugins` was given are active. */
abstract class PluginsTestCase extends EventsTestCase
{
    protected const SITE_OPTIONS = ['--workers=3', '--ini=memory_limit=512M'];

    /** The folder names of the plugins without which the tests would prove nothing. */
    protected const NEEDS = [];

    private static bool $isInstalled = false;

    protected function setUp(): void
    {
        $folders = array_filter(explode(',', (string) getenv('PLUGINS')));
        $missing = array_diff(static::NEEDS, array_map(basename(...), $folders));
        self::assertSame([], $missing, 'PLUGINS must name the folders of these plugins.');
        if (!self::$isInstalled) {
            $site = Site::with(...static::SITE_OPTIONS);
            Process::run('cp', '-r', ...[...$folders, $site->path('wp-content/plugins')])->succeeded();
            $site->wp('plugin', 'activate', ...array_map(basename(...), $folders))->succeeded();
            $site->wp(
                'user',
                'create',
                'demo-editor',
                'editor@example.test',
                '--role=editor',
                '--user_pass=demo',
            )->succeeded();
            // WooCommerce finishes its installation in the first requests.
            $browser = (new Browser($site))->logIn();
            $browser->get('/wp-admin/');
            $browser->get('/wp-admin/');
            self::$isInstalled = true;
        }
        parent::setUp();
    }
}

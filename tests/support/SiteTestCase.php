<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use PHPUnit\Framework\TestCase;

/** Each test starts with an empty log on a real site with the default settings, and must leave no PHP notice behind. */
abstract class SiteTestCase extends TestCase
{
    protected const SITE_OPTIONS = [];

    /** Whether `entries` also lists logins and the site's other events unasked. Most tests are about records, and would have to step over those. */
    protected const LISTS_THE_SITE = false;

    /** What the daily tasks add to every log. `entries` lists these only where it is asked for an action or a family. */
    protected const UPKEEP = ['site_snapshot', 'baseline', 'origin_started', 'checkpoint_published'];

    private const FAMILIES_OF_THE_SITE = [
        'post',
        'term',
        'media',
        'comment',
        'menu',
        'widget',
        'user',
        'login',
        'plugin',
        'theme',
        'core',
        'file_editor',
        'setting',
        'transfer',
        'privacy',
        'site',
        'shop',
    ];

    protected Site $site;
    protected Database $db;

    private ?Browser $admin = null;

    protected function setUp(): void
    {
        $this->site = Site::with(...$this->siteOptions());
        $this->db = $this->site->db;
        $this->site->reset();
    }

    /**
     * PHPUnit keeps each test, and later child processes would inherit its connection.
     *
     * @after
     */
    protected function closeAdminSession(): void
    {
        $this->admin = null;
    }

    protected function siteOptions(): array
    {
        return static::SITE_OPTIONS;
    }

    protected function assertPostConditions(): void
    {
        self::assertSame(
            [],
            preg_grep('~PHP (Warning|Notice|Deprecated|Fatal error).*(plugins/tallystick|preload\.php)~', explode(
                "\n",
                $this->site->errorLog(),
            )),
        );
    }

    protected function make(string $type, array $meta = [], array $post = []): int
    {
        $post += [
            'post_type' => $type,
            'post_title' => 'Demo record',
            'post_status' => 'publish',
            'post_author' => 1,
            'meta_input' => $meta,
        ];

        return $this->site->web('return wp_insert_post(wp_slash(' . var_export($post, true) . '));');
    }

    /** Oldest first. */
    protected function allEntries(string ...$filters): array
    {
        return array_reverse(json_decode(
            $this->site->wp('tallystick', 'list', '--format=json', '--limit=0', ...$filters)->succeeded(),
            true,
        ));
    }

    /** Oldest first, and without those that this kind of test is not about. */
    protected function entries(string ...$filters): array
    {
        $entries = $this->allEntries(...$filters);
        if (preg_grep('/^--(action|family)=/', $filters) !== []) {
            return $entries;
        }
        $isOfInterest = static fn($entry) => (
            !in_array($entry['action'], self::UPKEEP, true)
            && (static::LISTS_THE_SITE || !in_array($entry['family'], self::FAMILIES_OF_THE_SITE, true))
        );

        return array_values(array_filter($entries, $isOfInterest));
    }

    /** Sets one of the plugin's options without the entry that tells of it. */
    protected function setting(string $name, string $value): void
    {
        $this->db->run(
            "REPLACE INTO wp_options (option_name, option_value, autoload) VALUES ('tallystick_{$name}', '{$value}', 'yes')",
        );
        $file = $this->site->state('.htsettings.php');
        if (!is_file($file) || $name === 'roles_granted') {
            return;
        }
        [$guard, $json] = explode("\n", file_get_contents($file), 2);
        $copy = json_decode($json, true);

        $stored = $this->db->value("SELECT option_value FROM wp_options WHERE option_name = 'tallystick_{$name}'");
        $copy['values']["tallystick_{$name}"] = [
            'value' => str_starts_with($stored, 'a:') ? unserialize($stored) : $stored,
            'at' => (int) (microtime(true) * 1e6),
        ];
        file_put_contents($file, "{$guard}\n" . json_encode(['disputed' => (object) $copy['disputed']] + $copy));
    }

    /** What happened to a record after it was created, as action, field, old value and new value. */
    protected function changes(int $id, string ...$options): array
    {
        return self::pluck(
            $this->entries("--object={$id}", '--not-action=created', ...$options),
            'action',
            'field_name',
            'old_value',
            'new_value',
        );
    }

    protected static function pluck(array $rows, string ...$keys): array
    {
        return array_map(static fn($row) => array_map(static fn($key) => $row[$key], $keys), $rows);
    }

    protected function verify(string ...$options): array
    {
        $process = $this->site->wp('tallystick', 'verify', '--format=json', ...$options);
        $report = json_decode($process->output, true);
        self::assertIsArray($report, $process->errors);
        self::assertSame($report['intact'] ? 0 : 1, $process->exitCode);

        return $report;
    }

    protected function assertIntact(string ...$options): void
    {
        self::assertSame([], $this->verify(...$options)['findings']);
    }

    /** The command fails, and says this. */
    protected function assertRefused(string $cause, string ...$command): void
    {
        $process = $this->site->wp('tallystick', ...$command);
        self::assertStringContainsString($cause, $process->errors . $process->output);
        self::assertSame(1, $process->exitCode);
    }

    /** What the `tallystick` program makes of a bundle or of archives, one report to a file. */
    protected function audit(string $path, ?string $key = null): array
    {
        $key ??= $this->site->tallystick('key', 'show', '--format=vkey');
        $process = Process::run(
            'env',
            '-i',
            ROOT . '/php-bridge/lib/tallystick',
            'verify',
            $path,
            "--key={$key}",
            '--format=json',
        );
        $reports = array_map(static fn($line) => json_decode($line, true), explode("\n", trim($process->output)));
        self::assertSame(
            in_array(false, array_column($reports, 'valid'), true) ? 1 : 0,
            $process->exitCode,
            $process->errors,
        );

        return $reports;
    }

    protected function hasWordPress(string $version): bool
    {
        return version_compare($this->site->web('return get_bloginfo("version");'), $version, '>=');
    }

    /** One that does nothing, for a test to activate or delete. */
    protected function addPlugin(string $slug): void
    {
        file_put_contents(
            $this->site->path("wp-content/plugins/{$slug}.php"),
            "<?php /*\nPlugin Name: " . ucfirst($slug) . "\nVersion: 1\n*/",
        );
    }

    protected function dropRecords(): void
    {
        $this->db->run(
            "DELETE FROM wp_posts WHERE post_type IN ('asset', 'location', 'support_ticket', 'subscription')",
        );
    }

    protected function siteStatus(): array
    {
        return json_decode($this->site->wp('tallystick', 'status', '--format=json')->output, true);
    }

    /** A login is an entry too, so a test can have it behind it by asking for this early. */
    protected function adminSession(): Browser
    {
        return $this->admin ??= (new Browser($this->site))->logIn();
    }

    protected function adminNotices(): string
    {
        $page = $this->adminSession()->get('/wp-admin/profile.php');
        // The test may have ended that session.
        if ($page->status !== 200) {
            $page = $this->adminSession()->logIn()->get('/wp-admin/profile.php');
        }
        self::assertSame(200, $page->status);

        return $page->notices();
    }

    /** Our tests' results, as the Site Health screen hands them to its script. */
    protected function siteHealth(): array
    {
        $this->site->plugin('add_filter("site_status_tests", fn($tests) => ["direct" => [], "async" => []], 1);');
        [$page, $match] = [(new Browser($this->site))->logIn()->get('/wp-admin/site-health.php')->body, []];
        preg_match('/var SiteHealth = (.*);/', $page, $match);

        return array_column(json_decode($match[1], true)['site_status']['direct'], null, 'test');
    }

    /** Keeps the core, but not WordPress, from the database. */
    protected function cutCoreOff(): void
    {
        $this->site->configure(['TALLYSTICK_DB_HOST' => "localhost:{$this->site->dir}/run/absent.sock"]);
    }
}

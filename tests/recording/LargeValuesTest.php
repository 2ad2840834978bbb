<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Values of megabytes are written and read within PHP's usual memory limit. */
final class LargeValuesTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    /** Text that grows in JSON, and that has characters of several bytes at every offset. */
    private const TEXT = 'fn($mark, $bytes) => $mark . str_repeat("a \"é\" <b>\\n€ ", intdiv($bytes, 15))';

    protected function setUp(): void
    {
        parent::setUp();
        $this->db->allowLargeValues();
        $this->site->plugin('ini_set("memory_limit", "128M");');
        $this->site->configure(['WP_MAX_MEMORY_LIMIT' => '128M']);
    }

    protected function tearDown(): void
    {
        $this->db->run("DELETE FROM wp_postmeta WHERE meta_key = 'layout'");
    }

    public static function ways(): array
    {
        return ['the usual way' => [[]], 'a helper' => [['TALLYSTICK_TRANSPORT' => 'pipe']]];
    }

    /** @dataProvider ways */
    public function testAValueIsReplacedWithLittleMemoryToSpare(array $constants): void
    {
        $id = $this->make('asset');
        $this->site->configure($constants);
        $this->site->web(
            '$text = ' . self::TEXT . "; add_post_meta({$id}, 'layout', wp_slash(\$text('old', 5 << 20)));",
        );
        // WordPress alone takes about 55 MB for this.
        $hash = $this->site->web('ini_set("memory_limit", (string) (memory_get_usage(true) + (64 << 20)));
            $text = '
        . self::TEXT
        . "; update_post_meta({$id}, 'layout', wp_slash(\$text('new', 5 << 20)));
            return md5(\$text('new', 5 << 20));");

        $this->site->tallystick('flush');
        self::assertSame(
            "old {$hash}",
            $this->db->value(
                "SELECT CONCAT(LEFT(old_value, 3), ' ', MD5(new_value)) FROM wp_asset_activity_log ORDER BY id DESC LIMIT 1",
            ),
        );
        $this->assertIntact();
    }

    public function testWithoutTheCoreAValueTooLargeToHoldIsKeptCut(): void
    {
        $id = $this->make('asset');
        $this->site->configure(['TALLYSTICK_KEY' => 'not a key']);
        $hash = $this->site->web('ini_set("memory_limit", (string) (memory_get_usage(true) + (44 << 20)));
            $text = '
        . self::TEXT
        . "; add_post_meta({$id}, 'layout', wp_slash(\$text('new', 5 << 20)));
            return hash('sha256', \$text('new', 5 << 20));");
        $this->site->configure([]);

        [[, $field, , $new]] = $this->changes($id);
        self::assertSame('layout', $field);
        self::assertStringStartsWith('newa "é"', $new);
        self::assertStringContainsString($hash, $new);
    }

    public function testEveryWayOfReadingStaysWithinTheLimit(): void
    {
        $id = $this->make('asset');
        foreach (range(1, 7) as $number) {
            $this->site->web(
                '$text = ' . self::TEXT . "; update_post_meta({$id}, 'layout', wp_slash(\$text({$number}, 5 << 20)));",
            );
        }
        $admin = (new Browser($this->site))->logIn();
        $nonce = [$admin->restNonce()];

        [$marks, $pages, $next] = [[], 0, '/wp-json/tallystick/v1/entries?per_page=100&action=field_change'];
        while ($next !== null) {
            $page = $admin->get($next, $nonce);
            self::assertSame(200, $page->status, $this->site->errorLog());
            array_push($marks, ...array_map(static fn($entry) => $entry['new_value'][0], $page->json()));
            $link = [];
            $next = preg_match('~<http://[^/]+([^>]+)>; rel="next"~', $page->headers, $link) === 1 ? $link[1] : null;
            $pages++;
        }
        self::assertSame(['7', '6', '5', '4', '3', '2', '1'], $marks);
        self::assertGreaterThan(1, $pages);

        $last = $this->db->value("SELECT MAX(seq) FROM wp_tallystick_ledger WHERE action = 'field_change'");
        $paths = [
            '/wp-admin/admin.php?page=tallystick',
            "/wp-admin/admin.php?page=tallystick&entry={$last}",
            "/wp-admin/post.php?post={$id}&action=edit",
            "/wp-json/tallystick/v1/entries/{$last}",
            "/wp-json/tallystick/v1/assets/{$id}/history?per_page=100",
            '/wp-json/tallystick-screens/v1/rows',
            '/wp-json/tallystick-screens/v1/widget',
        ];
        foreach ($paths as $path) {
            self::assertSame(200, $admin->get($path, $nonce)->status, $path . $this->site->errorLog());
        }
        $commands = [
            ['list'],
            ['list', '--format=csv', '--limit=2'],
            ['show', (string) $last, '--format=json'],
            ['export', '--file=' . $this->site->file('log.csv')],
            ['bundle', '--file=' . $this->site->file('log.jsonl')],
            ['state', (string) $id, '--format=json'],
            ['drift'],
            ['privacy', 'export', 'admin@example.test'],
        ];
        foreach ($commands as $command) {
            $process = $this->site->wp('tallystick', ...$command);
            self::assertSame(0, $process->exitCode, $command[0] . $process->errors);
        }
    }

    public function testPiecesGiveTheSameJsonAsOneEncoding(): void
    {
        $outcomes = $this->site->cli(<<<'PHP'
            mt_srand(25);
            $text = fn() => str_repeat(['é', '€', '😀', '"', "\\\n", 'a'][mt_rand(0, 5)], [1, 50_000, 400_000][mt_rand(0, 2)] + mt_rand(0, 3));
            $value = function ($depth) use (&$value, $text) {
                $items = fn() => array_map(fn() => $value($depth + 1), range(0, mt_rand(0, 2)));
                return match (mt_rand(0, $depth > 2 ? 2 : 6)) {
                    0, 1 => 'x' . $text(),
                    2 => [null, 1.5, true, [], new stdClass()][mt_rand(0, 4)],
                    3 => $items(),
                    4 => (object) $items(),
                    5 => ['k"ey' => $items(), 7 => $text()],
                    6 => range(0, 9000),
                };
            };
            return array_map(function () use ($value) {
                $args = ['facts' => [$value(0), $value(0), $value(0)]];
                $request = Tallystick\Bridge\Request::of('"at":1,', $args);
                return [$request->isLarge(), $request->json() === '{"at":1,"args":' . Tallystick\Base\Wire::json($args) . '}'];
            }, range(1, 40));
            PHP);

        self::assertGreaterThan(10, count(array_filter(array_column($outcomes, 0))));
        self::assertSame(array_fill(0, 40, true), array_column($outcomes, 1));
    }
}

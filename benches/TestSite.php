<?php

declare(strict_types=1);

namespace Tallystick\Benches;

use RuntimeException;
use Tallystick\Tests\Process;
use Tallystick\Tests\Site;

/** One site with every contender installed. A request or command says which one is active for it. */
final class TestSite
{
    public const NONE = 'no plugin';
    public const PLAIN = 'row-by-row logger';
    public const FFI = 'Tallystick, FFI';
    public const HELPER = 'Tallystick, helper';
    public const PIPE = 'Tallystick, pipe';

    private const PAGE_BYTES = 16_384;
    private const B_TREE_PAGE = 0x45BF;

    public readonly Site $site;

    /** @var array<string, string> Each contender's plugin file. */
    public readonly array $contenders;

    /** @var array<string, list<string>> The tables that each one's activation and first requests made. */
    private array $tables = [];

    /** @param list<string> $peers */
    public function __construct(array $peers, string $tallystick = \Tallystick\Tests\ROOT . '/php-bridge')
    {
        // Back to PHP's default, from the tests' check of every file in every request.
        $site = Site::apart('--workers=1', '--plugin=none', '--ini=opcache.revalidate_freq=2');
        $this->site = $site;
        $plugins = $site->path('wp-content/plugins');
        unlink($site->path('wp-content/mu-plugins/portal.php'));
        copy(__DIR__ . '/site/contenders.php', $site->path('wp-content/mu-plugins/contenders.php'));
        copy(__DIR__ . '/site/row-by-row.php', "{$plugins}/row-by-row.php");
        Process::run('cp', '-R', $tallystick, "{$plugins}/tallystick")->succeeded();
        $contenders = [
            self::NONE => '',
            self::PLAIN => 'row-by-row.php',
            self::FFI => 'tallystick/tallystick.php',
            self::HELPER => 'tallystick/tallystick.php',
            self::PIPE => 'tallystick/tallystick.php',
        ];
        foreach ($peers as $folder) {
            Process::run('cp', '-RL', rtrim($folder, '/'), $plugins)->succeeded();
            [$file, $header] = $site->cli(
                'require_once ABSPATH . "wp-admin/includes/plugin.php"; $all = get_plugins("/'
                . basename($folder)
                . '"); return [key($all), current($all)];',
            );
            $contenders[explode(' - ', str_replace('–', '-', $header['Name']))[0] . " {$header['Version']}"] =
                basename($folder) . "/{$file}";
        }
        $this->contenders = $contenders;
        foreach (array_unique(array_filter($contenders)) as $name => $plugin) {
            $this->introduce($name, function () use ($site, $name, $plugin): void {
                $site->wp(
                    'plugin',
                    'activate',
                    dirname($plugin) === '.' ? 'row-by-row' : dirname($plugin),
                    '--user=admin',
                )->succeeded();
                $site->request('wp_set_current_user(1);', $this->headers($name));
            });
        }
    }

    /** Tables that appear during the work are that contender's. Some make theirs with their first entry. */
    public function introduce(string $contender, callable $work): void
    {
        $before = $this->site->db->column('SHOW TABLES');
        $work();
        $this->tables[$this->contenders[$contender]] = [
            ...$this->tables($contender),
            ...array_diff($this->site->db->column('SHOW TABLES'), $before),
        ];
    }

    public function describe(): string
    {
        $processor = [];
        preg_match('/^model name\s*: (.*)$/m', file_get_contents('/proc/cpuinfo'), $processor);

        return sprintf(
            '%s cores (%s), PHP %s, %s, WordPress %s',
            Process::run('nproc')->succeeded(),
            $processor[1] ?? php_uname('m'),
            PHP_VERSION,
            $this->site->db->value('SELECT VERSION()'),
            $this->site->wp('core', 'version')->succeeded(),
        );
    }

    /** @return list<string> */
    public function headers(string $contender): array
    {
        return [
            'X-Contender: ' . $this->ticket($contender),
            'User-Agent: Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0',
        ];
    }

    /** @return list<string> WP-CLI with only that contender. */
    public function command(string $contender, string ...$arguments): array
    {
        return ['env', 'CONTENDER=' . $this->ticket($contender), "{$this->site->dir}/wp", ...$arguments];
    }

    /** @return list<string> */
    public function tables(string $contender): array
    {
        return $this->tables[$this->contenders[$contender]] ?? [];
    }

    /** How many of the values are anywhere in a contender's tables. @param list<string> $values */
    public function kept(string $contender, array $values): int
    {
        $tables = $this->tables($contender);
        $dump = $tables === []
            ? ''
            : Process::run(
                'mariadb-dump',
                '--no-defaults',
                "--socket={$this->site->dir}/db.sock",
                '--user=root',
                'wordpress',
                ...$tables,
            )->succeeded();

        return count(array_filter($values, static fn(string $value): bool => str_contains($dump, $value)));
    }

    /** The B-tree pages in a contender's files. Their sizes grow in steps, and the server's statistics lag. */
    public function bytes(string $contender): int
    {
        [$pages, $link] = [0, $this->site->db->connect()];
        foreach ($this->tables($contender) as $table) {
            $link->query("FLUSH TABLES {$table} FOR EXPORT");
            foreach (str_split(
                file_get_contents("{$this->site->dir}/db/wordpress/{$table}.ibd"),
                self::PAGE_BYTES,
            ) as $page) {
                $pages += (int) (unpack('n', $page, 24)[1] === self::B_TREE_PAGE);
            }
            $link->query('UNLOCK TABLES');
        }

        return $pages * self::PAGE_BYTES;
    }

    public function rows(string $contender): int
    {
        return array_sum(array_map(
            fn(string $table): int => (int) $this->site->db->value("SELECT COUNT(*) FROM {$table}"),
            $this->tables($contender),
        ));
    }

    public function emptyLog(): void
    {
        $this->site->reset();
        Process::run(...$this->command(self::FFI, 'tallystick', 'setup'));
    }

    /** @mago-expect lint:no-boolean-flag-parameter */
    public static function insist(bool $holds, string $what): void
    {
        if (!$holds) {
            throw new RuntimeException("The run does not count: {$what}.");
        }
    }

    private function ticket(string $contender): string
    {
        return (
            ([self::HELPER => 'pipe:', self::PIPE => 'child:'][$contender] ?? 'ffi:') . $this->contenders[$contender]
        );
    }
}

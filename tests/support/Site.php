<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use RuntimeException;

/** A real site from scripts/site, shared by the tests that ask for the same options. */
final class Site
{
    /** PHP that sets $core to the process in which the core runs: its own, or the child at the end of its pipe. */
    public const CORE_PROCESS = '$helper = array_values(array_filter(glob("/proc/[0-9]*/cmdline"), fn($line) => str_contains((string) @file_get_contents($line), "/tallystick-" . getmypid() . "-")));
        $age = fn($line) => (int) explode(" ", file_get_contents(dirname($line) . "/stat"))[21];
        usort($helper, fn($one, $other) => $age($other) <=> $age($one));
        $core = (int) file_get_contents("/proc/self/task/" . getmypid() . "/children") ?: (int) substr($helper[0] ?? "", 6) ?: getmypid();';

    private static array $running = [];

    public readonly string $dir;
    public readonly string $url;
    public readonly Database $db;
    private readonly string $config;

    /** When PHP last let go of its requests, by hrtime(). */
    public int $freeSince = 0;

    private function __construct(
        private readonly array $options,
    ) {
        $this->dir = sys_get_temp_dir() . '/tallystick-test-' . bin2hex(random_bytes(4));
        register_shutdown_function($this->stop(...));
        $this->url = $this->restart();
        $this->db = new Database($this->dir);
        $this->config = file_get_contents($this->path('wp-config.php'));
        copy(ROOT . '/tests/fixtures/portal.php', $this->path('wp-content/mu-plugins/portal.php'));
    }

    public static function with(string ...$options): self
    {
        return self::$running[implode(' ', $options)] ??= self::apart(...$options);
    }

    /** One that no other test gets. */
    public static function apart(string ...$options): self
    {
        // PHP 8.5 cannot be had for Apache.
        $matrix = array_diff(self::matrixOptions(), in_array('--web=apache', $options, true) ? ['--php=8.5'] : []);

        // A test's own options win. Even under a stock php.ini, a file that it edits must count in the next request.
        return new self(['--ini=opcache.revalidate_freq=0', ...$matrix, ...$options]);
    }

    /** What `make test-matrix` has chosen for every site. */
    public static function matrixOptions(): array
    {
        return array_filter(explode(' ', (string) getenv('TALLYSTICK_TEST_SITE')));
    }

    public function stop(): void
    {
        Process::run(ROOT . '/scripts/site', 'remove', $this->dir);
    }

    /** New servers and workers, and a fresh copy of the plugin. */
    public function restart(string ...$options): string
    {
        return Process::run(ROOT . '/scripts/site', 'up', $this->dir, ...$this->options, ...$options)->succeeded();
    }

    /** Runs $work while nginx has one more rule. */
    public function withNginxRule(string $rule, callable $work): mixed
    {
        $file = "{$this->dir}/etc/nginx.conf";
        $usual = file_get_contents($file);
        $reload = function (string $config) use ($file): void {
            $master = (int) file_get_contents("{$this->dir}/run/nginx.pid");
            $workers = static fn() => array_filter(explode(
                ' ',
                file_get_contents("/proc/{$master}/task/{$master}/children"),
            ));
            $before = $workers();
            file_put_contents($file, $config);
            posix_kill($master, SIGHUP);
            Receiver::await(static fn() => array_intersect($before, $workers()) === []);
        };
        $reload(str_replace('location / {', "{$rule}\nlocation / {", $usual));
        try {
            return $work();
        } finally {
            $reload($usual);
        }
    }

    /** Back to an empty log and default settings. Posts, users and the key stay. */
    public function reset(): void
    {
        $this->settle();
        file_put_contents($this->path('wp-config.php'), $this->config);
        file_put_contents("{$this->dir}/log/php.log", '');
        $this->plugin('');
        Process::run('rm', '-rf', ...glob($this->path('wp-content/tallystick-data/*.*_')));
        $this->db->dropLog();
        $this->db->run("DELETE FROM wp_options WHERE option_name LIKE 'tallystick%' OR option_name LIKE 'portal%'");
        array_map(unlink(...), glob("{$this->dir}/mail/*"));
    }

    public function path(string $relative): string
    {
        return "{$this->dir}/wordpress/{$relative}";
    }

    public function state(string $relative = ''): string
    {
        return $this->path("wp-content/tallystick-data/wordpress.wp_/{$relative}");
    }

    public function keyFile(): string
    {
        return $this->path('wp-content/tallystick-data/.htkey.php');
    }

    public function journals(): array
    {
        return glob($this->state('journal/*.tsj'));
    }

    /** Oldest first, and without the daily checkpoints. */
    public function mail(): array
    {
        return array_values(array_filter(
            $this->allMail(),
            static fn($mail) => !str_contains($mail['subject'], 'Audit log checkpoint at entry'),
        ));
    }

    public function allMail(): array
    {
        return array_map(static fn($file) => json_decode(
            file_get_contents($file),
            true,
        ), glob("{$this->dir}/mail/*.json"));
    }

    public function errorLog(): string
    {
        return file_get_contents("{$this->dir}/log/php.log");
    }

    /** Sets constants, or `table_prefix`, in wp-config.php, in place of those set before. */
    public function configure(array $settings): void
    {
        $config = $this->config;
        foreach ($settings as $name => $value) {
            $value = var_export($value, true);
            $line = $name === 'table_prefix' ? "\$table_prefix = {$value};" : "define('{$name}', {$value});";
            $config = preg_replace("/^(define\( ?'{$name}',|\\\${$name} =).*$/m", '', $config);
            $config = "<?php\n{$line}" . substr($config, strlen('<?php'));
        }
        file_put_contents($this->path('wp-config.php'), $config);
    }

    /** Code that runs in every request, as another plugin's would. */
    public function plugin(string $code): void
    {
        file_put_contents($this->path('wp-content/mu-plugins/under-test.php'), "<?php\n{$code}");
    }

    public function wp(string ...$arguments): Process
    {
        return $this->start(...$arguments)->wait();
    }

    /** Runs WP-CLI with the clock set back, so that what it logs is that old. Through FFI the core would see the true time. */
    public function daysAgo(int $days, string ...$arguments): string
    {
        return Process::run(
            'faketime',
            "{$days} days ago",
            "{$this->dir}/wp",
            '--exec=define("TALLYSTICK_TRANSPORT", "pipe");',
            ...$arguments,
        )->succeeded();
    }

    /** The output of a command of the plugin's that must succeed. */
    public function tallystick(string ...$arguments): string
    {
        return $this->wp('tallystick', ...$arguments)->succeeded();
    }

    /** A path for a file of the test's own, which holds $content if that is given. */
    public function file(string $name, ?string $content = null): string
    {
        $path = "{$this->dir}/tmp/" . bin2hex(random_bytes(3)) . "-{$name}";
        if ($content !== null) {
            file_put_contents($path, $content);
        }

        return $path;
    }

    /** Builds the plugin's zip. Not as a Process, since a machine's first build can take longer than one may run. */
    public function zip(): string
    {
        static $zip = null;
        if ($zip === null || !is_file($zip)) {
            [$lines, $status] = [[], 0];
            $command = ['timeout', '30m', ROOT . '/scripts/dist', "{$this->dir}/dist"];
            $last = exec(implode(' ', array_map(escapeshellarg(...), $command)) . ' 2>&1', $lines, $status);
            $zip = $status === 0 ? $last : throw new RuntimeException(implode("\n", $lines));
        }

        return $zip;
    }

    /** Runs the plugin's five-minute job now. */
    public function cron(): void
    {
        $this->wp('cron', 'event', 'run', 'tallystick_replay')->succeeded();
    }

    public function start(string ...$arguments): Process
    {
        return new Process(["{$this->dir}/wp", ...$arguments]);
    }

    /** Runs PHP under WP-CLI, and returns what it returns. */
    public function cli(string $code, string ...$arguments): mixed
    {
        return self::decode($this->wp('eval', self::printing($code), ...$arguments)->succeeded());
    }

    /** Runs PHP in the web server, and returns what it returns once the worker is idle again. */
    public function web(string $code, array $headers = []): mixed
    {
        return self::decode($this->request($code, $headers)->body);
    }

    public function request(string $code, array $headers = []): Response
    {
        $script = 'script-' . bin2hex(random_bytes(6)) . '.php';
        file_put_contents($this->path($script), "<?php require __DIR__ . '/wp-load.php';\n" . self::printing($code));

        return (new Browser($this))->get("/{$script}?secret=in-the-query", $headers);
    }

    /** Waits until no request is running, and the core has sealed what it can in the background. */
    public function settle(): void
    {
        $this->awaitRequests();
        $this->freeSince = hrtime(true);
        $started = microtime(true);
        foreach (glob($this->path('wp-content/{,uploads/}tallystick-data/*/journal'), GLOB_BRACE) as $folder) {
            // Journals that cannot be sealed stay. Then it is over once nobody is trying.
            while (
                glob("{$folder}/*.tsj") !== []
                && microtime(true) < ($started + 5)
                && (microtime(true) < ($started + 0.3) || !flock(fopen($folder, 'r'), LOCK_SH | LOCK_NB))
            ) {
                usleep(1000);
            }
        }
    }

    private function awaitRequests(): void
    {
        $busy = fopen("{$this->dir}/run/busy", 'c');
        // The alarm fails a test whose request hangs. Polling would blur the times of the benchmarks.
        pcntl_alarm(90);
        flock($busy, LOCK_EX);
        pcntl_alarm(0);
        fclose($busy);
    }

    private static function printing(string $code): string
    {
        return "echo json_encode((function () { global \$wpdb; {$code}\n})());";
    }

    private static function decode(string $json): mixed
    {
        return (
            json_decode($json, true)
            ?? ($json === 'null' ? null : throw new RuntimeException("The script printed: {$json}"))
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

use Tallystick\Tests\Process;
use Tallystick\Tests\Site;

/** Sets a site up for the simulation, and puts it back to that state before each run. */
final class Venue
{
    private const USERS = <<<'PHP'
        foreach (ROLES as $role) {
            $id = wp_insert_user(['user_login' => "demo{$role}", 'user_email' => "{$role}@example.test", 'user_pass' => wp_generate_password(), 'role' => $role]);
            $passwords[$role] = WP_Application_Passwords::create_new_application_password($id, ['name' => 'simulation'])[0];
        }
        is_multisite() && grant_super_admin(username_exists('demoadministrator'));
        add_role('steward', 'Steward', ['read' => true]);
        if (post_type_exists('client')) {
            $clients = array_map(fn($name) => wp_insert_post(['post_type' => 'client', 'post_title' => $name, 'post_status' => 'publish']), ['Demo Own', 'Demo Other']);
            update_user_meta(username_exists('demorepresentative'), 'assign_to_client', [$clients[0]]);
        }
        return $passwords;
        PHP;

    private readonly Site $site;
    private readonly string $url;
    private readonly string $prefix;
    private readonly array $passwords;
    private ?Process $redis = null;

    /** @param string|null $redisPlugin The folder of the plugin Redis Object Cache. */
    public function __construct(array $options, ?string $redisPlugin)
    {
        $this->site = Site::apart('--workers=4', '--ini=memory_limit=128M', ...$options);
        $isNetwork = in_array('--multisite', $options, true);
        $this->url = $this->site->url . ($isNetwork ? '/branch' : '');
        $this->prefix = $isNetwork ? 'wp_2_' : 'wp_';
        if ($isNetwork) {
            $this->site->wp('site', 'create', '--slug=branch')->succeeded();
        }
        $this->site->db->allowLargeValues();
        $this->passwords = $this->site->cli(
            str_replace('ROLES', var_export(Stage::ROLES, true), self::USERS),
            "--url={$this->url}",
        );
        copy(__DIR__ . '/site-plugin.php', $this->site->path('wp-content/mu-plugins/simulation.php'));
        if ($redisPlugin !== null) {
            $this->addRedis($redisPlugin);
        }
        // The first scheduled run takes the snapshots that later comparisons start from.
        $this->site->wp('cron', 'event', 'run', 'tallystick_replay', "--url={$this->url}");
        // WordPress's sample content has the site's own address in it, which the twin does not share.
        $this->site->db->run("UPDATE {$this->prefix}posts SET post_content = 'Demo' WHERE ID = 1");
        Process::run('mkdir', '-p', $this->data())->succeeded();
        $this->site->db->run(Witness::triggers($this->prefix));
        Process::run('mariadb-dump', ...$this->login(), ...[
            '--hex-blob',
            "--result-file={$this->site->dir}/start.sql",
            'wordpress',
        ])->succeeded();
        Process::run('cp', '-a', $this->data(), "{$this->site->dir}/start")->succeeded();
    }

    public function __destruct()
    {
        $this->redis?->stop();
    }

    public function hasRedis(): bool
    {
        return $this->redis !== null;
    }

    public function freshStage(): Stage
    {
        $dir = $this->site->dir;
        $this->site->settle();
        Process::run('mariadb', ...$this->login(), ...["--execute=source {$dir}/start.sql", 'wordpress'])->succeeded();
        // The folders themselves stay, or the site would take itself for a copy.
        Process::run('find', $this->data(), "{$dir}/mail", '-type', 'f', '!', '-name', '*.so', '-delete')->succeeded();
        Process::run('cp', '-an', "{$dir}/start/.", $this->data());
        file_put_contents("{$dir}/log/php.log", '');
        if ($this->redis !== null) {
            $this->startRedis();
        }

        return new Stage($this->site, $this->url, $this->prefix, $this->passwords);
    }

    private function addRedis(string $plugin): void
    {
        $socket = $this->startRedis();
        Process::run('cp', '-r', $plugin, $this->site->path('wp-content/plugins/redis-cache'))->succeeded();
        $this->site->configure([
            'WP_REDIS_SCHEME' => 'unix',
            'WP_REDIS_PATH' => $socket,
            'WP_REDIS_CLIENT' => 'predis',
        ]);
        copy("{$plugin}/includes/object-cache.php", $this->site->path('wp-content/object-cache.php'));
    }

    /** An empty one for each run, since no process of a test may live for long. Gives its socket. */
    private function startRedis(): string
    {
        $socket = "{$this->site->dir}/run/redis.sock";
        if ($this->redis !== null) {
            Process::run('redis-cli', '-s', $socket, 'shutdown');
            $this->redis->wait();
        }
        $this->redis = new Process(['redis-server', '--port', '0', '--unixsocket', $socket, '--save', '']);
        \Tallystick\Tests\Receiver::await(
            static fn() => Process::run('redis-cli', '-s', $socket, 'ping')->exitCode === 0,
        );

        return $socket;
    }

    private function data(): string
    {
        return $this->site->path('wp-content/tallystick-data');
    }

    private function login(): array
    {
        return [
            '--no-defaults',
            "--socket={$this->site->dir}/db.sock",
            '--user=root',
            '--default-character-set=utf8mb4',
        ];
    }
}

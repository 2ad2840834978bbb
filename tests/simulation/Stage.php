<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

use Closure;
use Tallystick\Tests\Database;
use Tallystick\Tests\Process;
use Tallystick\Tests\Response;
use Tallystick\Tests\Site;

/** What an act can do on a site, and can ask about it. */
final class Stage
{
    /** Demo accounts, each named after its role. */
    public const ROLES = ['administrator', 'editor', 'author', 'technician', 'representative'];

    public readonly Database $db;

    /** Of the current step: what was done, and how each request ended. */
    public array $requests = [];

    /** What the laws should know, such as who has been erased. It lasts for one run. */
    public array $notes = [];

    /** Runs once, while a request of the current step is held up. */
    public ?Closure $meanwhile = null;

    public bool $hasFastClock = false;

    /** @param array<string, string> $passwords Application passwords, by role. */
    public function __construct(
        public readonly Site $site,
        public readonly string $url,
        public readonly string $prefix,
        private readonly array $passwords,
    ) {
        $this->db = $site->db;
    }

    /** A request is a method and a route. */
    public function rest(string $role, string $request, ?array $body = null, array $headers = []): Response
    {
        [$method, $route] = explode(' ', $request, 2);
        $headers[] = 'Authorization: Basic ' . base64_encode("demo{$role}:{$this->passwords[$role]}");
        $response = $this->send($method, "{$this->url}/wp-json/{$route}", $body, $headers);
        $this->note($role, "{$request} " . ($body === null ? '' : self::brief($body)), $response->status);

        return $response;
    }

    /** Runs PHP as another plugin would, in a web request or under WP-CLI. The code gets $values as variables. */
    public function php(string $role, Dice $dice, string $code, array $values = []): void
    {
        $script = $this->site->file('act.php', '<?php extract(' . var_export($values, true) . "); {$code}");
        $what = preg_replace('/\s+/', ' ', $code) . ' with ' . self::brief($values);
        if ($dice->chance(15) || $this->hasFastClock) {
            $this->note(
                $role,
                "wp eval {$what}",
                $this->command($role, ['eval-file', $script])->exitCode === 0 ? 200 : 500,
            );
        } else {
            $this->note(
                $role,
                $what,
                $this->send('POST', "{$this->url}/?act", ['user' => "demo{$role}", 'script' => $script], [])->status,
            );
        }
        unlink($script);
    }

    public function wp(?string $role, string ...$arguments): Process
    {
        $process = $this->command($role, $arguments);
        $this->note($role ?? 'nobody', 'wp ' . implode(' ', $arguments), $process->exitCode === 255 ? 500 : 200);

        return $process;
    }

    /** For a law, whose own commands are no steps. */
    public function tallystick(string ...$arguments): Process
    {
        return $this->command(null, ['tallystick', ...$arguments]);
    }

    /** In a web request, which is no step. */
    public function flush(): void
    {
        $script = $this->site->file('flush.php', '<?php tallystick_flush();');
        $this->send('POST', "{$this->url}/?act", ['user' => 'admin', 'script' => $script], []);
        unlink($script);
        $this->site->settle();
    }

    /** @return list<int> Oldest first, with those in the trash. */
    public function posts(string ...$types): array
    {
        $list = "'" . implode("','", $types) . "'";

        return array_map(
            intval(...),
            $this->db->column("SELECT ID FROM {$this->prefix}posts WHERE post_type IN ({$list}) ORDER BY ID"),
        );
    }

    /** @return list<int> */
    public function terms(string $taxonomy): array
    {
        return array_map(
            intval(...),
            $this->db->column(
                "SELECT term_id FROM {$this->prefix}term_taxonomy WHERE taxonomy = '{$taxonomy}' ORDER BY 1",
            ),
        );
    }

    /** @return list<string> The logins of the users that acts have made. */
    public function guests(): array
    {
        return $this->db->column("SELECT user_login FROM wp_users WHERE user_login LIKE 'demoguest%' ORDER BY ID");
    }

    /** For a run in which the clock is wrong. Through FFI, the core would see the true time. */
    public function underClock(string $offset, string ...$arguments): Process
    {
        $pipe = '--exec=define("TALLYSTICK_TRANSPORT", "pipe");';

        return Process::run('faketime', $offset, "{$this->site->dir}/wp", $pipe, "--url={$this->url}", ...$arguments);
    }

    private function command(?string $role, array $arguments): Process
    {
        $arguments = [...$arguments, ...($role === null ? [] : ["--user=demo{$role}"])];
        if ($this->hasFastClock) {
            return $this->underClock('+10 minutes', ...$arguments);
        }
        $process = $this->site->start("--url={$this->url}", ...$arguments);
        while ($this->meanwhile !== null && !$process->hasEnded()) {
            $this->useAnyPause();
            usleep(2000);
        }

        return $process->wait();
    }

    private function send(string $method, string $url, ?array $body, array $headers): Response
    {
        $curl = curl_init($url);
        curl_setopt_array($curl, [
            CURLOPT_CUSTOMREQUEST => $method,
            CURLOPT_POSTFIELDS => $body === null ? '' : json_encode($body),
            CURLOPT_HTTPHEADER => [...$headers, 'Content-Type: application/json'],
            CURLOPT_RETURNTRANSFER => true,
            CURLOPT_HEADER => true,
            CURLOPT_PROXY => '',
            CURLOPT_TIMEOUT => 120,
        ]);
        $transfer = curl_multi_init();
        curl_multi_add_handle($transfer, $curl);
        $running = 0;
        do {
            curl_multi_exec($transfer, $running);
            curl_multi_select($transfer, 0.005);
            $this->useAnyPause();
        } while ($running > 0);

        return Response::of($curl, curl_multi_getcontent($curl));
    }

    private function useAnyPause(): void
    {
        $pause = "{$this->site->dir}/run/paused";
        clearstatcache();
        if ($this->meanwhile !== null && is_file($pause)) {
            $other = $this->meanwhile;
            $this->meanwhile = null;
            $other();
            is_file($pause) && unlink($pause);
        }
    }

    private function note(string $role, string $what, int $status): void
    {
        $this->requests[] = ['what' => "{$role}: " . str_replace($this->site->dir, '', $what), 'status' => $status];
    }

    private static function brief(array $values): string
    {
        return mb_strimwidth(json_encode($values, JSON_UNESCAPED_UNICODE | JSON_UNESCAPED_SLASHES), 0, 200, '…');
    }
}

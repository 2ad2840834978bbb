<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** A site with a user in each role. Each has ties to client A's records, and none to client B's. */
abstract class PortalTestCase extends SiteTestCase
{
    protected const ROLES = [
        'administrator',
        'editor',
        'representative',
        'technician',
        'client',
        'author',
        'subscriber',
    ];
    protected const PASSWORD = 'demo-password';

    private static array $portals = [];

    /** By role. */
    protected array $users;
    protected int $ownClient;
    protected int $otherClient;
    private array $applicationPasswords;

    protected function setUp(): void
    {
        parent::setUp();
        self::$portals[$this->site->dir] ??= $this->site->web(
            '
            [$own, $other] = array_map(fn($name) => wp_insert_post(["post_type" => "client", "post_title" => $name, "post_status" => "publish"]), ["HIDDEN client A", "HIDDEN client B"]);
            foreach ('
            . var_export(self::ROLES, true)
            . ' as $role) {
                $users[$role] = wp_insert_user(["user_login" => "demo-$role", "user_email" => "$role@example.test", "user_pass" => "'
            . self::PASSWORD
            . '", "role" => $role, "display_name" => "Demo $role"]);
                update_user_meta($users[$role], "assign_to_client", [$own]);
                $passwords[$role] = WP_Application_Passwords::create_new_application_password($users[$role], ["name" => "tests"])[0];
            }
            return [$users, $passwords, $own, $other];',
        );
        [$this->users, $this->applicationPasswords, $this->ownClient, $this->otherClient] =
            self::$portals[$this->site->dir];
        $this->db->run(
            "DELETE FROM wp_posts WHERE post_type IN ('asset', 'location', 'attachment'); DELETE FROM wp_comments",
        );
    }

    protected function own(string $type = 'asset', array $meta = [], array $post = []): int
    {
        return $this->make(
            $type,
            $meta + ['client' => $this->ownClient, 'assigned_to' => $this->users['technician'], 'status' => 'Active'],
            $post,
        );
    }

    protected function foreign(string $type = 'asset', array $meta = [], array $post = []): int
    {
        return $this->make(
            $type,
            $meta + ['client' => $this->otherClient, 'assigned_to' => 1, 'status' => 'Active'],
            $post,
        );
    }

    /** A request is a method and a path below `tallystick/v1/`, or one that starts with a slash. */
    protected function api(
        string $role,
        string $request,
        ?array $body = null,
        #[\SensitiveParameter]
        ?string $token = null,
    ): Response {
        [$method, $path] = explode(' ', $request, 2);
        $headers = [...$this->authorization($role), ...($token === null ? [] : ["X-Vault-Token: {$token}"])];

        return (new Browser($this->site))->json(
            $method,
            str_starts_with($path, '/') ? $path : "/wp-json/tallystick/v1/{$path}",
            $body,
            $headers,
        );
    }

    protected function authorization(string $role): array
    {
        return (
            $role === 'visitor'
                ? []
                : ['Authorization: Basic ' . base64_encode("demo-{$role}:{$this->applicationPasswords[$role]}")]
        );
    }

    protected function browser(string $role): Browser
    {
        return $role === 'visitor'
            ? new Browser($this->site)
            : (new Browser($this->site))->logIn("demo-{$role}", self::PASSWORD);
    }

    protected function xmlRpc(string $role, string $method, string ...$params): Response
    {
        $params = array_map(static fn($param) => "<param><value>{$param}</value></param>", [
            '<int>1</int>',
            "demo-{$role}",
            self::PASSWORD,
            ...$params,
        ]);

        return (new Browser($this->site))->post(
            '/xmlrpc.php',
            "<methodCall><methodName>{$method}</methodName><params>" . implode('', $params) . '</params></methodCall>',
        );
    }

    protected function pin(string $role, string $record): string
    {
        self::assertSame(200, $this->api($role, "POST {$record}/vault/pin")->status);

        return $this->mailedPin();
    }

    protected function mailedPin(): string
    {
        $match = [];
        preg_match('/\b\d{6}\b/', array_slice($this->site->mail(), -1)[0]['message'] ?? '000000', $match);

        return $match[0];
    }

    protected function unlock(string $role, string $record): string
    {
        return $this->api($role, "POST {$record}/vault/unlock", ['pin' => $this->pin($role, $record)])->json()['token'];
    }

    /** Adds a set, and returns its id. */
    protected function keep(string $record, array $credentials): string
    {
        return $this->api(
            'editor',
            "POST {$record}/vault/credentials",
            $credentials,
            $this->unlock('editor', $record),
        )->json()['id'];
    }

    protected function reveal(string $record): Response
    {
        return $this->api('editor', "GET {$record}/vault", null, $this->unlock('editor', $record));
    }

    /** Sends POST requests all at once. Each is a role, a path, a body and perhaps a token. */
    protected function inParallel(array $requests): array
    {
        $multi = curl_multi_init();
        $handles = [];
        foreach ($requests as $request) {
            $handle = curl_init("{$this->site->url}/wp-json/tallystick/v1/{$request[1]}");
            $headers = [...$this->authorization($request[0]), 'X-Vault-Token: ' . ($request[3] ?? '-')];
            curl_setopt_array($handle, [
                CURLOPT_POSTFIELDS => http_build_query($request[2]),
                CURLOPT_HTTPHEADER => $headers,
                CURLOPT_RETURNTRANSFER => true,
                CURLOPT_PROXY => '',
                CURLOPT_TIMEOUT => 120,
            ]);
            curl_multi_add_handle($multi, $handle);
            $handles[] = $handle;
        }
        $running = 0;
        do {
            curl_multi_exec($multi, $running);
            curl_multi_select($multi);
        } while ($running > 0);

        return array_map(static fn($handle) => curl_getinfo($handle, CURLINFO_RESPONSE_CODE), $handles);
    }
}

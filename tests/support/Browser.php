<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use CurlHandle;
use RuntimeException;

/** An HTTP client with cookies. Each request returns once the site has finished with it. */
final class Browser
{
    private CurlHandle $curl;

    public function __construct(
        private readonly Site $site,
    ) {
        $this->curl = curl_init();
        curl_setopt_array($this->curl, [
            CURLOPT_RETURNTRANSFER => true,
            CURLOPT_HEADER => true,
            CURLOPT_COOKIEFILE => '',
            CURLOPT_PROXY => '',
            CURLOPT_TIMEOUT => 120,
        ]);
    }

    public function logIn(string $login = 'admin', #[\SensitiveParameter] ?string $password = null): self
    {
        $response = $this->post('/wp-login.php', [
            'log' => $login,
            'pwd' => $password ?? trim(file_get_contents("{$this->site->dir}/password")),
        ]);

        return $response->status === 302 ? $this : throw new RuntimeException("{$login} could not log in.");
    }

    public function get(string $path, array $headers = []): Response
    {
        return $this->send($path, [
            CURLOPT_CUSTOMREQUEST => null,
            CURLOPT_HTTPGET => true,
            CURLOPT_HTTPHEADER => $headers,
        ]);
    }

    public function post(string $path, array|string $body, array $headers = []): Response
    {
        return $this->send($path, [
            CURLOPT_CUSTOMREQUEST => null,
            CURLOPT_POSTFIELDS => is_array($body) ? http_build_query($body) : $body,
            CURLOPT_HTTPHEADER => $headers,
        ]);
    }

    public function json(string $method, string $path, ?array $body, array $headers): Response
    {
        $payload = $body === null ? [CURLOPT_HTTPGET => true] : [CURLOPT_POSTFIELDS => json_encode((object) $body)];

        return $this->send(
            $path,
            $payload
            + [CURLOPT_CUSTOMREQUEST => $method, CURLOPT_HTTPHEADER => ['Content-Type: application/json', ...$headers]],
        );
    }

    /** The header with which a logged-in page calls the REST API. */
    public function restNonce(): string
    {
        return 'X-WP-Nonce: ' . $this->get('/wp-admin/admin-ajax.php?action=rest-nonce')->body;
    }

    /** The classic editor's form for a post, as it would be sent unchanged. */
    public function editForm(int $id): array
    {
        return $this->get("/wp-admin/post.php?post={$id}&action=edit&classic=1")->form("//form[@id='post']");
    }

    private function send(string $path, array $options): Response
    {
        curl_setopt_array($this->curl, [CURLOPT_URL => str_starts_with($path, '/') ? $this->site->url . $path : $path]
        + $options);
        $body = curl_exec($this->curl);
        $this->site->settle();
        // A killed Apache worker takes the connection with it, where nginx would answer for it.
        if (curl_errno($this->curl) === CURLE_GOT_NOTHING) {
            return new Response(502, '', '', curl_getinfo($this->curl, CURLINFO_TOTAL_TIME));
        }

        return $body === false ? throw new RuntimeException(curl_error($this->curl)) : Response::of($this->curl, $body);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class AccessMatrixTest extends PortalTestCase
{
    private const COLUMNS = [
        'administrator',
        'editor',
        'representative',
        'technician',
        'client',
        'author',
        'subscriber',
        'visitor',
    ];

    /** For each column: A is allowed on any record, o on their own only, and - on none. */
    private const MATRIX = [
        'read' => 'AAooo---',
        'find in the list' => 'AAooo---',
        'open its page' => 'AAooo---',
        'format in PHP' => 'AAooo---',
        'read_post' => 'AAooo---',
        'find with get_posts' => 'AAooo---',
        'read hidden fields' => 'AAoo----',
        "read through core's route" => 'AAoo----',
        'open the directory' => 'AA------',
        'create' => 'AA------',
        'manage categories' => 'AA------',
        'edit the status' => 'AA-o----',
        'edit the title' => 'AA------',
        'edit the client' => 'AA------',
        "edit through core's route" => 'AA------',
        'open the edit screen' => 'AA------',
        'request a PIN' => 'AAoo----',
        'open the vault' => 'AAoo----',
        'add credentials' => 'AA------',
        'edit credentials' => 'AA------',
        'remove credentials' => 'AA------',
        'lock the vault' => 'AAoo----',
        'read its history' => 'AA-o----',
        "see others' actions" => 'AA------',
        'read the site log' => 'A-------',
        'read an entry' => 'A-------',
        'read statistics' => 'A-------',
        'verify' => 'A-------',
        'archive' => 'AA------',
        'restore' => 'AA------',
        'trash' => 'A-------',
        'delete' => 'A-------',
    ];

    /**
     * @testWith ["asset"]
     *           ["location"]
     */
    public function testEachRoleDoesExactlyWhatTheMatrixAllows(string $type): void
    {
        $found = array_fill_keys(array_keys(self::MATRIX), '');
        foreach (self::COLUMNS as $role) {
            $browser = $this->browser($role);
            $own = $this->attempt($role, $browser, $type, $this->own($type, ['service_notes' => 'Hidden']));
            $foreign = $this->attempt($role, $browser, $type, $this->foreign($type, ['service_notes' => 'Hidden']));
            foreach (array_keys($found) as $action) {
                $found[$action] .= ['-', 'o', '!', 'A'][(int) $own[$action] + (2 * (int) $foreign[$action])];
            }
        }

        self::assertSame(self::MATRIX, $found);
        $this->assertIntact();
    }

    /** Whether each action succeeded. One that did not must have been refused, not broken. */
    private function attempt(string $role, Browser $browser, string $type, int $id): array
    {
        $record = "{$type}s/{$id}";
        $ask = function (string $request, ?array $body = null, ?string $token = null) use ($role): ?array {
            $response = $this->api($role, $request, $body, $token);
            self::assertContains(
                $response->status,
                $role === 'visitor' ? [401] : [200, 201, 403, 404],
                "{$role}: {$request}: {$response->body}",
            );

            return $response->status < 300 ? $response->json() : null;
        };
        $set = $this->keep($record, ['label' => 'Console']);
        $user = $this->users[$role] ?? 0;
        $inPhp = $this->site->web("\$formatted = format_{$type}_for_api({$id}, {$user}); wp_set_current_user({$user});
            return [\$formatted !== null, current_user_can('read_post', {$id}), get_posts(['post_type' => '{$type}', 'include' => [{$id}]]) !== []];");

        $done = array_combine(['format in PHP', 'read_post', 'find with get_posts'], $inPhp)
        + [
            'read' => $ask("GET {$record}") !== null,
            'find in the list' => in_array($id, array_column($ask("GET {$type}s?per_page=100") ?? [], 'id'), true),
            'open its page' => $browser->get("/?post_type={$type}&p={$id}")->status === 200,
            'read hidden fields' => ($ask("GET {$record}")['service_notes'] ?? null) === 'Hidden',
            "read through core's route" => $ask("GET /wp-json/wp/v2/{$type}/{$id}") !== null,
            'open the directory' => $browser->get("/wp-admin/edit.php?post_type={$type}")->status === 200,
            'create' => $ask("POST {$type}s", ['title' => 'New']) !== null,
            'manage categories' => $ask("POST /wp-json/wp/v2/{$type}-category", ['name' => uniqid()]) !== null,
            'edit the status' => $ask("PATCH {$record}", ['status' => 'Maintenance']) !== null,
            'edit the title' => $ask("PATCH {$record}", ['title' => 'Renamed']) !== null,
            'edit the client' => $ask("PATCH {$record}", ['client' => null]) !== null,
            "edit through core's route" => $ask("POST /wp-json/wp/v2/{$type}/{$id}", ['title' => 'Again']) !== null,
            'open the edit screen' =>
                $browser->get("/wp-admin/post.php?post={$id}&action=edit&classic=1")->status === 200,
            'request a PIN' => $ask("POST {$record}/vault/pin") !== null,
        ];
        $token = $ask("POST {$record}/vault/unlock", ['pin' => $this->mailedPin()])['token'] ?? 'none';
        $history = $ask("GET {$record}/history");

        return $done
        + [
            'open the vault' => $ask("GET {$record}/vault", null, $token) !== null,
            'add credentials' => $ask("POST {$record}/vault/credentials", ['label' => 'More'], $token) !== null,
            'edit credentials' =>
                $ask("PATCH {$record}/vault/credentials/{$set}", ['password' => 'new'], $token) !== null,
            'remove credentials' => $ask("DELETE {$record}/vault/credentials/{$set}", null, $token) !== null,
            'lock the vault' => $ask("POST {$record}/vault/lock") !== null,
            'read its history' => $history !== null && $history !== [],
            "see others' actions" => array_diff(array_column($history ?? [], 'user_id'), [$user]) !== [],
            'read the site log' => $ask('GET entries') !== null,
            'read an entry' => $ask('GET entries/1') !== null,
            'read statistics' => $ask('GET stats') !== null,
            'verify' => $ask('POST verify') !== null,
            'archive' => $ask("POST {$record}/archive") !== null,
            'restore' => $ask("POST {$record}/restore") !== null,
            'trash' => $ask("DELETE /wp-json/wp/v2/{$type}/{$id}") !== null,
            'delete' => $ask("DELETE /wp-json/wp/v2/{$type}/{$id}?force=true") !== null,
        ];
    }
}

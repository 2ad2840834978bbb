<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use RuntimeException;

/**
 * A second verifier, written from docs/developer/format.md with PHP's own cryptography. It shares no code
 * with the core, so where both accept a log, that page is exact.
 */
final class FormatVerifier
{
    private const ENVELOPE = [
        'event_id',
        'occurred_at',
        'log',
        'row_id',
        'context_id',
        'user_id',
        'family',
        'action',
        'object_type',
        'object_id',
        'outcome',
        'scope',
        'origin',
        'adopted_time',
        'claims',
    ];
    private const REQUEST = ['format', 'key_id', 'request_id', 'channel', 'method', 'route', 'status'];
    private const LOGS = [
        'asset' => ['asset_activity_log', 'id'],
        'location' => ['location_activity_log', 'id'],
        'site' => ['audit_logs', 'log_id'],
    ];

    private string $publicKey;

    public function __construct(
        private readonly Database $db,
        private readonly string $masterKey,
    ) {
        $this->publicKey = sodium_crypto_sign_publickey(sodium_crypto_sign_seed_keypair($this->subkey('signing')));
    }

    public static function keyIn(string $file): string
    {
        return trim(file($file)[1]);
    }

    /** Returns how many entries it checked. */
    public function verify(): int
    {
        $previous = str_repeat("\0", 32);
        $entries = $this->db->run('SELECT * FROM wp_tallystick_ledger ORDER BY seq');
        foreach ($entries as $index => $entry) {
            $context = $this->db->run("SELECT * FROM wp_tallystick_contexts WHERE id = {$entry['context_id']}")[0];
            $this->checkParts($entry, $context, $entries);
            $commitments = [$entry['content_commitment'], $context['actor_commitment'], $context['client_commitment']];
            $digest = self::hash(
                'entry',
                ...self::cells($entry, self::ENVELOPE),
                ...self::cells($context, self::REQUEST),
                ...$commitments,
            );
            self::expect([(string) ($index + 1), $previous], [$entry['seq'], $entry['prev_hash']], 'link');
            $previous = self::hash('chain', $previous, $entry['seq'], $digest);
            self::expect($previous, $entry['hash'], 'hash');
            self::expect(
                substr(hash_hmac('sha256', $previous, $this->subkey('tag'), true), 0, 8),
                $entry['tag'],
                'tag',
            );
        }
        $head = $this->db->run('SELECT * FROM wp_tallystick_head')[0];
        self::expect(
            [(string) count($entries), $previous, $this->keyId()],
            [$head['seq'], $head['hash'], $head['key_id']],
            'head',
        );
        $message = self::encode('head', $head['chain_id'], $head['seq'], $head['hash']);
        self::expect(
            true,
            sodium_crypto_sign_verify_detached($head['signature'], $message, $this->publicKey),
            'signature',
        );

        return count($entries);
    }

    /** A journal's records. */
    public function readJournal(string $file): array
    {
        $bytes = file_get_contents($file);
        self::expect("TALLYJ1\n" . $this->keyId(), substr($bytes, 0, 16), 'journal header');
        $key = $this->subkey('journal', substr($bytes, 16, 32));
        $records = [];
        for ($offset = 48; $offset < strlen($bytes); $offset += 4 + strlen($sealed)) {
            $sealed = substr($bytes, $offset + 4, unpack('N', $bytes, $offset)[1]);
            $nonce = pack('NJ', 0, count($records));
            $records[] = json_decode(
                openssl_decrypt(
                    substr($sealed, 0, -16),
                    'aes-256-gcm',
                    $key,
                    OPENSSL_RAW_DATA,
                    $nonce,
                    substr($sealed, -16),
                    'wp_',
                ),
                true,
            );
        }

        return $records;
    }

    public function openSet(array $row): array
    {
        $sealed = $row['ciphertext'];
        $plain = openssl_decrypt(
            substr($sealed, 12, -16),
            'aes-256-gcm',
            $this->subkey('vault'),
            OPENSSL_RAW_DATA,
            substr($sealed, 0, 12),
            substr($sealed, -16),
            $this->placeOf($row),
        );

        return json_decode($plain, true);
    }

    public function sealSet(array $row, array $credentials): string
    {
        [$nonce, $tag] = [random_bytes(12), ''];
        $sealed = openssl_encrypt(
            json_encode($credentials),
            'aes-256-gcm',
            $this->subkey('vault'),
            OPENSSL_RAW_DATA,
            $nonce,
            $tag,
            $this->placeOf($row),
        );

        return $nonce . $sealed . $tag;
    }

    private function placeOf(array $row): string
    {
        return self::encode(
            'vault',
            $this->db->value('SELECT chain_id FROM wp_tallystick_head'),
            $row['record_id'],
            $row['set_id'],
        );
    }

    public function addressHash(string $address): string
    {
        return substr(hash_hmac('sha256', $address, $this->subkey('address')), 0, 16);
    }

    /** What a forger who has read the format, and has no key, can do: mend every hash from $from on. */
    public static function recompute(Database $db, int $from): void
    {
        $previous = $db->value('SELECT hash FROM wp_tallystick_ledger WHERE seq = ' . ($from - 1));
        foreach ($db->run("SELECT * FROM wp_tallystick_ledger WHERE seq >= {$from} ORDER BY seq") as $entry) {
            $context = $db->run("SELECT * FROM wp_tallystick_contexts WHERE id = {$entry['context_id']}")[0];
            $commitments = [
                self::contentCommitment($entry, self::rowOf($db, $entry)),
                $context['actor_commitment'],
                $context['client_commitment'],
            ];
            $digest = self::hash(
                'entry',
                ...self::cells($entry, self::ENVELOPE),
                ...self::cells($context, self::REQUEST),
                ...$commitments,
            );
            $hash = self::hash('chain', $previous, $entry['seq'], $digest);
            [$commitment, $link, $own] = array_map(bin2hex(...), [$commitments[0], $previous, $hash]);
            $db->run(
                "UPDATE wp_tallystick_ledger SET content_commitment = 0x{$commitment}, prev_hash = 0x{$link}, hash = 0x{$own} WHERE seq = {$entry['seq']}",
            );
            $previous = $hash;
        }
    }

    public static function encode(string $label, ?string ...$fields): string
    {
        return implode('', array_map(
            static fn($field) => $field === null ? "\xFF\xFF\xFF\xFF" : pack('N', strlen($field)) . $field,
            ["tallystick/1/{$label}", ...$fields],
        ));
    }

    private function checkParts(array $entry, array $context, array $entries): void
    {
        $user = $entry['user_id'] === '0' ? null : $entry['user_id'];
        self::expect(
            self::hash('actor', $context['actor_salt'], $user, $context['login'], $context['email']),
            $context['actor_commitment'],
            'actor',
        );
        self::expect(
            self::hash('client', ...self::cells($context, ['client_salt', 'address', 'address_hash', 'user_agent'])),
            $context['client_commitment'],
            'client',
        );
        $row = self::rowOf($this->db, $entry);
        if ($entry['content_blanked_by'] !== null) {
            $claim = ['part' => 'row', 'of' => ['record' => ['log' => $entry['log'], 'id' => $entry['object_id']]]];
            self::expect(
                [null, ['blanks' => [$claim]]],
                [$row, json_decode($entries[$entry['content_blanked_by'] - 1]['claims'], true)],
                'blank',
            );

            return;
        }
        self::expect(self::contentCommitment($entry, $row), $entry['content_commitment'], 'content');
        $time = $entry['adopted_time'] ?? substr($entry['occurred_at'], 0, 19);
        self::expect(
            [$entry['user_id'], $entry['action'], $time],
            self::cells($row, ['user_id', 'action', 'timestamp']),
            'mirror',
        );
    }

    private static function rowOf(Database $db, array $entry): ?array
    {
        [$table, $key] = self::LOGS[$entry['log']];

        return $db->run("SELECT * FROM wp_{$table} WHERE {$key} = {$entry['row_id']}")[0] ?? null;
    }

    private static function contentCommitment(array $entry, array $row): string
    {
        $content = self::cells($row + ['file_name' => null], ['field_name', 'old_value', 'new_value', 'file_name']);

        return self::hash(
            'content',
            $entry['content_salt'],
            ...$content,
            ...self::cells($entry, ['object_name', 'metadata', 'details']),
        );
    }

    private function keyId(): string
    {
        return substr(hash('sha256', $this->publicKey, true), 0, 8);
    }

    private function subkey(string $purpose, string $salt = ''): string
    {
        return hash_hkdf('sha256', $this->masterKey, 32, "tallystick/1/{$purpose}", $salt);
    }

    private static function hash(string $label, ?string ...$fields): string
    {
        return hash('sha256', self::encode($label, ...$fields), true);
    }

    private static function cells(array $row, array $columns): array
    {
        return array_map(static fn($column) => $row[$column], $columns);
    }

    private static function expect(mixed $expected, mixed $found, string $what): void
    {
        if ($expected !== $found) {
            throw new RuntimeException("The {$what} is not as the format says.");
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The vault against someone at another's open browser, and through an outage of mail. */
final class BorrowedSessionTest extends PortalTestCase
{
    public function testNoPinGoesToANewAddressForADay(): void
    {
        [$record, $editor] = ['assets/' . $this->own(), $this->users['editor']];
        try {
            $this->api('editor', 'POST /wp-json/wp/v2/users/me', ['email' => 'borrower@example.test']);
            $refusal = $this->api('editor', "POST {$record}/vault/pin");

            self::assertSame([403, []], [
                $refusal->status,
                preg_grep('/PIN/', array_column($this->site->mail(), 'subject')),
            ]);
            self::assertStringContainsString('24 hours', $refusal->json()['message']);
            self::assertSame(
                [['failure', ['reason' => 'address_changed']]],
                self::pluck($this->entries('--family=vault'), 'outcome', 'metadata'),
            );
            $this->db->run(
                "UPDATE wp_usermeta SET meta_value = meta_value - 86400 WHERE meta_key = '_tallystick_email_changed'",
            );
            self::assertSame(200, $this->reveal($record)->status);
        } finally {
            $this->db->run(
                "UPDATE wp_users SET user_email = 'editor@example.test' WHERE ID = {$editor}; DELETE FROM wp_usermeta WHERE meta_key = '_tallystick_email_changed'",
            );
        }
    }

    public function testATokenEndsWithItsSessionAndWithThePassword(): void
    {
        $record = 'assets/' . $this->own();
        $ask = static fn(
            Browser $browser,
            string $method,
            string $path,
            ?array $body = null,
            string $held = '',
        ) => $browser->json($method, "/wp-json/tallystick/v1/{$record}/vault{$path}", $body, [
            $browser->restNonce(),
            "X-Vault-Token: {$held}",
        ]);
        $first = $this->browser('editor');
        $ask($first, 'POST', '/pin');
        $token = $ask($first, 'POST', '/unlock', ['pin' => $this->mailedPin()])->json()['token'];

        self::assertSame([200, 403], [
            $ask($first, 'GET', '', null, $token)->status,
            $ask($this->browser('editor'), 'GET', '', null, $token)->status,
        ]);

        $token = $this->unlock('editor', $record);
        $this->site->web("wp_set_password('" . self::PASSWORD . "', {$this->users['editor']});");
        self::assertSame(
            'tallystick_vault_locked',
            $this->api('editor', "GET {$record}/vault", null, $token)->json()['code'],
        );
    }

    public function testPinsThatCannotBeMailedAreFailuresAndAreNotCounted(): void
    {
        $record = 'assets/' . $this->own();
        $this->site->plugin("add_filter('pre_wp_mail', '__return_false', PHP_INT_MAX);");
        $statuses = array_map(fn() => $this->api('editor', "POST {$record}/vault/pin")->status, range(1, 6));
        $this->site->plugin('');

        self::assertSame(array_fill(0, 6, 500), $statuses);
        self::assertSame(
            array_fill(
                0,
                6,
                [
                    'failure',
                    'demo-editor asked for a vault PIN, which could not be mailed (with the application password “tests”)',
                ],
            ),
            self::pluck($this->entries('--family=vault'), 'outcome', 'event'),
        );
        self::assertSame(200, $this->reveal($record)->status);
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Activation seals an entry, or refuses with the one fix that applies. */
final class ActivationTest extends SiteTestCase
{
    private string $key;

    protected function setUp(): void
    {
        parent::setUp();
        $this->site->wp('plugin', 'deactivate', 'tallystick')->succeeded();
        $this->key = file_get_contents($this->site->keyFile());
    }

    protected function tearDown(): void
    {
        $this->site->reset();
        file_put_contents($this->site->keyFile(), $this->key);
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
    }

    public static function obstacles(): array
    {
        $account =
            static fn(string $rights) => "DROP USER IF EXISTS limited@localhost; CREATE USER limited@localhost IDENTIFIED BY 'x'; GRANT {$rights} ON wordpress.* TO limited@localhost";
        $limited = ['TALLYSTICK_DB_USER' => 'limited', 'TALLYSTICK_DB_PASSWORD' => 'x'];

        return [
            'no server' => [
                ['TALLYSTICK_DB_HOST' => 'localhost:/absent.sock'],
                'DO 0',
                'cannot be reached%ADB_HOST in wp-config.php',
            ],
            'a wrong password' => [
                ['TALLYSTICK_DB_PASSWORD' => 'wrong'],
                'DO 0',
                'Access denied%ATALLYSTICK_DB_PASSWORD',
            ],
            'no right to write' => [
                $limited,
                $account('SELECT, CREATE, ALTER, INDEX'),
                'denied%AGive the database account the rights',
            ],
            'a trigger' => [
                [],
                "CREATE TRIGGER picky BEFORE INSERT ON wp_audit_logs FOR EACH ROW SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'no entry'",
                'no entry%Anames a trigger, an index or a constraint. Remove it',
            ],
            'SQLite' => [['DB_ENGINE' => 'sqlite'], 'DO 0', 'in SQLite%AMove the site to MySQL'],
        ];
    }

    /** @dataProvider obstacles */
    public function testARefusalNamesCauseAndFixAndClaimsNothing(array $settings, string $sql, string $told): void
    {
        $this->db->run($sql);
        $this->site->configure($settings);
        self::assertStringMatchesFormat("%Anot activated%A{$told}%A", $this->refusal());

        $this->db->run('DROP TRIGGER IF EXISTS picky');
        $this->site->configure([]);
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        self::assertSame(
            ['plugin_deactivated', 'plugin_activated'],
            array_values(array_diff(
                $this->db->column('SELECT action FROM wp_audit_logs ORDER BY log_id'),
                self::UPKEEP,
            )),
        );
    }

    public function testTheLineThatGivesUpALostKeyWorksOnlyForThatKey(): void
    {
        unlink($this->site->keyFile());
        $line = [];
        preg_match("/define\\('TALLYSTICK_LOST_KEY', '(\\w{16})'\\)/", $this->refusal(), $line);
        $this->site->configure(['TALLYSTICK_LOST_KEY' => strrev($line[1])]);
        $this->refusal();
        self::assertFileDoesNotExist($this->site->keyFile());

        $this->site->configure(['TALLYSTICK_LOST_KEY' => $line[1]]);
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        self::assertSame(
            ['key_replaced', 'plugin_activated'],
            array_slice(array_column($this->entries(), 'action'), -2),
        );
    }

    public function testNoKeyIsMadeWhereTheWebServerWouldHandItOut(): void
    {
        $this->site->reset();
        $this->site->configure(['TALLYSTICK_KEY_FILE' => $this->site->path('key.txt')]);
        $line = [];
        preg_match("/might hand out.*define\\('TALLYSTICK_KEY', '(\\w{64})'\\)/s", $this->refusal(), $line);

        $this->site->configure(['TALLYSTICK_KEY_FILE' => $this->site->path('key.txt'), 'TALLYSTICK_KEY' => $line[1]]);
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        self::assertSame([], glob($this->site->path('{key,probe-*}.txt'), GLOB_BRACE));
        $actions = array_column($this->allEntries(), 'action');
        self::assertContains('plugin_activated', $actions);
        self::assertSame(count($actions), (new FormatVerifier($this->db, $line[1]))->verify());
    }

    private function refusal(): string
    {
        $activation = $this->site->wp('plugin', 'activate', 'tallystick');
        self::assertSame([1, 'inactive'], [
            $activation->exitCode,
            $this->site->wp('plugin', 'get', 'tallystick', '--field=status')->succeeded(),
        ]);

        return $activation->errors;
    }
}

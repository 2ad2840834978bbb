<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** A db.php with several connections, whose DB_HOST is not the server that takes writes. */
final class DropInTest extends SiteTestCase
{
    private int $id;

    protected function setUp(): void
    {
        parent::setUp();
        $this->id = $this->make('asset');
        $socket = "{$this->site->dir}/db.sock";
        $this->site->configure([
            'DB_HOST' => "localhost:{$socket}.replica",
            'SOCKET' => $socket,
            'WRITERS' => "localhost:{$socket}.down,localhost:{$socket}",
        ]);
        copy(ROOT . '/tests/fixtures/split-db.php', $this->site->path('wp-content/db.php'));
    }

    protected function tearDown(): void
    {
        unlink($this->site->path('wp-content/db.php'));
    }

    public static function endings(): array
    {
        return [['COMMIT', ['rack', 'shelf']], ['ROLLBACK', []]];
    }

    /** @dataProvider endings */
    public function testAReadFromAReplicaDoesNotEndTheTransaction(string $ending, array $stored): void
    {
        $this->site->web("\$wpdb->query('START TRANSACTION');
            foreach (['rack', 'shelf'] as \$key) { update_post_meta({$this->id}, \$key, 'set'); \$wpdb->get_var('SELECT COUNT(*) FROM wp_users'); }
            \$wpdb->query('{$ending}');");

        self::assertSame(
            $stored,
            $this->db->column(
                "SELECT meta_key FROM wp_postmeta WHERE post_id = {$this->id} AND meta_value = 'set' ORDER BY meta_id",
            ),
        );
        self::assertSame($stored, array_column($this->changes($this->id), 1));
    }

    public function testARollbackDoesNotTakeBackWhatAnotherWriterHasStored(): void
    {
        $this->site->web("\$wpdb->query('START TRANSACTION'); update_post_meta({$this->id}, 'rack', 'set');
            wp_set_object_terms({$this->id}, 'Switches', 'asset-category'); \$wpdb->query('ROLLBACK');");

        self::assertSame(
            '1',
            $this->db->value("SELECT COUNT(*) FROM wp_term_relationships WHERE object_id = {$this->id}"),
        );
        self::assertSame(['category'], array_column($this->changes($this->id), 1));
    }
}

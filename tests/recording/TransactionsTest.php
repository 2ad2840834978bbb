<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class TransactionsTest extends SiteTestCase
{
    /** A step is a statement, or a letter: the name of a field to set. */
    public static function histories(): array
    {
        return [
            'rolled back' => [['START TRANSACTION', 'a', 'ROLLBACK', 'b'], ['b']],
            'committed' => [['begin', 'a', 'b', ' /* done */ COMMIT;'], ['a', 'b']],
            'left open' => [['a', 'START TRANSACTION', 'b'], ['a']],
            'savepoint' => [
                ['BEGIN WORK', 'a', 'SAVEPOINT `One`', 'b', 'ROLLBACK TO SAVEPOINT one', 'c', 'COMMIT'],
                ['a', 'c'],
            ],
            'autocommit off' => [
                ['SET autocommit = 0', 'a', 'ROLLBACK', 'b', 'COMMIT', 'c', 'SET @@autocommit=1', 'd'],
                ['b', 'c', 'd'],
            ],
            'autocommit in a list' => [['SET autocommit = 0', 'SET unique_checks = 1, autocommit = 1', 'a'], ['a']],
            'committed by UNLOCK' => [
                [
                    'SET autocommit = 0',
                    'LOCK TABLES wp_postmeta WRITE, wp_posts READ, wp_options READ',
                    'a',
                    'UNLOCK TABLES',
                ],
                ['a'],
            ],
            'begun twice' => [['START TRANSACTION', 'a', 'START TRANSACTION', 'b', 'ROLLBACK'], ['a']],
            'chained' => [['START TRANSACTION', 'a', 'COMMIT AND CHAIN', 'b', 'ROLLBACK'], ['a']],
            'committed by DDL' => [
                ['START TRANSACTION', 'a', 'DROP TABLE IF EXISTS absent', 'b', 'ROLLBACK'],
                ['a', 'b'],
            ],
            'temporary table' => [
                ['START TRANSACTION', 'a', 'CREATE  TEMPORARY TABLE scratch (x INT)', 'ROLLBACK'],
                [],
            ],
            'words in a string' => [["SELECT 'START TRANSACTION'", 'a'], ['a']],
        ];
    }

    /** @dataProvider histories */
    public function testTheLogClaimsExactlyWhatWasCommitted(array $steps, array $committed): void
    {
        $id = $this->make('asset');
        $this->site->web(
            'foreach ('
            . var_export($steps, true)
            . " as \$step) { strlen(\$step) === 1 ? update_post_meta({$id}, \$step, 'set') : \$wpdb->query(\$step); }",
        );

        self::assertSame(
            $committed,
            $this->db->column(
                "SELECT meta_key FROM wp_postmeta WHERE post_id = {$id} AND meta_value = 'set' ORDER BY meta_id",
            ),
        );
        self::assertSame($committed, array_column($this->changes($id), 1));
    }

    public function testADeadlockVictimsChangesAreDropped(): void
    {
        $id = $this->make('asset');
        $this->db->run(
            'DROP TABLE IF EXISTS contested; CREATE TABLE contested (id INT PRIMARY KEY, n INT); INSERT INTO contested SELECT seq, 0 FROM '
                . Database::counting(100),
        );
        // The rival has changed more rows, so InnoDB rolls WordPress back.
        $error = $this->site->web(
            "\$rival = new mysqli('localhost', 'root', '', 'wordpress', 0, '{$this->site->dir}/db.sock');
            \$rival->query('BEGIN'); \$rival->query('UPDATE contested SET n = 1 WHERE id > 1');
            \$wpdb->suppress_errors(); \$wpdb->query('BEGIN');
            update_post_meta({$id}, 'lost', 'set');
            \$wpdb->query('UPDATE contested SET n = 2 WHERE id = 1');
            \$rival->query('UPDATE contested SET n = 1 WHERE id = 1', MYSQLI_ASYNC);
            \$wpdb->query('UPDATE contested SET n = 2 WHERE id = 2');
            \$error = \$wpdb->last_error;
            update_post_meta({$id}, 'kept', 'set');
            \$wpdb->query('COMMIT');
            return \$error;",
        );

        self::assertStringContainsString('Deadlock', $error);
        self::assertSame(['kept'], array_column($this->changes($id), 1));
    }

    /**
     * MySQL 9 refuses to write to a MyISAM table in a transaction.
     *
     * @group mariadb
     */
    public function testAChangeThatMyIsamCannotRollBackIsLogged(): void
    {
        $id = $this->make('asset');
        $this->db->run('ALTER TABLE wp_postmeta ENGINE = MyISAM');
        try {
            $this->site->web("\$wpdb->query('BEGIN'); wp_update_post(['ID' => {$id}, 'post_title' => 'Undone']);
                update_post_meta({$id}, 'kept', 'set'); \$wpdb->query('ROLLBACK');");
        } finally {
            $this->db->run('ALTER TABLE wp_postmeta ENGINE = InnoDB');
        }

        self::assertSame(['kept'], array_column($this->changes($id), 1));
    }

    public function testNewsOfAFailureOutlivesTheRollback(): void
    {
        $this->site->web("\$wpdb->query('BEGIN');
            tallystick_log(['action' => 'order.paid']);
            tallystick_log(['action' => 'order.shipped', 'outcome' => 'failure']);
            \$wpdb->query('ROLLBACK');");

        self::assertSame(['order.shipped'], array_column($this->entries(), 'action'));
    }

    public function testATransactionThatEndsPastWpdb(): void
    {
        $id = $this->make('asset');
        $set = static fn(string $key) => "update_post_meta({$id}, '{$key}', 'set');";
        $this->site->web("\$wpdb->query('BEGIN'); {$set('a')} \$wpdb->dbh->commit(); {$set('b')}");
        $this->site->web(
            "\$wpdb->query('BEGIN'); {$set(
                'lost',
            )} \$wpdb->dbh->query('KILL CONNECTION_ID()'); \$wpdb->query('COMMIT'); {$set('c')}",
        );

        self::assertSame(
            ['a', 'b', 'c'],
            $this->db->column(
                "SELECT meta_key FROM wp_postmeta WHERE post_id = {$id} AND meta_value = 'set' ORDER BY meta_id",
            ),
        );
        self::assertSame(['a', 'b', 'c'], array_column($this->changes($id), 1));
    }
}

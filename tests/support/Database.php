<?php

declare(strict_types=1);

namespace Tallystick\Tests;

use mysqli;

/** A site's database, as someone with full SQL access has it. */
final class Database
{
    public const LOG_TABLES = [
        'asset_activity_log',
        'location_activity_log',
        'audit_logs',
        'tallystick_ledger',
        'tallystick_contexts',
        'tallystick_head',
        'tallystick_vault',
        'tallystick_unlocks',
        'tallystick_tree',
        'tallystick_state',
    ];

    public function __construct(
        private readonly string $dir,
    ) {}

    public function connect(): mysqli
    {
        $link = new mysqli('localhost', 'root', '', 'wordpress', 0, "{$this->dir}/db.sock");
        $link->set_charset('utf8mb4');

        return $link;
    }

    /** Runs any number of statements, and returns the rows of the last that has some. */
    public function run(string $sql): array
    {
        $link = $this->connect();
        $link->multi_query($sql);
        $rows = [];
        do {
            $result = $link->store_result();
            $rows = $result === false ? $rows : $result->fetch_all(MYSQLI_ASSOC);
        } while ($link->more_results() && $link->next_result());

        return $rows;
    }

    /** With MySQL 5.7's default, WordPress cannot store a value of more than 4 MB. */
    public function allowLargeValues(): void
    {
        $this->run('SET GLOBAL max_allowed_packet = GREATEST(@@global.max_allowed_packet, 16 << 20)');
    }

    public function column(string $sql): array
    {
        return array_map(current(...), $this->run($sql));
    }

    public function value(string $sql): ?string
    {
        return $this->column($sql)[0];
    }

    /** SQL for a table whose column `seq` counts from 1 to $last. */
    public static function counting(int $last): string
    {
        $digits = 'SELECT ' . implode(' d UNION ALL SELECT ', range(0, 9)) . ' d';
        $places = range(0, strlen((string) ($last - 1)) - 1);
        $sum = implode(' + ', array_map(static fn($place) => (10 ** $place) . " * p{$place}.d", $places));
        $tables = implode(', ', array_map(static fn($place) => "({$digits}) p{$place}", $places));

        return "(SELECT 1 + {$sum} seq FROM {$tables} ORDER BY 1 LIMIT {$last}) counting";
    }

    /** A portal's own table, with rows from 2020. They are late unless this comes before the log's first entry. */
    public function addPortalLog(string $table, int $rows, string $columns): void
    {
        $key = $table === 'wp_audit_logs' ? 'log_id' : 'id';
        $this->run(
            "CREATE TABLE {$table} ({$key} BIGINT AUTO_INCREMENT PRIMARY KEY, user_id BIGINT, action VARCHAR(50), timestamp DATETIME)
            SELECT {$columns}, 'old' AS action, '2020-01-01' AS timestamp FROM "
                . self::counting($rows),
        );
    }

    public function dropLog(string $prefix = 'wp_'): void
    {
        $this->run("DROP TABLE IF EXISTS {$prefix}" . implode(", {$prefix}", self::LOG_TABLES));
    }

    public function dumpLog(): string
    {
        return $this->dump(...array_map(static fn($table) => "wp_{$table}", self::LOG_TABLES));
    }

    /** Of the whole database, unless tables are named. */
    public function dump(string ...$tables): string
    {
        return Process::run(
            'mariadb-dump',
            '--no-defaults',
            "--socket={$this->dir}/db.sock",
            '--user=root',
            '--skip-comments',
            'wordpress',
            ...$tables,
        )->succeeded();
    }

    /** For a dump that may be larger than one packet. */
    public function load(string $dump): void
    {
        $file = "{$this->dir}/tmp/dump.sql";
        file_put_contents($file, $dump);
        $client = [
            'mariadb',
            '--no-defaults',
            "--socket={$this->dir}/db.sock",
            '--user=root',
            '--max-allowed-packet=1G',
        ];
        Process::run(...[...$client, "--execute=source {$file}", 'wordpress'])->succeeded();
    }

    /** The statements that the site sent while $work ran, by connection. */
    public function statementsDuring(callable $work): array
    {
        $this->run("SET GLOBAL log_output = 'TABLE'; TRUNCATE mysql.general_log; SET GLOBAL general_log = 1");
        $work();
        $rows = $this->run(
            "SET GLOBAL general_log = 0;
            SELECT thread_id, argument FROM mysql.general_log WHERE command_type = 'Query' AND user_host LIKE 'wordpress%'",
        );
        $statements = [];
        foreach ($rows as $row) {
            $statements[$row['thread_id']][] = $row['argument'];
        }

        return array_values($statements);
    }

    public function isMariaDb(): bool
    {
        return str_starts_with(file_get_contents("{$this->dir}/run/database"), 'mariadb');
    }

    public function serverLog(): string
    {
        return file_get_contents("{$this->dir}/log/database.log");
    }

    public function port(): int
    {
        return (int) file_get_contents("{$this->dir}/run/db.port");
    }

    public function pid(): int
    {
        return (int) file_get_contents("{$this->dir}/run/database.pid");
    }

    public function stopCommand(): string
    {
        return 'PATH=/usr/bin:/bin ' . ROOT . "/scripts/site db-stop {$this->dir}";
    }

    public function restart(string ...$options): void
    {
        Process::run(ROOT . '/scripts/site', 'db-stop', $this->dir)->succeeded();
        Process::run(ROOT . '/scripts/site', 'db-start', $this->dir, ...$options)->succeeded();
    }
}

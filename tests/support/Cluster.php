<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Three sites whose MariaDB servers are the nodes of one Galera cluster. Each keeps its own web server and data folder. */
final class Cluster
{
    /** @var list<Site> */
    public readonly array $hosts;

    /** For each node: replication, incremental transfer and state transfer. */
    private array $ports = [];

    public function __construct(string ...$options)
    {
        $this->hosts = array_map(static fn() => Site::apart(...$options), range(0, 2));
        $first = $this->hosts[0];
        $sockets = array_map(self::freePort(...), range(0, 8));
        $this->ports = array_chunk(array_column($sockets, 0), 3);
        $sockets = [];
        foreach ($this->hosts as $node => $host) {
            $this->start($node, ...$node === 0 ? ['--wsrep-new-cluster'] : []);
            if ($node > 0) {
                Process::run('rm', '-rf', $host->state())->succeeded();
                copy($first->keyFile(), $host->keyFile());
                file_put_contents(
                    $host->path('wp-config.php'),
                    str_replace($first->dir, $host->dir, file_get_contents($first->path('wp-config.php'))),
                );
            }
        }
    }

    /** Starts the node, or starts it again, and waits until it is in step. */
    public function start(int $node, string ...$options): void
    {
        [$group, $incremental, $transfer] = $this->ports[$node];
        $members = implode(',', array_map(static fn($ports) => "127.0.0.1:{$ports[0]}", $this->ports));
        // Started by root, the rsync daemon that receives a node's state writes as nobody.
        if (posix_geteuid() === 0) {
            Process::run('chown', '-R', 'nobody:nogroup', "{$this->hosts[$node]->dir}/db");
        }
        $this->hosts[$node]->db->restart(
            '--binlog-format=ROW',
            '--innodb-autoinc-lock-mode=2',
            '--wsrep-on=ON',
            '--wsrep-provider=/usr/lib/galera/libgalera_smm.so',
            "--wsrep-cluster-address=gcomm://{$members}",
            "--wsrep-node-address=127.0.0.1:{$group}",
            "--wsrep-node-name=node{$node}",
            '--wsrep-sst-method=rsync',
            "--wsrep-sst-receive-address=127.0.0.1:{$transfer}",
            "--wsrep-provider-options=gmcast.listen_addr=tcp://127.0.0.1:{$group};ist.recv_addr=127.0.0.1:{$incremental};gcache.size=32M;evs.suspect_timeout=PT3S",
            ...$options,
        );
        Receiver::await(fn() => $this->status($node, 'wsrep_local_state_comment') === 'Synced');
    }

    public function status(int $node, string $name): string
    {
        return $this->hosts[$node]->db->run("SHOW GLOBAL STATUS LIKE '{$name}'")[0]['Value'];
    }

    /** With its socket, so that it is not chosen twice. Below the range of outgoing connections. */
    private static function freePort(): array
    {
        do {
            $port = random_int(20_000, 32_000);
            set_error_handler(static fn() => true);
            $socket = stream_socket_server("tcp://127.0.0.1:{$port}");
            restore_error_handler();
        } while ($socket === false);

        return [$port, $socket];
    }
}

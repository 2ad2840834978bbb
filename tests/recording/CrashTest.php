<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The process that made a change does not live to seal it, or does not stay one process. */
final class CrashTest extends SiteTestCase
{
    /** Over the pipe, the core would outlive PHP and seal what it has. */
    private const KILL = Site::CORE_PROCESS . 'posix_kill($core, 9); posix_kill(getmypid(), 9);';

    private int $id;

    protected function setUp(): void
    {
        parent::setUp();
        $this->id = $this->make('asset', ['status' => 'Active']);
    }

    public function testAWorkerKilledAfterTheHookLosesNothing(): void
    {
        self::assertSame(502, $this->site->request($this->setStatus('Inactive') . self::KILL)->status);
        self::assertSame(['Inactive', 1], [$this->storedStatus(), $this->siteStatus()['waiting_events']]);

        $this->site->web($this->setStatus('Pending'));

        self::assertSame(['Inactive', 'Pending'], $this->sealedStatuses());
        self::assertSame([], $this->site->journals());
        $this->assertIntact();
    }

    public function testCronSealsWhatAKilledCommandLeft(): void
    {
        $this->site->wp('eval', $this->setStatus('Inactive') . self::KILL, '--user=admin');
        self::assertSame([], $this->sealedStatuses());

        $this->site->cron();

        self::assertSame(['Inactive'], $this->sealedStatuses());
        self::assertSame([['admin', 'cli']], self::pluck($this->entries('--family=field'), 'user_login', 'channel'));
    }

    public static function fatalErrors(): array
    {
        return [
            'an undefined function' => ['no_such_function();'],
            'no memory left' => [
                "ini_set('memory_limit', '40M'); for (\$hog = []; true; \$hog[] = str_repeat('x', 1 << 20));",
            ],
        ];
    }

    /** @dataProvider fatalErrors */
    public function testAFatalErrorLosesNothing(string $fatal): void
    {
        self::assertSame(500, $this->site->request($this->setStatus('Inactive') . $fatal)->status);

        self::assertSame('Inactive', $this->storedStatus());
        self::assertSame([['Inactive', 500]], self::pluck($this->entries('--family=field'), 'new_value', 'status'));
        $this->assertIntact();
    }

    public function testAJournalReplayedTwiceIsSealedOnce(): void
    {
        $this->site->request($this->setStatus('Inactive') . self::KILL);
        [$journal] = $this->site->journals();
        $bytes = file_get_contents($journal);
        copy($journal, $this->site->state('journal/copy.tsj'));
        self::assertSame('Success: Sealed 1 waiting entry.', $this->site->wp('tallystick', 'flush')->succeeded());
        file_put_contents($journal, $bytes);
        self::assertSame('Success: Sealed 0 waiting entries.', $this->site->wp('tallystick', 'flush')->succeeded());

        self::assertSame([['Inactive'], []], [$this->sealedStatuses(), $this->site->journals()]);
    }

    public function testATornOrPlantedJournalIsSetAsideAndReported(): void
    {
        $this->site->request($this->setStatus('Inactive') . $this->setStatus('Pending') . self::KILL);
        [$journal] = $this->site->journals();
        file_put_contents($journal, substr(file_get_contents($journal), 0, -5));
        file_put_contents(
            $this->site->state('journal/planted.tsj'),
            json_encode(['event' => ['action' => 'planted', 'log' => 'site']]),
        );

        $this->site->wp('tallystick', 'flush')->succeeded();

        self::assertSame(['Inactive'], $this->sealedStatuses());
        self::assertSame(
            [['torn', 1], ['corrupt', 0]],
            self::pluck(array_column($this->entries('--log=site'), 'metadata'), 'flaw', 'events_recovered'),
        );
        self::assertSame(2, $this->siteStatus()['set_aside_files']);
        self::assertStringContainsString(
            'Tallystick has set entries aside, because it could not seal them.',
            $this->adminNotices(),
        );
        $this->assertIntact();
    }

    public function testForkedChildrenAndTheirParentEachSealTheirOwn(): void
    {
        // The parent has an open connection and an unsealed event when it forks.
        $statuses = $this->site->cli(
            "tallystick_log(['action' => 'parent.sealed']); tallystick_flush(); tallystick_log(['action' => 'parent.waiting']);
            \$wpdb->close();
            \$statuses = [];
            foreach (['quiet', 'busy', 'killed'] as \$child) {
                if (pcntl_fork() === 0) {
                    \$wpdb->db_connect();
                    \$child === 'quiet' or update_post_meta({$this->id}, \$child, 'set');
                    \$child === 'killed' ? posix_kill(getmypid(), 9) : exit(0);
                }
                pcntl_wait(\$statuses[]);
            }
            \$wpdb->db_connect();
            tallystick_log(['action' => 'parent.after']);
            return \$statuses;",
        );

        self::assertSame([0, 0, 9], $statuses);
        $entries = $this->entries('--not-action=created');
        self::assertEqualsCanonicalizing(
            ['parent.sealed', 'parent.waiting', 'busy', 'killed', 'parent.after'],
            array_map(static fn($entry) => $entry['field_name'] ?? $entry['action'], $entries),
        );
        self::assertCount(3, array_unique(array_column($entries, 'request_id')));
        $this->assertIntact();
    }

    public function testAReaderSeesARunningJobsEventsAndTheJobDoesNotDoubleThem(): void
    {
        $seen = $this->site->cli(
            $this->setStatus('Inactive')
            . "\$seen = shell_exec('{$this->site->dir}/wp tallystick list --family=field --format=count');"
            . $this->setStatus('Pending')
            . 'return (int) $seen;',
        );

        self::assertSame([1, ['Inactive', 'Pending']], [$seen, $this->sealedStatuses()]);
        $this->assertIntact();
    }

    public function testEightWritersMakeOneChain(): void
    {
        $ticket = $this->make('support_ticket', ['_ticket_status' => 'new']);
        $edits =
            static fn(int $writer) => "for (\$n = 1; \$n <= 50; \$n++) { update_post_meta({$ticket}, '_ticket_status', '{$writer}-' . \$n); \$n % 5 or tallystick_flush(); }";
        $writers = array_map(fn(int $writer) => $this->site->start('eval', $edits($writer)), range(1, 8));
        array_map(static fn(Process $writer) => $writer->wait()->succeeded(), $writers);

        $entries = $this->entries('--family=field');
        self::assertSame(range(3, 402), array_column($entries, 'seq'));
        self::assertSame(
            array_slice(array_column($entries, 'hash'), 0, -1),
            array_slice(array_column($entries, 'prev_hash'), 1),
        );
        foreach (range(1, 8) as $writer) {
            self::assertSame(
                array_map(static fn($n) => "{$writer}-{$n}", range(1, 50)),
                array_values(preg_grep("/^{$writer}-/", array_column($entries, 'new_value'))),
            );
        }
        $this->assertIntact();
    }

    public function testAWriterDoesNotWaitForATurnThatIsNeverGivenUp(): void
    {
        $turn = fopen($this->site->state('journal'), 'r');
        self::assertTrue(flock($turn, LOCK_EX));
        $this->site->web($this->setStatus('Inactive'));

        self::assertSame([[], ['Inactive']], [$this->site->journals(), $this->sealedStatuses()]);
    }

    /**
     * Only MariaDB is sent a batch without a wait for the answer.
     *
     * @group mariadb
     */
    public function testABatchThatFailsAfterItWasSentFreesTheLockAndIsReplayed(): void
    {
        $before = $this->db->value('SELECT seq FROM wp_tallystick_head');
        $this->db->run(
            "CREATE TRIGGER halt BEFORE INSERT ON wp_asset_activity_log FOR EACH ROW IF NEW.new_value = '500' THEN SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1114; END IF",
        );
        $calls = fn(
            int $first,
            int $last,
        ) => "for (\$n = {$first}; \$n <= {$last}; \$n++) { track_asset_activity({$this->id}, 'counted', 'n', null, \$n); }";

        $meanwhile = $this->site->cli(
            $calls(1, 1000)
            . "\$head = \$wpdb->get_var('SELECT seq FROM wp_tallystick_head FOR UPDATE WAIT 10'); \$wpdb->query('DROP TRIGGER halt');"
            . $calls(1001, 4000)
            . 'return $head;',
        );

        self::assertSame([$before, []], [$meanwhile, $this->site->journals()]);
        self::assertSame(
            array_map(strval(...), range(1, 4000)),
            $this->db->column("SELECT new_value FROM wp_asset_activity_log WHERE action = 'counted' ORDER BY id"),
        );
        $this->assertIntact();
    }

    private function setStatus(string $status): string
    {
        return "update_post_meta({$this->id}, 'status', '{$status}');";
    }

    private function storedStatus(): string
    {
        return $this->db->value(
            "SELECT meta_value FROM wp_postmeta WHERE post_id = {$this->id} AND meta_key = 'status'",
        );
    }

    private function sealedStatuses(): array
    {
        return $this->db->column("SELECT new_value FROM wp_asset_activity_log WHERE field_name = 'status' ORDER BY id");
    }
}

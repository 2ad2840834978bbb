<?php

declare(strict_types=1);

namespace Tallystick\Setup\Commands;

use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\Base\Plain;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\LockOut;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\Findings;
use Tallystick\Evidence\Verdict;
use Tallystick\Recording\Missed;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Recording\Troubles;
use Tallystick\Retention\Retention;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

/** @phpstan-import-type Status from Findings */
final class StatusCommand
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Shows the state of the key, the log and the entries that are waiting to be sealed. Exits with 1 if one cannot be read.
     *
     * ## OPTIONS
     *
     * [--format=<format>]
     * : How to print it.
     * ---
     * default: table
     * options:
     *   - table
     *   - json
     *   - yaml
     * ---
     *
     * @param list<string> $_arguments
     * @param array{format: string} $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        /** @var Status $status */
        $status = Command::call($this->client, 'status');
        $ledger = $status['ledger'];
        $verdict = Verdict::now();
        $problems = self::problems($status, $verdict);
        $summary =
            [
                'version' => $status['version'],
                'verdict' => $verdict->name,
                'schema_version' => $ledger['schema_version'] ?? null,
                'last_seq' => $ledger['last_seq'] ?? null,
                'head_hash' => $ledger['head']['hash'] ?? null,
                'noted_seq' => $ledger['noted_seq'] ?? null,
                'waiting_events' => $status['journal']['events'] ?? null,
                'set_aside_files' => $status['set_aside']['files'] ?? null,
                'unsealed_rows' => $ledger === null ? null : array_sum($ledger['unsealed_rows']),
                'key_id' => $status['key']['id'] ?? null,
                'public_key' => $status['key']['public_key'] ?? null,
                'key_file' => Host::call('file_exists', Paths::keyFile()) === true ? Paths::keyFile() : null,
                'state_dir' => Paths::state(),
            ] + self::jobs();
        Output::record(
            $options['format'],
            $options['format'] === 'table' ? $summary : $summary + ['problems' => $problems],
        );
        foreach ($options['format'] === 'table' ? $problems : [] as $problem) {
            WP_CLI::warning(Plain::line($problem));
        }
        if ($status['errors'] !== []) {
            WP_CLI::halt(1);
        }
    }

    /**
     * @param Status $status
     * @return list<string>
     */
    private static function problems(array $status, Verdict $verdict): array
    {
        $problems = array_map(ucfirst(...), $status['errors']);
        foreach ($status['troubles'] as ['concern' => $concern, 'cause' => $cause]) {
            if (!in_array($concern, TroubleFiles::OF_DAMAGE, strict: true)) {
                $problems[] = Troubles::headline($concern) . ' ' . Troubles::explain($concern, $cause);
            }
        }
        if ($verdict->name === 'damaged') {
            $finding = $verdict->findings()[0] ?? null;
            $problems[] = rtrim($verdict->headline() . ' ' . ($finding === null ? '' : Findings::describe($finding)));
        }
        if (array_sum($status['ledger']['unsealed_rows'] ?? []) > 0) {
            $problems[] = Findings::adoptionHint();
        }
        $missed = Missed::stored();
        if ($missed !== null) {
            $problems[] = Troubles::missed($missed['changes'], $missed['since']) . ' ' . ucfirst($missed['cause']);
        }

        return array_values(array_unique(array_filter([
            ...$problems,
            LockOut::fix()?->text() ?? '',
            Checkpoints::lastRefusal() ?? '',
            Retention::last()['error'] ?? '',
        ])));
    }

    /** @return array<string, int|string|null> */
    private static function jobs(): array
    {
        $time = static fn(?int $moment): ?string => $moment === null ? null : (string) wp_date('c', $moment);

        return [
            'retention_days' => Options::retentionDays() === 0 ? null : Options::retentionDays(),
            'last_pruned' => $time(Retention::last()['succeeded'] ?? null),
            'last_checkpoint_sent' => $time(Checkpoints::last()['sent'] ?? null),
        ];
    }
}

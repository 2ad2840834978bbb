<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Plain;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use Tallystick\Ui\Cli\Progress;
use WP_CLI;

/** @phpstan-import-type Finding from Drift */
final class DriftCommand
{
    public function __construct(
        private readonly Drift $drift,
        private readonly DriftWatch $watch,
    ) {}

    /**
     * Finds changes made outside WordPress, by comparing records, users, roles and active plugins with the log. Exits with 1 if one differs.
     *
     * If a record is older than the log, a first snapshot of it is sealed for later comparisons.
     *
     * ## OPTIONS
     *
     * [--acknowledge[=<ids>]]
     * : Seal the findings into the log and accept the records as they are. To accept only some, give records' IDs,
     * or names such as user:5, role:editor and plugin:shop/shop.php.
     *
     * [--reason=<text>]
     * : Why you accept the changes. --acknowledge needs both this and --user.
     *
     * [--format=<format>]
     * : How to print the result.
     * ---
     * default: text
     * options:
     *   - text
     *   - json
     * ---
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        $report = Command::orExit(fn(): array => $this->survey($options));
        $open = count($report['findings']);
        if ($options['format'] === 'json') {
            WP_CLI::line(Output::json(array_replace($report, [
                'findings' => array_map(self::forPrograms(...), $report['findings']),
                'acknowledged' => array_map(self::forPrograms(...), $report['acknowledged']),
            ])));
            WP_CLI::halt((int) ($open > 0));
        }
        foreach (array_merge(
            [],
            ...array_map(Differences::of(...), [...$report['acknowledged'], ...$report['findings']]),
        ) as $line) {
            WP_CLI::line(Plain::line($line));
        }
        if ($open > 0) {
            /* translators: %s: a number of records. */
            $format = _n(
                '%s record was changed outside WordPress. Undo the change, or accept it with --acknowledge.',
                '%s records were changed outside WordPress. Undo the changes, or accept them with --acknowledge.',
                $open,
                'tallystick',
            );
            WP_CLI::error(sprintf($format, number_format_i18n($open)));
        }
        WP_CLI::success(vsprintf(
            /* translators: 1, 2 and 3: numbers of records. */
            __(
                'The records match the log. Checked: %1$s. First snapshots taken: %2$s. Acknowledged: %3$s.',
                'tallystick',
            ),
            array_map(number_format_i18n(...), [
                $report['checked'],
                $report['baselines'],
                count($report['acknowledged']),
            ]),
        ));
    }

    /**
     * @param array<string, bool|string> $options
     * @return array{checked: int, baselines: int, findings: list<Finding>, acknowledged: list<Finding>}
     * @throws Failure
     */
    private function survey(array $options): array
    {
        [$accepted, $reason] = [$options['acknowledge'] ?? false, (string) Flags::value($options, 'reason')];
        if ($accepted !== false) {
            Command::needUser();
        }
        [$survey, $open, $acknowledged] = [$this->drift->begin(), [], []];
        while (!$survey['done']) {
            $finding = $this->drift->step($survey);
            Progress::count(__('Comparing', 'tallystick') . ' ' . number_format_i18n($survey['checked']));
            if ($finding === null) {
                continue;
            }
            if (
                $accepted === true
                || in_array((string) $finding['id'], wp_parse_list((string) $accepted), strict: true)
            ) {
                $this->drift->acknowledge($finding['type'], $finding['id'], $reason);
                $acknowledged[] = $finding;
            } else {
                $open[] = $finding;
            }
        }
        Progress::clear();
        $this->watch->adopt(['drifted' => count($open)] + $survey, array_reduce($open, DriftWatch::keep(...), []));

        return [
            'checked' => $survey['checked'],
            'baselines' => $survey['baselines'],
            'findings' => $open,
            'acknowledged' => $acknowledged,
        ];
    }

    /**
     * @param Finding $finding
     * @return Finding With `user`, `role` or `plugin` as the type of one that is no record.
     */
    private static function forPrograms(array $finding): array
    {
        [$type, $id] = explode(':', (string) $finding['id'], limit: 2) + ['', ''];

        return $finding['type'] === SiteDrift::TYPE
            ? ['type' => $type, 'id' => $type === 'user' ? (int) $id : $id] + $finding
            : $finding;
    }
}

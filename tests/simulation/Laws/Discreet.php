<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation\Laws;

use Tallystick\Tests\Simulation\Law;
use Tallystick\Tests\Simulation\Run;

/** Secrets, another client's data and an erased person's names are in no output where they do not belong. */
final class Discreet extends Law
{
    /** Every secret begins with this, and every model name of the other client's records with the next. */
    public const SECRET = 'Xyzzy';
    public const OTHER_CLIENTS = 'Plugh';

    protected const NAME = 'Discreet';

    public function atRest(Run $run): void
    {
        $stage = $run->stage;
        $log = $stage->tallystick('export', '--format=jsonl')->output;
        $outputs = [
            'The export of the log' => $log,
            'The export of the assets' => $stage->tallystick('export', '--records=asset')->output,
            'The list of assets' => $stage->rest('administrator', 'GET tallystick/v1/assets?per_page=100')->body,
            'The mail' => json_encode($stage->site->mail()),
            'PHP’s error log' => $stage->site->errorLog(),
        ];
        foreach ($outputs as $where => $output) {
            self::demandAbsent(self::SECRET, $output, "{$where} has a secret");
        }
        foreach ([
            'tallystick/v1/assets?per_page=100',
            'tallystick/v1/entries',
            'wp/v2/search?search=' . self::OTHER_CLIENTS,
        ] as $route) {
            self::demandAbsent(
                self::OTHER_CLIENTS,
                $stage->rest('representative', "GET {$route}")->body,
                "A representative gets another client’s data from {$route}",
            );
        }
        foreach ($stage->notes['erased'] ?? [] as $login) {
            self::demandAbsent($login, $log, 'The log names an erased person');
        }
    }

    private static function demandAbsent(string $marker, string $output, string $fault): void
    {
        $place = strpos($output, $marker);
        self::demand($place === false, "{$fault}: …" . mb_scrub(substr($output, max(0, (int) $place - 300), 400)));
    }
}

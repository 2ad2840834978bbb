<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Generator;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\LongJob;
use Tallystick\Base\Paths;
use Tallystick\Base\Plain;
use Tallystick\Base\Scalars;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Job;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\Verdict;
use Tallystick\Reading\Sentences\Sentences;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/**
 * The auditor's pack. The core writes the zip and its proofs, and this gives it the words.
 *
 * @phpstan-import-type Entry from Sentences
 * @phpstan-import-type Piece from Export
 */
final class Pack
{
    public function __construct(
        private readonly Client $client,
        private readonly Entries $entries,
        private readonly Checkpoints $checkpoints,
    ) {}

    /**
     * @param array<string, mixed> $filter
     * @return Generator<int, Piece>
     * @throws Failure
     */
    public function open(array $filter): Generator
    {
        $checker = (string) Host::call('file_get_contents', Paths::plugin() . '/check.html');
        if ($checker === '') {
            throw new Failure(__('The plugin’s file check.html is missing. Install the plugin again.', 'tallystick'));
        }
        $job = new Job($this->client);
        $job->call('export_pack', [
            'filter' => $filter,
            'files' => ['check.html' => $checker],
            'columns' => [
                __('Entry', 'tallystick'),
                __('Integrity', 'tallystick'),
                /* translators: %s: a time zone. */
                sprintf(__('Time (%s)', 'tallystick'), wp_timezone_string()),
                __('Who', 'tallystick'),
                __('Record', 'tallystick'),
                __('What happened', 'tallystick'),
                __('Outcome', 'tallystick'),
                __('Channel', 'tallystick'),
                __('IP address', 'tallystick'),
            ],
        ]);

        return Export::pieces($job, function (array $wanted, array $entries): array {
            LongJob::breathe();
            $feed = ['records' => array_map($this->row(...), $entries)];
            // It comes last, so that its verdict takes in whatever damage the pack has met.
            if (in_array('files', $wanted, strict: true)) {
                $feed['files'] = ['README.txt' => "\u{FEFF}" . implode("\r\n\r\n", $this->instructions()) . "\r\n"];
            }

            return $feed;
        });
    }

    /**
     * @param Entry $entry
     * @return list<string>
     */
    private function row(array $entry): array
    {
        $shown = $this->entries->present($entry);

        return [
            (string) $shown['seq'],
            $shown['integrity'],
            $shown['time'],
            $shown['actor'],
            $shown['record'],
            $shown['event'],
            Labels::outcomes()[$shown['outcome']] ?? $shown['outcome'],
            Labels::channel($shown['channel']),
            Scalars::text($shown['ip_address'] ?? null),
        ];
    }

    /** @return list<string> */
    private function instructions(): array
    {
        return [
            sprintf(
                /* translators: 1: a site's address, 2: a date and time. */
                __(
                    'This is the auditor’s pack of %1$s, made on %2$s. Unpack all of it before you open anything.',
                    'tallystick',
                ),
                home_url(),
                Ui::exactTime(time()),
            ),
            /* translators: %s: a sentence such as "The log is intact." */
            sprintf(__('THE SITE’S OWN VERDICT: %s', 'tallystick'), Plain::line(Verdict::now()->sentence())),
            ...$this->newSeries(),
            __(
                'TO READ THE LOG, open entries.csv in a spreadsheet. Its column Integrity says “intact” for an entry that is as it was sealed, “altered” for one that is not, and “late” for one that other code added afterwards. This table is only for reading, and proves nothing by itself.',
                'tallystick',
            ),
            __(
                'TO CHECK THE LOG, open check.html in a current browser. It needs no connection and sends nothing. Choose the file bundle.jsonl, paste the site’s verifier key, and click Check. The page says whether the entries are genuine, and it can save a table of those that it has proven. For a pack of the whole log, it also accounts for every entry, and names any that is missing. An altered entry cannot be proven, and so counts as missing.',
                'tallystick',
            ),
            __(
                'DO NOT RELY ON THIS PACK ALONE. The audited site made all of it, also check.html and verifier-key.txt. Get your own check.html from Tallystick’s source code (the file php-bridge/check.html), or from a plugin zip that you download yourself. Use the verifier key that you were given before the period that you audit. If you have kept earlier checkpoints, give them to the page too. They show that the log up to them has not been rewritten.',
                'tallystick',
            ),
            __('KEEP checkpoint.txt for your next audit.', 'tallystick'),
            __(
                'IF THERE IS A FOLDER NAMED timestamps, an outside authority has dated the checkpoints in it. Give their .txt files to the page as earlier checkpoints. To check a date, get the authority’s root certificate from the authority, and run these commands with the number of a checkpoint:',
                'tallystick',
            ),
            "openssl ts -verify -data checkpoint-NUMBER.txt -in checkpoint-NUMBER.tsr -CAfile root.pem\r\nopenssl ts -reply -in checkpoint-NUMBER.tsr -text",
        ];
    }

    /** @return list<string> */
    private function newSeries(): array
    {
        $series = $this->checkpoints->standing();
        if ($series['reason'] === null) {
            return [];
        }
        /* translators: 1: an entry's number, 2: who gave which reason, 3: a key. */
        $format = __(
            'IF YOUR VERIFIER KEY IS AN OLDER ONE: the site started a new checkpoint series in entry %1$d. %2$s With your older key, check.html tells you whether the same signer has made this pack. The verifier key of the new series is %3$s',
            'tallystick',
        );

        return [sprintf(
            $format,
            $series['since'],
            Plain::line(Verdict::quote($series['reason'])),
            $series['vkeys'][0] ?? '',
        )];
    }
}

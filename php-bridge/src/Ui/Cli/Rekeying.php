<?php

declare(strict_types=1);

namespace Tallystick\Ui\Cli;

use Tallystick\Base\Plain;
use Tallystick\Bridge\Client;
use WP_CLI;

/** Has the core encrypt the current site's credential sets afresh, batch after batch. */
final class Rekeying
{
    /**
     * @param array{reclaim?: bool} $progress
     * @return array{sets: int, skipped: int}
     */
    public static function run(Client $client, array $progress = []): array
    {
        do {
            /** @var array{done: bool, sets: int, skipped: int, problems: list<string>} $progress */
            $progress = Command::call($client, 'vault_rekey', $progress);
            Progress::count(sprintf(
                /* translators: %s: a number of credential sets. */
                __('Credential sets encrypted again so far: %s', 'tallystick'),
                number_format_i18n($progress['sets']),
            ));
        } while (!$progress['done']);
        Progress::clear();
        foreach ($progress['problems'] as $problem) {
            WP_CLI::warning(ucfirst(Plain::line($problem)));
        }

        return ['sets' => $progress['sets'], 'skipped' => $progress['skipped']];
    }

    /** @param array{sets: int, skipped: int} $tally */
    public static function conclude(string $opening, array $tally): void
    {
        $message = sprintf(
            /* translators: 1: a sentence, 2 and 3: numbers of credential sets. */
            __(
                '%1$s Credential sets encrypted again: %2$d. Left as they were, because they cannot be opened: %3$d.',
                'tallystick',
            ),
            $opening,
            $tally['sets'],
            $tally['skipped'],
        );
        $tally['skipped'] === 0 ? WP_CLI::success($message) : WP_CLI::error($message);
    }
}

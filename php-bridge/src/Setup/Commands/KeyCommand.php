<?php

declare(strict_types=1);

namespace Tallystick\Setup\Commands;

use Tallystick\Base\Network;
use Tallystick\Base\WebRoot;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Recording\Held;
use Tallystick\Setup\Installer;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use Tallystick\Ui\Cli\Rekeying;
use WP_CLI;

/**
 * Shows, backs up and changes the key that signs the log and encrypts the vaults.
 */
final class KeyCommand
{
    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Shows the public half of the current key, and of the older ones.
     *
     * ## OPTIONS
     *
     * [--format=<format>]
     * : How to print them. vkey prints the current one as the verifier key of checkpoints and bundles.
     * ---
     * default: table
     * options:
     *   - table
     *   - json
     *   - yaml
     *   - vkey
     * ---
     *
     * @param list<string> $_arguments
     * @param array{format: string} $options
     */
    public function show(array $_arguments, array $options): void
    {
        if ($options['format'] === 'vkey') {
            $checkpoints = new Checkpoints($this->client);
            WP_CLI::line(
                Command::orExit($checkpoints->standing(...))['vkeys'][0] ?? $checkpoints->makeInCommand()['vkey'],
            );

            return;
        }
        /** @var list<array{id: string, public_key: string}> $keys */
        $keys = Command::call($this->client, 'key_show');
        Output::rows($options['format'], array_map(
            static fn(int $age, array $key): array => $key + ['current' => $age === 0],
            array_keys($keys),
            $keys,
        ));
    }

    /**
     * Writes every key to a new file. To restore, copy that file to where the key file was.
     *
     * ## OPTIONS
     *
     * --file=<path>
     * : A file that does not exist yet, outside the site's folder.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function backup(array $_arguments, array $options): void
    {
        $path = (string) Flags::value($options, 'file');
        $folder = realpath(dirname($path));
        if ($folder === false || WebRoot::includes($path)) {
            WP_CLI::error(__(
                'Choose a folder that exists and is outside the site’s folder, so that the web server cannot hand out the file.',
                'tallystick',
            ));
        }
        $file = (string) $folder . '/' . basename($path);
        $count = (int) Command::call($this->client, 'key_back_up', ['file' => $file]);
        WP_CLI::success(sprintf(
            /* translators: 1: a number of keys, 2: a file's path. */
            _n(
                'Wrote %1$d key to %2$s. Keep it apart from database backups.',
                'Wrote %1$d keys to %2$s. Keep it apart from database backups.',
                $count,
                'tallystick',
            ),
            $count,
            $file,
        ));
    }

    /**
     * Changes to a new key, and encrypts every vault with it, on every site of a network.
     *
     * Older keys are kept, to verify older entries. If a rotation was interrupted, this finishes that
     * rotation and makes no further key.
     */
    public function rotate(): void
    {
        /** @var array{key: array{id: string}, is_new: bool} $rotation */
        $rotation = Command::call($this->client, 'key_rotate');
        $tally = ['sets' => 0, 'skipped' => 0];
        $here = get_current_blog_id();
        // This site comes last: while it is unfinished, a second run knows that all of it is.
        foreach ([...array_diff(Network::siteIds(), [$here]), $here] as $blog) {
            $done = Network::onSite(function (): array {
                Command::call($this->client, 'key_rotate', ['only_finish' => true]);

                Command::orExit(fn(): mixed => Held::renewKey($this->client));

                return Rekeying::run($this->client);
            }, $blog);
            $tally = ['sets' => $tally['sets'] + $done['sets'], 'skipped' => $tally['skipped'] + $done['skipped']];
        }
        $format = $rotation['is_new']
            /* translators: %s: a key's id. */
            ? __('The key is now %s. Make a backup of it.', 'tallystick')
            /* translators: %s: a key's id. */
            : __('Finished the rotation to key %s. Make a backup of it.', 'tallystick');
        Rekeying::conclude(sprintf($format, $rotation['key']['id']), $tally);
    }

    /**
     * Continues the log with a new key. Use this only if the log's key is lost for good.
     *
     * Earlier entries can no longer be verified, nor earlier credential sets opened, and the break
     * stays on record. Nothing is deleted: if you find the key later, add it to the key file.
     *
     * ## OPTIONS
     *
     * [--yes]
     * : Do not ask for confirmation.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function replace(array $_arguments, array $options): void
    {
        WP_CLI::confirm(__('Is the key lost for good, backups included?', 'tallystick'), $options);
        /** @var array{id: string} $key */
        $key = Command::call($this->client, 'key_replace', Installer::keyConsent());
        Command::orExit(fn(): mixed => Held::renewKey($this->client));
        WP_CLI::success(sprintf(
            /* translators: %s: a key's id. */
            __('The log continues with the new key %s. Make a backup of it.', 'tallystick'),
            $key['id'],
        ));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Vault;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Bridge\Client;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Ui\Cli\Command;
use Tallystick\Ui\Cli\Flags;
use Tallystick\Ui\Cli\Output;
use Tallystick\Ui\Cli\Progress;
use Tallystick\Ui\Cli\Rekeying;
use WP_CLI;

/**
 * Maintains the vaults, which hold the credentials of assets and locations. No command here prints a secret.
 */
final class VaultCommand
{
    private const CHANGED = 'migrated before, since changed';
    private const OLD_KEY = '_vault_credentials';

    public function __construct(
        private readonly Client $client,
    ) {}

    /**
     * Moves credentials from the AES-256-CBC form in _vault_credentials into the vault.
     *
     * It can be run again. Exits with 1 if a record could not be read, which is left as it is.
     *
     * ## OPTIONS
     *
     * [--dry-run]
     * : Only say what would be done.
     *
     * [--remove-original]
     * : Delete the old value of each record whose sets are in the vault.
     *
     * [--force]
     * : Delete the old value even if its credential sets have been edited or removed since they were migrated.
     *
     * [--salt-file=<path>]
     * : A file that holds what wp_salt('auth') was, if the salts have changed: AUTH_KEY, then AUTH_SALT.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function migrate(array $_arguments, array $options): void
    {
        $file = Flags::value($options, 'salt-file');
        if ($file !== null && !is_readable($file)) {
            /* translators: %s: a file's path. */
            WP_CLI::error(sprintf(__('%s cannot be read.', 'tallystick'), $file));
        }
        $salt = $file === null ? wp_salt('auth') : rtrim((string) file_get_contents($file), "\r\n");
        $isDryRun = (bool) ($options['dry-run'] ?? false);
        $kept = (bool) ($options['force'] ?? false) ? ['unreadable'] : ['unreadable', self::CHANGED];
        $originals = self::originals();
        $rows = [];
        foreach ($originals as ['meta_id' => $metaId, 'post_id' => $id, 'post_type' => $type, 'post_title' => $title]) {
            Progress::show(__('Migrating', 'tallystick'), count($rows), count($originals));
            $args = [
                'record' => ['id' => (int) $id, 'type' => $type, 'title' => $title],
                'stored' => self::stored((int) $metaId),
                'salt' => $salt,
                'dry_run' => $isDryRun,
            ];
            $row = Command::orExit(fn(): array => $this->migrateOne($args));
            if (
                !in_array($row['result'], $kept, strict: true)
                && !$isDryRun
                && (bool) ($options['remove-original'] ?? false)
            ) {
                delete_metadata_by_mid('post', (int) $metaId);
                $row['result'] .= ', original removed';
            }
            $rows[] = ['id' => (int) $id, 'title' => $title] + $row;
        }
        Progress::clear();
        if ($rows !== []) {
            Output::rows('table', $rows);
        }
        $failed = count(array_intersect(array_column($rows, 'result'), ['unreadable']));
        $message = sprintf(
            /* translators: 1 and 2: numbers of records. */
            __('Records with an old vault: %1$d. Unreadable and left as they are: %2$d.', 'tallystick'),
            count($rows),
            $failed,
        );
        $failed === 0 ? WP_CLI::success($message) : WP_CLI::error($message);
    }

    /**
     * Takes over credential sets that were sealed for this site under another log.
     *
     * A set is bound to its site's log. Use this after the whole log and the data folder's note of its newest entry were lost,
     * or after copying the vault table from another site on purpose.
     */
    public function reclaim(): void
    {
        Rekeying::conclude(
            __('The credentials now belong to this site’s log.', 'tallystick'),
            Rekeying::run($this->client, ['reclaim' => true]),
        );
    }

    /**
     * @param array{record: array<string, int|string>, stored: string, salt: string, dry_run: bool} $args
     * @return array{result: string, sets: int|null, detail: string}
     */
    private function migrateOne(#[\SensitiveParameter] array $args): array
    {
        try {
            /** @var array{form: string, new_sets: int, was_migrated: bool} $found */
            $found = $this->client->call('vault_migrate', $args);
        } catch (Failure $failure) {
            return (
                $failure->getCode() === Failure::UNREADABLE
                    ? ['result' => 'unreadable', 'sets' => null, 'detail' => $failure->getMessage()]
                    : throw $failure
            );
        }
        $result = match (true) {
            $found['was_migrated'] => $found['new_sets'] === 0 ? 'migrated before' : self::CHANGED,
            $args['dry_run'] => 'would migrate',
            default => 'migrated',
        };

        return [
            'result' => $result,
            'sets' => $found['new_sets'],
            'detail' => $found['form'],
        ];
    }

    /** @return list<array{meta_id: string, post_id: string, post_type: string, post_title: string}> */
    private static function originals(): array
    {
        $wpdb = Database::wpdb();
        [$key, $types] = [self::OLD_KEY, RecordTypes::sqlList()];

        /** @var list<array{meta_id: string, post_id: string, post_type: string, post_title: string}> */
        return $wpdb->get_results(
            "SELECT meta_id, post_id, post_type, post_title FROM {$wpdb->postmeta} JOIN {$wpdb->posts} ON ID = post_id
                WHERE meta_key = '{$key}' AND meta_value <> '' AND post_type IN ({$types}) ORDER BY post_id, meta_id",
            'ARRAY_A',
        );
    }

    /** Read last thing before its migration, in case the portal is still writing. */
    private static function stored(int $metaId): string
    {
        $wpdb = Database::wpdb();

        return (string) $wpdb->get_var("SELECT meta_value FROM {$wpdb->postmeta} WHERE meta_id = {$metaId}");
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Files;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;

/**
 * Moves the files of records and clients to where no web server hands them out. They stay in the uploads
 * folder, which is what hosts keep and back up, as guarded PHP files under names that cannot be guessed.
 */
final class PrivateFiles
{
    /** Set once an attachment needs no more work, so that a move that was cut short is made again. */
    public const SETTLED = '_tallystick_file_settled';

    private const NAME = '_tallystick_file';
    private const FOLDER = '/tallystick-files/';

    /** Null for a file that has not been moved. */
    public static function path(int $id): ?string
    {
        $name = Scalars::text(get_post_meta($id, self::NAME, single: true));

        return preg_match('/^\d+-[0-9a-f]{32}$/D', $name) === 1 ? self::uploads() . self::FOLDER . "{$name}.php" : null;
    }

    /** Where WordPress put it, if it is there and inside the uploads folder. */
    public static function publicPath(int $id): ?string
    {
        $path = (string) Host::call('realpath', (string) get_attached_file($id, unfiltered: true));

        $uploads = (string) Host::call('realpath', self::uploads());

        return str_starts_with($path, "{$uploads}/") && !str_contains($path, self::FOLDER) && is_file($path)
            ? $path
            : null;
    }

    /** WordPress would otherwise delete, with this attachment, another upload that has since got its old name. */
    public static function forWordPress(mixed $path, mixed $id): mixed
    {
        $private = self::path(Scalars::id($id));

        return $private !== null && metadata_exists('post', Scalars::id($id), self::SETTLED) ? $private : $path;
    }

    /**
     * Can be repeated at any point.
     *
     * @return bool False where the file is not on this server, as when a plugin keeps it elsewhere.
     * @throws Failure
     */
    public static function move(int $id): bool
    {
        $public = self::publicPath($id);
        if ($public !== null) {
            delete_post_meta($id, self::SETTLED);
            if (self::path($id) === null) {
                update_post_meta($id, self::NAME, "{$id}-" . bin2hex(random_bytes(16)));
            }
            [$originals, $sizes] = self::versions($id, $public);
            foreach ([$public, ...$originals] as $number => $file) {
                $to = substr((string) self::path($id), 0, -4) . ($number === 0 ? '' : "-{$number}") . '.php';
                if (is_file($file) && !is_file($to)) {
                    Services::get(Client::class)->call('guard_file', ['from' => $file, 'to' => $to]);
                }
            }
            array_map(self::remove(...), self::isShared($id) ? [] : [...$sizes, ...$originals, $public]);
        }
        /** @var array<string, mixed> $metadata */
        $metadata = Items::of(wp_get_attachment_metadata($id, unfiltered: true));
        if (self::path($id) !== null && $metadata !== []) {
            update_post_meta($id, '_wp_attachment_metadata', wp_slash(['sizes' => []]
            + array_diff_key($metadata, ['original_image' => true, 'thumb' => true])));
            delete_post_meta($id, '_wp_attachment_backup_sizes');
        }
        update_post_meta($id, self::SETTLED, '1');

        return self::path($id) !== null;
    }

    /** @return array{list<string>, list<string>} The picture before it was scaled and before it was edited, and its smaller copies. */
    private static function versions(int $id, string $public): array
    {
        $metadata = Items::of(wp_get_attachment_metadata($id, unfiltered: true));
        $backups = Items::of(get_post_meta($id, '_wp_attachment_backup_sizes', single: true));
        $beside = static fn(mixed $name): string => dirname($public) . '/' . basename(Scalars::text($name));
        $sizes = array_map(static fn(mixed $size): mixed => Items::of($size)['file'] ?? '', [
            ...array_values(Items::of($metadata['sizes'] ?? null)),
            ...array_values($backups),
        ]);

        return [
            array_map($beside, [
                $metadata['original_image'] ?? '',
                Items::of($backups['full-orig'] ?? null)['file'] ?? '',
            ]),
            array_values(array_diff(array_map($beside, [...$sizes, $metadata['thumb'] ?? '']), [$public])),
        ];
    }

    /** Plugins that copy or translate an attachment point the copy at the same file, and the last one to be moved removes it. */
    private static function isShared(int $id): bool
    {
        $meta = Database::wpdb()->postmeta;

        return (
            Database::rows(
                "SELECT 1 FROM {$meta} m WHERE meta_key = '_wp_attached_file' AND meta_value = %s AND post_id <> %d
            AND NOT EXISTS (SELECT 1 FROM {$meta} WHERE post_id = m.post_id AND meta_key = %s) LIMIT 1",
                Scalars::text(get_post_meta($id, '_wp_attached_file', single: true)),
                $id,
                self::SETTLED,
            ) !== []
        );
    }

    /** @throws Failure */
    private static function remove(string $file): void
    {
        if (is_file($file) && Host::call('unlink', $file) !== true) {
            throw new Failure(sprintf(
                /* translators: %s: a file's path. */
                __('%s is still public, because this user of the server may not remove it.', 'tallystick'),
                $file,
            ));
        }
    }

    private static function uploads(): string
    {
        return wp_get_upload_dir()['basedir'] ?? '';
    }
}

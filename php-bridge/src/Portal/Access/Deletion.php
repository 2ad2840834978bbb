<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Database;
use Tallystick\Base\Scalars;
use WP_Post;

/** Closes the side doors through which a user without the right could get a record deleted. */
final class Deletion
{
    private bool $isDeletingUser = false;

    /**
     * Records belong to the site, not to whoever typed them in.
     *
     * @param array<array-key, mixed> $types
     * @return array<array-key, mixed>
     */
    public static function spareRecords(array $types): array
    {
        return array_filter($types, static fn(mixed $type): bool => !RecordTypes::isGuarded($type));
    }

    public function followUserDeletion(): void
    {
        $this->isDeletingUser = current_action() !== 'deleted_user';
    }

    /** So do their files. */
    public function spareFile(mixed $verdict, WP_Post $file): mixed
    {
        return $this->isDeletingUser && RecordTypes::owner($file) !== null ? false : $verdict;
    }

    /** WordPress would make it a draft, which only editors see. */
    public static function statusAfterTrash(mixed $status, mixed $id, mixed $before): mixed
    {
        return RecordTypes::guarded($id) !== null && is_string($before) && $before !== '' ? $before : $status;
    }

    public function refuse(mixed $verdict, WP_Post $post): mixed
    {
        return $this->isProtected($post) ? false : $verdict;
    }

    /**
     * WordPress empties the trash and sweeps away auto-drafts by itself, and a post of another type
     * is under other rules.
     *
     * @param array<string, mixed> $data
     * @param array<string, mixed> $input
     * @return array<string, mixed>
     */
    public function keepOutOfTrash(array $data, array $input): array
    {
        $record = RecordTypes::find($input['ID'] ?? null);
        $isDoomed =
            in_array($data['post_status'] ?? null, ['trash', 'auto-draft'], strict: true)
            || ($data['post_type'] ?? null) !== $record?->post_type;
        if ($record === null || !$isDoomed || !$this->isProtected($record)) {
            return $data;
        }

        return wp_slash([
            'post_status' => $record->post_status,
            'post_type' => $record->post_type,
            'post_name' => self::restoreSlug($record),
        ]) + $data;
    }

    /** WordPress marks the slug for the trash, with plain SQL, before any filter can refuse the trashing. */
    private static function restoreSlug(WP_Post $record): string
    {
        $desired = Scalars::text(get_post_meta($record->ID, '_wp_desired_post_slug', single: true));
        if (
            $record->post_status === 'trash'
            || !str_ends_with($record->post_name, '__trashed')
            || !metadata_exists('post', $record->ID, '_wp_desired_post_slug')
        ) {
            return $record->post_name;
        }
        Database::wpdb()->update(Database::wpdb()->posts, ['post_name' => $desired], ['ID' => $record->ID]);
        delete_post_meta($record->ID, '_wp_desired_post_slug');
        clean_post_cache($record->ID);

        return $desired;
    }

    /** With no user, it is the site's own code that deletes: cron, WP-CLI or a portal's job. */
    private function isProtected(WP_Post $post): bool
    {
        if (!RecordTypes::includes($post->post_type) || $post->post_status === 'auto-draft') {
            return false;
        }

        return $this->isDeletingUser || is_user_logged_in() && !Viewer::current()->may('delete', $post);
    }

    /** WordPress detaches a deleted post's files, and lists detached files to anyone. */
    public static function hideFiles(mixed $id): void
    {
        if (RecordTypes::guarded($id) === null) {
            return;
        }
        /** @var list<int> $files */
        $files = get_posts([
            'post_type' => 'attachment',
            'post_parent' => (int) $id,
            'numberposts' => -1,
            'fields' => 'ids',
            Database::UNRESTRICTED => true,
        ]);
        foreach ($files as $file) {
            wp_update_post(['ID' => $file, 'post_status' => 'private']);
        }
    }
}

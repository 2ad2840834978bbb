<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Wire;
use Tallystick\Portal\Access\Queries;
use WP_Post;

/** A record's files: the attachments whose parent it is. */
final class Files
{
    private const PATH_KEY = '_wp_attached_file';

    /** @var array<string, string> File names from before a move or a deletion that is under way. */
    private array $names = [];

    public function __construct(
        private readonly TrackedPosts $scope,
    ) {}

    public function listen(): void
    {
        $this->scope->on('add_attachment', $this->added(...), 1);
        $this->scope->on('transition_post_status', $this->inherit(...), 3, PHP_INT_MIN + 1);
        $this->scope->on('attachment_updated', $this->updated(...), 3);
        $this->scope->on('wp_media_attach_action', $this->reattached(...), 3);
        $this->scope->on('update_postmeta', $this->moving(...), 3);
        $this->scope->on('updated_postmeta', $this->moved(...), 3);
        $this->scope->on('delete_attachment', $this->rememberName(...), 1);
        $this->scope->on('deleted_post', $this->deleted(...), 2);
    }

    private function added(mixed $id): void
    {
        $file = get_post((int) $id);
        if ($file instanceof WP_Post) {
            $this->report($file->post_parent, $file, 'added');
        }
    }

    /** Files that were uploaded while the record was an auto-draft, and nothing was logged. */
    private function inherit(mixed $_new, mixed $old, WP_Post $post): void
    {
        if ($old === 'auto-draft' && $this->scope->post($post->ID) !== null && !TrackedPosts::wasBorn($post->ID)) {
            $query = [
                'post_type' => 'attachment',
                'post_parent' => $post->ID,
                'numberposts' => -1,
                'fields' => 'ids',
                'order' => 'ASC',
            ];
            array_map($this->added(...), get_posts($query + [Queries::UNRESTRICTED => true]));
        }
    }

    private function updated(mixed $_id, WP_Post $after, WP_Post $before): void
    {
        $this->reparent($after, $before->post_parent, $after->post_parent);
        if ($after->post_title !== $before->post_title) {
            $this->report($after->post_parent, $after, ['retitled' => [
                'old' => Wire::name($before->post_title),
                'new' => Wire::name($after->post_title),
            ]]);
        }
    }

    /** The Media Library attaches with plain SQL, and fires this while the cache has the old parent. */
    private function reattached(mixed $action, mixed $id, mixed $parent): void
    {
        $file = get_post((int) $id);
        if ($file instanceof WP_Post) {
            $this->reparent($file, $file->post_parent, $action === 'attach' ? (int) $parent : 0);
        }
    }

    private function reparent(WP_Post $file, int $from, int $to): void
    {
        if ($from !== $to) {
            $this->report($from, $file, 'removed');
            $this->report($to, $file, 'added');
        }
    }

    private function moving(mixed $_row, mixed $id, mixed $key): void
    {
        if ($key === self::PATH_KEY) {
            $this->rememberName($id);
        }
    }

    private function moved(mixed $_row, mixed $id, mixed $key): void
    {
        $old = $key === self::PATH_KEY ? $this->takeName((int) $id) : null;
        $file = $old === null ? null : get_post((int) $id);
        if ($file instanceof WP_Post) {
            $this->report($file->post_parent, $file, ['moved' => ['old' => Wire::name($old)]]);
        }
    }

    private function deleted(mixed $id, mixed $file = null): void
    {
        $name = $this->takeName((int) $id);
        if ($name !== null && $file instanceof WP_Post) {
            $this->report($file->post_parent, $file, 'removed', $name);
        }
    }

    private function rememberName(mixed $id): void
    {
        $file = get_post((int) $id);
        if ($file instanceof WP_Post && $this->scope->post($file->post_parent) !== null) {
            $this->names[TrackedPosts::slot($file->ID)] = self::nameOf($file);
        }
    }

    private function takeName(int $id): ?string
    {
        $name = $this->names[TrackedPosts::slot($id)] ?? null;
        unset($this->names[TrackedPosts::slot($id)]);

        return $name;
    }

    /** @param string|array<string, mixed> $change */
    private function report(int $recordId, WP_Post $file, string|array $change, ?string $name = null): void
    {
        $record = $this->scope->post($recordId);
        if ($record !== null) {
            $this->scope->record('file', $record, [
                'attachment_id' => $file->ID,
                'file_name' => Wire::name($name ?? self::nameOf($file)),
                'change' => $change,
            ]);
        }
    }

    private static function nameOf(WP_Post $file): string
    {
        $path = (string) get_post_meta($file->ID, self::PATH_KEY, single: true);

        return $path === '' ? $file->post_title : wp_basename($path);
    }
}

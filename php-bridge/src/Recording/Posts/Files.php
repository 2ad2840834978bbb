<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use WP_Post;

/** A record's files: the attachments whose parent it is. */
final class Files
{
    private const PATH_KEY = '_wp_attached_file';

    /** @var array<string, string> File names from before a move or a deletion that is under way. */
    private array $names = [];

    public function __construct(
        private readonly TrackedPosts $posts,
    ) {}

    public function added(mixed $id): void
    {
        $file = get_post(Scalars::id($id));
        if ($file instanceof WP_Post) {
            $this->report($file->post_parent, $file, 'added');
        }
    }

    /** Files that were uploaded while the record was an auto-draft, and nothing was logged. */
    public function inherit(WP_Post $post): void
    {
        if ($this->posts->post($post->ID) !== null) {
            $query = [
                'post_type' => 'attachment',
                'post_parent' => $post->ID,
                'numberposts' => -1,
                'fields' => 'ids',
                'order' => 'ASC',
            ];
            array_map($this->added(...), get_posts($query + [Database::UNRESTRICTED => true]));
        }
    }

    public function updated(mixed $_id, WP_Post $after, WP_Post $before): void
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
    public function reattached(mixed $action, mixed $id, mixed $parent): void
    {
        $file = get_post(Scalars::id($id));
        if ($file instanceof WP_Post) {
            $this->reparent($file, $file->post_parent, $action === 'attach' ? Scalars::id($parent) : 0);
        }
    }

    private function reparent(WP_Post $file, int $from, int $to): void
    {
        if ($from !== $to) {
            $this->report($from, $file, 'removed');
            $this->report($to, $file, 'added');
        }
    }

    public function moving(mixed $_row, mixed $id): void
    {
        $this->rememberName($id);
    }

    public function moved(mixed $_row, mixed $id): void
    {
        $old = $this->takeName(Scalars::id($id));
        $file = $old === null ? null : get_post(Scalars::id($id));
        if ($file instanceof WP_Post) {
            $this->report($file->post_parent, $file, ['moved' => ['old' => Wire::name($old)]]);
        }
    }

    public function deleted(mixed $id, mixed $file = null): void
    {
        $name = $this->takeName(Scalars::id($id));
        if ($name !== null && $file instanceof WP_Post) {
            $this->report($file->post_parent, $file, 'removed', $name);
        }
    }

    public function rememberName(mixed $id): void
    {
        $file = get_post(Scalars::id($id));
        if ($file instanceof WP_Post && $this->posts->post($file->post_parent) !== null) {
            $this->names[Network::slot($file->ID)] = self::nameOf($file);
        }
    }

    private function takeName(int $id): ?string
    {
        $name = $this->names[Network::slot($id)] ?? null;
        unset($this->names[Network::slot($id)]);

        return $name;
    }

    /** @param string|array<string, mixed> $change */
    private function report(int $recordId, WP_Post $file, string|array $change, ?string $name = null): void
    {
        $record = $this->posts->post($recordId);
        if ($record !== null) {
            $this->posts->record('file', $record, [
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

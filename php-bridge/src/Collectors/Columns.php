<?php

declare(strict_types=1);

namespace Tallystick\Collectors;

use Tallystick\Core\Constants;
use Tallystick\Core\Wire;
use Tallystick\Fields;
use WP_Post;

/** Changes to a post's own row: title, content, author and the rest. */
final class Columns
{
    /** Holds what the log last saw of a draft, while autosaves write over it unlogged. */
    private const BEFORE_AUTOSAVE = '_tallystick_before_autosave';

    private const AUTOSAVED = ['title' => true, 'content' => true, 'excerpt' => true];

    public function __construct(
        private readonly Scope $scope,
    ) {}

    public function listen(): void
    {
        $this->scope->on('post_updated', $this->updated(...), 3);
        $this->scope->on('attachment_updated', $this->updated(...), 3);
    }

    /** @return array<string, string> */
    public static function of(WP_Post $post): array
    {
        return [
            'title' => $post->post_title,
            'content' => $post->post_content,
            'excerpt' => $post->post_excerpt,
            'slug' => $post->post_name,
            // A draft's date moves with every save, and is not set until it is published.
            'date' => str_starts_with($post->post_date_gmt, '0000') ? '' : $post->post_date_gmt,
            'author' => $post->post_author,
            'parent' => (string) $post->post_parent,
            'order' => (string) $post->menu_order,
            'post_password' => $post->post_password,
            'post_type' => $post->post_type,
        ];
    }

    private function updated(mixed $_id, WP_Post $after, WP_Post $before): void
    {
        $tracked = $this->scope->tracks($after->post_type) ? $after : $before;
        if (
            $before->post_status === 'auto-draft'
            || $this->scope->isCovered($after->ID)
            || !$this->scope->tracks($tracked->post_type)
        ) {
            return;
        }
        $new = self::of($after);
        $old = $this->lastLogged($after->ID, self::of($before), $new);
        $columns = [];
        foreach (array_diff_assoc($new, $old) as $field => $value) {
            $columns[$field] = [Wire::value($old[$field]), Wire::value($value)];
        }
        if ($columns === []) {
            return;
        }
        $names = static fn(string $field, string $kind): array => (
            array_key_exists($field, $columns) ? Fields::names($kind, $old[$field], $new[$field]) : []
        );
        $this->scope->record('post', $tracked, [
            'columns' => $columns,
            'with_status' => $before->post_status !== $after->post_status,
            'names' => (object) ($names('author', 'user') + $names('parent', 'post')),
        ]);
    }

    /**
     * What to compare a save with. An autosave's text is left for the next real save to report.
     *
     * @param array<string, string> $old
     * @param array<string, string> $new
     * @return array<string, string>
     */
    private function lastLogged(int $id, array $old, array $new): array
    {
        /** @var array<string, string>|string $kept */
        $kept = get_post_meta($id, self::BEFORE_AUTOSAVE, single: true);
        if (Constants::isOn('DOING_AUTOSAVE')) {
            if (!is_array($kept)) {
                update_post_meta($id, self::BEFORE_AUTOSAVE, wp_slash(array_intersect_key($old, self::AUTOSAVED)));
            }

            return array_intersect_key($new, self::AUTOSAVED) + $old;
        }
        if (!is_array($kept)) {
            return $old;
        }
        delete_post_meta($id, self::BEFORE_AUTOSAVE);

        return array_intersect_key($kept, self::AUTOSAVED) + $old;
    }
}

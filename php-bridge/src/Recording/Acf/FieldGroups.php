<?php

declare(strict_types=1);

namespace Tallystick\Recording\Acf;

use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Recording\Site\PostWatcher;
use WP_Post;

/** ACF's field groups and fields, and the post types, taxonomies and options pages that are made with it. */
final class FieldGroups extends PostWatcher
{
    protected const FAMILY = 'setting';
    protected const TYPES = ['acf-field-group', 'acf-field', 'acf-post-type', 'acf-taxonomy', 'acf-ui-options-page'];

    /** An import first makes an ordinary draft that is named after the key, and then turns that into the definition. */
    public function isPlaceholder(mixed $isFilledLater, WP_Post $post): bool
    {
        $isOne =
            [$post->post_type, $post->post_status, $post->post_content] === ['post', 'draft', '']
            && preg_match('/^(group|post_type|taxonomy|ui_options_page)_\w+$/D', $post->post_title) === 1;
        if ($isOne) {
            $this->made($post->ID);
        }

        return $isOne || $isFilledLater === true;
    }

    protected function state(int $id): ?array
    {
        $post = get_post($id);
        if (
            !$post instanceof WP_Post
            || $post->post_status === 'auto-draft'
            || !$this->claims(false, $post->post_type)
            || TrackedTypes::isIgnored($post->post_type)
        ) {
            return null;
        }
        $settings = array_filter(
            Items::of(Wire::unstore($post->post_content)),
            static fn(mixed $value): bool => !in_array($value, [null, '', 0, false, []], strict: true),
        );
        $isField = $post->post_type === 'acf-field';
        $default = Definition::field($settings, '')['kind'] === Definition::WITHHELD ? ['default_value' => true] : [];

        /** @var array<string, mixed> */
        return (
            ['kind' => $post->post_type, 'label' => $post->post_title]
            + ($isField ? ['name' => $post->post_excerpt] : ['status' => $post->post_status])
            + array_diff_key($settings, $default + ['wrapper' => true])
        );
    }

    protected function compare(int $id, ?array $old, ?array $new): void
    {
        $known = $new ?? $old ?? [];
        $this->reporter->compare(
            'definition',
            [Scalars::text($known['kind'] ?? null), $id, Scalars::text($known['label'] ?? null)],
            $old,
            $new,
        );
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Fields;
use Tallystick\Base\Input;

/** The ways out of WordPress that hand over a published post without a query or a capability check. */
final class UncheckedOutput
{
    public function __construct(
        private readonly Fields $fields,
    ) {}

    public function listen(): void
    {
        add_filter(
            'oembed_request_post_id',
            static fn(mixed $id): mixed => RecordTypes::owner($id) === null ? $id : 0,
            PHP_INT_MAX,
        );
        add_filter(
            'wp_sitemaps_post_types',
            static fn(array $types): array => array_diff_key($types, array_flip(RecordTypes::NAMES)),
            PHP_INT_MAX,
        );
        add_filter(
            'wp_sitemaps_taxonomies',
            static fn(array $taxonomies): array => array_diff_key($taxonomies, array_flip(RecordTypes::TAXONOMIES)),
            PHP_INT_MAX,
        );
        add_filter('do_redirect_guess_404_permalink', self::mayGuess(...), PHP_INT_MAX);

        foreach (['xmlrpc_prepare_media_item', 'wp_prepare_attachment_for_js'] as $hook) {
            add_filter(
                $hook,
                fn(mixed $item, mixed $file): mixed => $this->isHidden($file) ? [] : $item,
                PHP_INT_MAX,
                2,
            );
        }
        foreach (['comments_open', 'pings_open'] as $hook) {
            add_filter(
                $hook,
                fn(mixed $isOpen, mixed $post): mixed => $this->isHidden($post) ? false : $isOpen,
                PHP_INT_MAX,
                2,
            );
        }
        foreach (['wp_get_attachment_url', 'wp_get_attachment_image_src'] as $hook) {
            add_filter(
                $hook,
                fn(mixed $address, mixed $file): mixed => $this->isHidden($file) ? false : $address,
                PHP_INT_MAX,
                2,
            );
        }
        add_action('admin_init', $this->guardUploader(...));
        add_filter('pre_render_block', $this->withoutCategoryBlocks(...), PHP_INT_MAX, 2);
        // A theme's own loop may list a client's records.
        add_filter('the_content', fn(mixed $text): mixed => $this->isHidden(get_post()) ? '' : $text, PHP_INT_MAX);
        add_filter(
            'get_the_excerpt',
            fn(mixed $text, mixed $post = null): mixed => $this->isHidden($post) ? '' : $text,
            PHP_INT_MAX,
            2,
        );
        add_filter(
            'get_the_terms',
            fn(mixed $terms, mixed $post): mixed => $this->isHidden($post) ? [] : $terms,
            PHP_INT_MAX,
            2,
        );
    }

    private function isHidden(mixed $post): bool
    {
        return RecordTypes::owner($post) !== null && Viewer::current($this->fields)->isKeptFrom($post);
    }

    /** async-upload.php describes any file to anyone who may upload. */
    private function guardUploader(): void
    {
        $asked = array_map(intval(...), array_filter([
            Input::text('attachment_id'),
            Input::postedText('attachment_id'),
        ]));
        if (array_filter($asked, $this->isHidden(...)) !== []) {
            wp_die(esc_html__('Sorry, you are not allowed to see these records.', 'tallystick'), 403);
        }
    }

    /** @param array{attrs?: array<array-key, mixed>} $block */
    private function withoutCategoryBlocks(mixed $rendered, array $block): mixed
    {
        $attributes = $block['attrs'] ?? [];
        $listsOurs =
            in_array($attributes['taxonomy'] ?? null, RecordTypes::TAXONOMIES, strict: true)
            || is_array($attributes['termQuery'] ?? null)
            && in_array($attributes['termQuery']['taxonomy'] ?? null, RecordTypes::TAXONOMIES, strict: true);

        return $listsOurs && !Viewer::current($this->fields)->seesAny(Viewer::FULL) ? '' : $rendered;
    }

    /** A guess at a mistyped address would finish a record's name for anyone. */
    private static function mayGuess(mixed $mayGuess): mixed
    {
        return array_intersect(get_post_types(['exclude_from_search' => false])
        + get_post_types(['public' => true]), RecordTypes::NAMES) === []
            ? $mayGuess
            : false;
    }
}

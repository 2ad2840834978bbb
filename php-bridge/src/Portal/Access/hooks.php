<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Hooks;
use Tallystick\Portal\Records\RecordPage;

// The access rules, which have the last word over other plugins. Closed answers for a rule that fails.

return static function (Hooks $hooks): void {
    $hooks->when(static fn(mixed ...$values): bool => ($values[3] ?? []) !== [])->orElse(Closed::capability(...))->on(
        'map_meta_cap',
        Capabilities::class,
        'map',
        Hooks::LAST,
    );
    $hooks->orElse(Closed::parent(...))->on(
        'wp_insert_attachment_data',
        Capabilities::class,
        'guardParent',
        Hooks::LAST,
    );

    $hooks->orElse(Closed::deletion(...))->on(
        ['pre_trash_post', 'pre_delete_post'],
        Deletion::class,
        'refuse',
        Hooks::LAST,
    );
    $hooks->orElse(Closed::deletion(...))->on('pre_delete_attachment', Deletion::class, 'spareFile', Hooks::LAST);
    $hooks->orElse(Closed::status(...))->on(
        ['wp_insert_post_data', 'wp_insert_attachment_data'],
        Deletion::class,
        'keepOutOfTrash',
        Hooks::LAST - 1,
    );
    $hooks->orElse(Closed::otherTypes(...))->on(
        'post_types_to_delete_with_user',
        Deletion::class,
        'spareRecords',
        Hooks::LAST,
    );
    // Older networks do not ask that filter.
    $hooks->on(['delete_user', 'wpmu_delete_user', 'deleted_user'], Deletion::class, 'followUserDeletion', Hooks::LAST);
    $hooks->on('wp_untrash_post_status', Deletion::class, 'statusAfterTrash');
    $hooks->on('before_delete_post', Deletion::class, 'hideFiles', Hooks::LAST - 1);

    $hooks->orElse(ClosedQueries::unfiltered(...))->on(
        'posts_pre_query',
        Queries::class,
        'narrowUnfiltered',
        Hooks::LAST,
    );
    $hooks->orElse(ClosedQueries::posts(...))->on('posts_clauses', Queries::class, 'narrowPosts', Hooks::LAST);
    $hooks->orElse(ClosedQueries::byType(...))->on(
        ['get_previous_post_where', 'get_next_post_where'],
        Queries::class,
        'narrowNeighbours',
        Hooks::LAST,
    );
    $hooks->orElse(ClosedQueries::byType(...))->on('getarchives_where', Queries::class, 'narrowArchives', Hooks::LAST);
    $hooks->orElse(ClosedQueries::commentCache(...))->on(
        'pre_get_comments',
        CommentQueries::class,
        'separateCache',
        Hooks::LAST,
    );
    $hooks->orElse(ClosedQueries::comments(...))->on('comments_clauses', CommentQueries::class, 'narrow', Hooks::LAST);
    $hooks->orElse(ClosedQueries::commentFeed(...))->on(
        'comment_feed_where',
        CommentQueries::class,
        'narrowFeed',
        Hooks::LAST,
    );

    $hooks->orElse(static fn(mixed $id): mixed => Closed::hides($id)
        ? 0
        : $id)->on('oembed_request_post_id', UncheckedOutput::class, 'forEmbed', Hooks::LAST);
    $hooks->orElse(Closed::otherTypes(...))->on(
        ['wp_sitemaps_post_types', 'wp_sitemaps_taxonomies'],
        UncheckedOutput::class,
        'forSitemap',
        Hooks::LAST,
    );
    $hooks->orElse(static fn(): bool => false)->on(
        'do_redirect_guess_404_permalink',
        UncheckedOutput::class,
        'mayGuess',
        Hooks::LAST,
    );
    $hooks->orElse(Closed::blank([]))->on(
        ['xmlrpc_prepare_media_item', 'wp_prepare_attachment_for_js', 'get_the_terms'],
        UncheckedOutput::class,
        'emptyIfHidden',
        Hooks::LAST,
    );
    $hooks->orElse(Closed::blank(false))->on(
        ['comments_open', 'pings_open', 'wp_get_attachment_url', 'wp_get_attachment_image_src'],
        UncheckedOutput::class,
        'falseIfHidden',
        Hooks::LAST,
    );
    $hooks
        ->when(
            static fn(mixed $_rendered, array $block): bool => (
                ($block['attrs']['taxonomy'] ?? $block['attrs']['termQuery'] ?? null) !== null
            ),
        )
        ->orElse(Closed::categoryBlock(...))->on(
        'pre_render_block',
        UncheckedOutput::class,
        'withoutCategoryBlocks',
        Hooks::LAST,
    );
    $hooks->orElse(Closed::blank(''))->on('the_content', UncheckedOutput::class, 'content', Hooks::LAST);
    $hooks->orElse(Closed::blank(''))->on('get_the_excerpt', UncheckedOutput::class, 'excerpt', Hooks::LAST);
    $hooks->orElse(Closed::page(...))->on('admin_init', UncheckedOutput::class, 'guardAdmin');

    $hooks->orElse(Closed::route(...))->on(
        'rest_request_before_callbacks',
        CoreRoutes::class,
        'guardRest',
        Hooks::LAST,
    );
    $hooks->orElse(static fn(): array => ['include' => [PHP_INT_MAX]])->on(
        'rest_term_search_query',
        CoreRoutes::class,
        'withoutCategories',
        Hooks::LAST,
    );
    $hooks->on('wp', RecordPage::class, 'noteRequest');
    // Before WordPress's redirects, which would give away a record's name or a file's address.
    $hooks->orElse(Closed::page(...))->on('template_redirect', RecordPage::class, 'guard', Hooks::FIRST);
};

<?php

declare(strict_types=1);

namespace Tallystick\Portal;

use Tallystick\Definitions;
use Tallystick\Hooks;
use Tallystick\Portal\Access\Capabilities;
use Tallystick\Portal\Access\CommentQueries;
use Tallystick\Portal\Access\CoreRoutes;
use Tallystick\Portal\Access\Deletion;
use Tallystick\Portal\Access\Queries;
use Tallystick\Portal\Access\UncheckedOutput;
use Tallystick\Portal\Import\ImportCommand;
use Tallystick\Portal\Import\ImportRoutes;
use Tallystick\Portal\Import\ImportScreen;
use Tallystick\Portal\Import\Upload;
use Tallystick\Portal\Records\PostTypes;
use Tallystick\Portal\Records\RecordExport;
use Tallystick\Portal\Records\RecordExportCommand;
use Tallystick\Portal\Records\RecordPage;
use Tallystick\Portal\Records\RecordRoutes;
use Tallystick\Portal\Screens\Archiving;
use Tallystick\Portal\Screens\Boxes;
use Tallystick\Portal\Screens\DirectoryScreen;
use Tallystick\Portal\Screens\FieldsForm;
use Tallystick\Portal\Screens\StaffScreen;
use Tallystick\Portal\Timeline\HistoryRoutes;
use Tallystick\Portal\Timeline\TimelineBlock;
use Tallystick\Portal\Vault\VaultCommand;
use Tallystick\Portal\Vault\VaultRoutes;

// The asset register: assets, locations and clients, who sees them, their forms, import and vault.

return static function (Hooks $hooks): void {
    require_once __DIR__ . '/functions.php';

    // Late, so that the site's own post types come first.
    $hooks->on('init', PostTypes::class, 'register', 999);
    $hooks->on('use_block_editor_for_post_type', PostTypes::class, 'usesBlockEditor', 9);
    $hooks->on('init', TimelineBlock::class, 'register');
    $hooks->on('enqueue_block_editor_assets', TimelineBlock::class, 'enqueueEditorScript');
    $hooks->on('tallystick_tend_files', Upload::class, 'sweep');

    // Access. These have the last word over other plugins.
    $hooks->on('map_meta_cap', Capabilities::class, 'map', Hooks::LAST);
    $hooks->on('register_post_type_args', Capabilities::class, 'forPostType', Hooks::LAST);
    $hooks->on('register_taxonomy_args', Capabilities::class, 'forCategories', Hooks::LAST);
    $hooks->on('wp_insert_attachment_data', Capabilities::class, 'guardParent', Hooks::LAST);
    $hooks->on(['pre_trash_post', 'pre_delete_post'], Deletion::class, 'refuse', Hooks::LAST);
    $hooks->on(
        ['wp_insert_post_data', 'wp_insert_attachment_data'],
        Deletion::class,
        'keepOutOfTrash',
        Hooks::LAST - 1,
    );
    $hooks->on('post_types_to_delete_with_user', Deletion::class, 'spareRecords', Hooks::LAST);
    // Older networks do not ask that filter.
    $hooks->on(['wpmu_delete_user', 'deleted_user'], Deletion::class, 'followUserDeletion');
    $hooks->on('before_delete_post', Deletion::class, 'hideFiles', Hooks::LAST - 1);
    $hooks->on('posts_pre_query', Queries::class, 'narrowUnfiltered', Hooks::LAST);
    $hooks->on('posts_clauses', Queries::class, 'narrowPosts', Hooks::LAST);
    $hooks->on(['get_previous_post_where', 'get_next_post_where'], Queries::class, 'narrowNeighbours', Hooks::LAST);
    $hooks->on('getarchives_where', Queries::class, 'narrowArchives', Hooks::LAST);
    $hooks->on('pre_get_comments', CommentQueries::class, 'separateCache', Hooks::LAST);
    $hooks->on('comments_clauses', CommentQueries::class, 'narrow', Hooks::LAST);
    $hooks->on('comment_feed_where', CommentQueries::class, 'narrowFeed', Hooks::LAST);
    $hooks->on('oembed_request_post_id', UncheckedOutput::class, 'forEmbed', Hooks::LAST);
    $hooks->on(['wp_sitemaps_post_types', 'wp_sitemaps_taxonomies'], UncheckedOutput::class, 'forSitemap', Hooks::LAST);
    $hooks->on('do_redirect_guess_404_permalink', UncheckedOutput::class, 'mayGuess', Hooks::LAST);
    $hooks->on(
        ['xmlrpc_prepare_media_item', 'wp_prepare_attachment_for_js', 'get_the_terms'],
        UncheckedOutput::class,
        'emptyIfHidden',
        Hooks::LAST,
    );
    $hooks->on(
        ['comments_open', 'pings_open', 'wp_get_attachment_url', 'wp_get_attachment_image_src'],
        UncheckedOutput::class,
        'falseIfHidden',
        Hooks::LAST,
    );
    $hooks->on('pre_render_block', UncheckedOutput::class, 'withoutCategoryBlocks', Hooks::LAST);
    $hooks->on('the_content', UncheckedOutput::class, 'content', Hooks::LAST);
    $hooks->on('get_the_excerpt', UncheckedOutput::class, 'excerpt', Hooks::LAST);
    $hooks->on('admin_init', UncheckedOutput::class, 'guardUploader');
    $hooks->on('rest_request_before_callbacks', CoreRoutes::class, 'guardRest', Hooks::LAST);
    $hooks->on('rest_term_search_query', CoreRoutes::class, 'withoutCategories', Hooks::LAST);
    $hooks->on('wp', RecordPage::class, 'noteRequest');
    // Before WordPress's redirects, which would give away a record's name or a file's address.
    $hooks->on('template_redirect', RecordPage::class, 'guard', Hooks::FIRST);

    $hooks->on('rest_api_init', PostTypes::class, 'registerFields');
    $hooks->on('rest_api_init', RecordRoutes::class, 'register');
    $hooks->on('rest_api_init', VaultRoutes::class, 'register');
    $hooks->on('rest_api_init', HistoryRoutes::class, 'register');
    $hooks->on('rest_api_init', ImportRoutes::class, 'register');
    $hooks->on('wp_abilities_api_init', HistoryRoutes::class, 'addAbility');
    $hooks->command('import', ImportCommand::class);
    $hooks->command('export', RecordExportCommand::class);
    $hooks->command('vault', VaultCommand::class);

    if (is_admin()) {
        $hooks->on('add_meta_boxes', Boxes::class, 'addToEditor');
        $hooks->on('admin_body_class', Boxes::class, 'markBody');
        $hooks->on('default_hidden_meta_boxes', Boxes::class, 'hideCustomFields');
        $hooks->on('wp_editor_settings', Boxes::class, 'shrinkEditor');
        $hooks->on('wp_editor_expand', Boxes::class, 'mayEditorExpand');
        $hooks->on('save_post', FieldsForm::class, 'saveFromEditor');
        $hooks->on('load-edit.php', DirectoryScreen::class, 'load');
        // Quick Edit draws a row again without the screen.
        $hooks->on(
            ['manage_asset_posts_columns', 'manage_location_posts_columns'],
            DirectoryScreen::class,
            'addColumns',
        );
        $hooks->on(
            ['manage_asset_posts_custom_column', 'manage_location_posts_custom_column'],
            DirectoryScreen::class,
            'printCell',
        );
        $hooks->on(['bulk_actions-edit-asset', 'bulk_actions-edit-location'], Archiving::class, 'addBulkAction');
        $hooks->on(['handle_bulk_actions-edit-asset', 'handle_bulk_actions-edit-location'], Archiving::class, 'handle');
        $hooks->on('post_row_actions', Archiving::class, 'addRowAction');
        $hooks->on('post_submitbox_misc_actions', Archiving::class, 'printOnEditScreen');
        $hooks->on('removable_query_args', Archiving::class, 'addRemovableArguments');
        $hooks->on('admin_notices', Archiving::class, 'printResult');
        $hooks->on('admin_menu', ImportScreen::class, 'addPages');
        $hooks->on('admin_menu', StaffScreen::class, 'addPages');
        $hooks->action('upload', Definitions::MANAGE, ImportScreen::class, 'receive');
        $hooks->action('export_records', Definitions::MANAGE, RecordExport::class, 'download');
    }
};

<?php

declare(strict_types=1);

namespace Tallystick\Portal;

use Tallystick\Base\Roles;
use Tallystick\Definitions;
use Tallystick\Hooks;

// The asset register: assets, locations and clients, who sees them, their forms, import and vault.

return static function (Hooks $hooks): void {
    $hooks->addFrom(__DIR__ . '/Access/hooks.php');
    require_once __DIR__ . '/functions.php';

    // Late, so that the site's own post types come first.
    $hooks->on('init', Records\PostTypes::class, 'register', 999);
    $hooks->on(['registered_post_type', 'registered_taxonomy'], Records\PostTypes::class, 'registeredLate');
    $hooks->on('use_block_editor_for_post_type', Records\PostTypes::class, 'usesBlockEditor', 9);
    $hooks->on('init', Front\Blocks::class, 'register');
    $hooks->on('enqueue_block_editor_assets', Front\Blocks::class, 'enqueueEditorScript');
    $hooks->on('tallystick_tend_files', Import\Upload::class, 'sweep');

    $hooks->on('tallystick_erasing', Records\ContactErasure::class, 'erase');
    $hooks->on('profile_update', Vault\Vault::class, 'noteAddress');

    $hooks->on(Hooks::JOB, Due\DueMail::class, 'send', 20);

    // What the log's screens and filters ask of the register.
    $hooks->on('tallystick_records_of_clients', Access\Clients::class, 'addRecords');
    $hooks->on('tallystick_undo_address', Undo\UndoScreen::class, 'addressOfEntry');

    // The front end.
    $hooks->on('login_redirect', Front\Landing::class, 'afterLogin', 100);
    $hooks->on('admin_bar_menu', Front\Landing::class, 'addToToolbar', 35);

    // What depends on a client, a location or a user.
    $hooks->collect(['wp_trash_post', 'before_delete_post'], People\InUse::class, 'deletingPost');
    $hooks->collect(is_multisite() ? 'remove_user_from_blog' : 'delete_user', People\InUse::class, 'deletingUser');
    $hooks->on('signup_user_meta', People\UserClients::class, 'addToSignup');
    $hooks->on('wpmu_activate_user', People\UserClients::class, 'takeFromSignup');

    if (is_multisite()) {
        $ofClients = $hooks->when(static fn(mixed ...$values): bool => ($values[2] ?? null) === 'assign_to_client');
        // Left to itself, WordPress would read or write the first site's clients.
        $orNone = $ofClients->orElse(static fn(mixed ...$values): string|array => (
            ($values[3] ?? false) === true ? '' : []
        ));
        $orNone->on('get_user_metadata', People\SiteClients::class, 'get', Hooks::LAST);
        $orRefuse = $ofClients->orElse(static fn(): bool => false);
        $orRefuse->on('add_user_metadata', People\SiteClients::class, 'add', Hooks::LAST - 1);
        $orRefuse->on('update_user_metadata', People\SiteClients::class, 'update', Hooks::LAST - 1);
        $orRefuse->on('delete_user_metadata', People\SiteClients::class, 'delete', Hooks::LAST - 1);
        $hooks->on('pre_get_users', People\SiteClients::class, 'inQuery', Hooks::LAST);
        $hooks->on(['admin_init', Hooks::JOB], People\SharedClients::class, 'sortOutSome');
        $hooks->on('admin_notices', People\ClientQuestions::class, 'printNotice');
        $hooks->action('answer_client', Definitions::MANAGE, People\ClientQuestions::class, 'answer');
    }

    // Files.
    $hooks->on('rest_request_before_callbacks', Files\FileTypes::class, 'noteRest');
    $hooks->on('wp_check_filetype_and_ext', Files\FileTypes::class, 'accept');
    $hooks->collect(['add_attachment', 'attachment_updated'], Files\Attachments::class, 'touch');
    $hooks->collect('wp_media_attach_action', Files\Attachments::class, 'attach');
    $hooks->when(static fn(mixed ...$values): bool => ($values[2] ?? null) === '_wp_attached_file')->collect(
        ['added_post_meta', 'updated_post_meta'],
        Files\Attachments::class,
        'replace',
    );
    $hooks->collectAtEnd(Files\Attachments::class, 'moveTouched');
    $hooks->collect('delete_attachment', Files\Attachments::class, 'deleting');
    $hooks->collect('deleted_post', Files\Attachments::class, 'deleted');
    $hooks->on(
        ['intermediate_image_sizes_advanced', 'fallback_intermediate_image_sizes'],
        Files\Attachments::class,
        'withoutSizes',
        Hooks::LAST,
    );
    $hooks->on('big_image_size_threshold', Files\Attachments::class, 'withoutScaling', Hooks::LAST);
    $hooks->on('get_attached_file', Files\PrivateFiles::class, 'forWordPress');
    $hooks->on('wp_get_attachment_url', Files\FileDownload::class, 'url');
    $hooks->on('image_downsize', Files\FileDownload::class, 'picture');
    $hooks->on('site_status_tests', Files\OlderFiles::class, 'addToSiteHealth', 11);
    $hooks->command('protect-files', Files\ProtectFilesCommand::class);

    $hooks->on(
        ['woocommerce_prevent_admin_access', 'woocommerce_disable_admin_bar'],
        Screens\StaffScreen::class,
        'keepsOut',
    );
    $hooks->on('rest_api_init', Records\PostTypes::class, 'registerFields');
    $hooks->on('rest_api_init', Records\RecordRoutes::class, 'register');
    $hooks->on('rest_api_init', Vault\VaultRoutes::class, 'register');
    $hooks->on('rest_api_init', Timeline\HistoryRoutes::class, 'register');
    $hooks->on('rest_api_init', Import\ImportRoutes::class, 'register');
    $hooks->on('rest_api_init', Screens\FieldOptions::class, 'register');
    $hooks->on('rest_api_init', Screens\InlineEdit::class, 'register');
    $hooks->on('rest_api_init', Fields\FieldsScreen::class, 'register');
    $hooks->on('wp_abilities_api_init', Timeline\HistoryRoutes::class, 'addAbility');
    $hooks->command('import', Import\ImportCommand::class);
    $hooks->command('repair-imports', Import\RepairCommand::class);
    $hooks->on('site_status_tests', Import\RepairOffer::class, 'addToSiteHealth', 11);
    $hooks->command('export', Records\RecordExportCommand::class);
    $hooks->command('revert', Undo\RevertCommand::class);
    $hooks->command('vault', Vault\VaultCommand::class);

    if (is_admin()) {
        $hooks->on('add_meta_boxes', Screens\Boxes::class, 'addToEditor');
        $hooks->on('add_meta_boxes', People\RelatedBoxes::class, 'add');
        $hooks->on('add_meta_boxes', Screens\ReasonBox::class, 'addToBlockEditor');
        $hooks->on('post_submitbox_misc_actions', Screens\ReasonBox::class, 'printInClassicEditor', 20);
        $hooks->when(static fn(): bool => get_current_screen()?->base === 'edit')->on(
            'in_admin_footer',
            Screens\ReasonBox::class,
            'printForList',
        );
        $hooks->on(['post_row_actions', 'page_row_actions'], Timeline\Timeline::class, 'addRowAction', 21);
        $hooks->menu(Undo\UndoScreen::class, 'addPage');
        $hooks->action('undo', 'read', Undo\UndoScreen::class, 'undo');
        $hooks->on('edit_form_after_title', Screens\Boxes::class, 'printAfterTitle');
        $hooks->when(static fn(): bool => get_post() !== null)->on(
            'admin_body_class',
            Screens\Boxes::class,
            'markBody',
        );
        $hooks->on('default_hidden_meta_boxes', Screens\Boxes::class, 'hideCustomFields');
        $hooks->on('wp_editor_settings', Screens\Boxes::class, 'shrinkEditor');
        $hooks->on('wp_editor_expand', Screens\Boxes::class, 'mayEditorExpand');
        // Other plugins save their part first. Then the user is told, instead of reading “Post updated”.
        $failAfterSave = static fn(): mixed => add_filter('redirect_post_location', Hooks::showFailure(...));
        $hooks->when(static fn(): bool => array_key_exists('tallystick', $_POST))->orElse($failAfterSave)->on(
            'save_post',
            Screens\FieldsForm::class,
            'saveFromEditor',
        );
        $hooks->on('load-edit.php', Screens\DirectoryScreen::class, 'load');
        // Quick Edit draws a row again without the screen.
        $hooks->on(
            ['manage_asset_posts_columns', 'manage_location_posts_columns', 'manage_client_posts_columns'],
            Screens\DirectoryScreen::class,
            'addColumns',
        );
        $hooks->on(
            [
                'manage_asset_posts_custom_column',
                'manage_location_posts_custom_column',
                'manage_client_posts_custom_column',
            ],
            Screens\DirectoryScreen::class,
            'printCell',
        );
        $hooks->on(
            ['bulk_actions-edit-asset', 'bulk_actions-edit-location'],
            Screens\Archiving::class,
            'addBulkAction',
        );
        $hooks->on(
            ['handle_bulk_actions-edit-asset', 'handle_bulk_actions-edit-location'],
            Screens\Archiving::class,
            'handle',
        );
        $hooks->on(['bulk_actions-edit-asset', 'bulk_actions-edit-location'], Screens\BulkEdit::class, 'addAction');
        $hooks->on(
            ['handle_bulk_actions-edit-asset', 'handle_bulk_actions-edit-location'],
            Screens\BulkEdit::class,
            'lead',
        );
        $hooks->menu(Screens\BulkEdit::class, 'addPage');
        $hooks->action('bulk_edit', Definitions::MANAGE, Screens\BulkEdit::class, 'save');
        $hooks->on(['load-post.php', 'load-edit.php'], People\InUse::class, 'ask');
        $hooks->on('delete_user_form', People\InUse::class, 'printForUsers');
        $hooks->on(
            ['user_new_form', 'edit_user_profile', 'show_user_profile'],
            People\UserClients::class,
            'printSection',
        );
        $hooks->on(
            ['profile_update', 'edit_user_created_user', 'added_existing_user', 'invite_user'],
            People\UserClients::class,
            'save',
        );
        $hooks->on('manage_users_columns', People\UserClients::class, 'addColumn');
        $hooks->on('manage_users_custom_column', People\UserClients::class, 'cell');
        $hooks->on('admin_init', Files\FileTypes::class, 'noteUploader');
        $hooks->on('post_row_actions', Screens\Archiving::class, 'addRowAction');
        $hooks->on('post_submitbox_misc_actions', Screens\Archiving::class, 'printOnEditScreen');
        $hooks->on('removable_query_args', Screens\Archiving::class, 'addRemovableArguments');
        $hooks->on('admin_notices', Screens\Archiving::class, 'printResult');
        $hooks->on('admin_notices', Screens\ForeignTypes::class, 'tell');
        $hooks->action('leave_type', Roles::MANAGE_SETTINGS, Screens\ForeignTypes::class, 'leave');
        $hooks->menu(Import\ImportScreen::class, 'addPages');
        $hooks->menu(Screens\StaffScreen::class, 'addPages');
        $hooks->menu(Due\DueScreen::class, 'addPage');
        $hooks->menu(Fields\FieldsScreen::class, 'addPages');
        $hooks->menu(Front\Landing::class, 'addToMenu');
        $hooks->action('due_mail', Definitions::MANAGE, Due\DueScreen::class, 'saveMail');
        $hooks->answer(
            ['admin_post_tallystick_file', 'admin_post_nopriv_tallystick_file'],
            Files\FileDownload::class,
            'send',
        );
        $hooks->on('application_password_is_api_request', Files\FileDownload::class, 'acceptApplicationPassword');
        $hooks->menu(Files\OlderFiles::class, 'addPage');
        $hooks->action('protect_files', Roles::MANAGE_SETTINGS, Files\OlderFiles::class, 'moveFromScreen');
        $hooks->action('upload', Definitions::MANAGE, Import\ImportScreen::class, 'receive');
        $hooks->on('admin_notices', Import\RepairOffer::class, 'printNotice');
        $hooks->action('repair_imports', Roles::MANAGE_SETTINGS, Import\RepairOffer::class, 'repairFromScreen');
        $hooks->action('export_records', Definitions::MANAGE, Records\RecordExport::class, 'download');
    }
};

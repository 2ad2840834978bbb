<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Options;
use Tallystick\Hooks;
use Tallystick\Recording\Posts\AcfPasswords;
use Tallystick\Recording\Posts\Files;
use Tallystick\Recording\Posts\Lifecycle;
use Tallystick\Recording\Posts\Meta;
use Tallystick\Recording\Posts\MetaRows;
use Tallystick\Recording\Posts\PostColumns;
use Tallystick\Recording\Posts\Terms;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Recording\Site\ApplicationPasswords;
use Tallystick\Recording\Site\Comments;
use Tallystick\Recording\Site\CoreSettings;
use Tallystick\Recording\Site\FileEditor;
use Tallystick\Recording\Site\Inventory;
use Tallystick\Recording\Site\Logins;
use Tallystick\Recording\Site\MenuItems;
use Tallystick\Recording\Site\Plugins;
use Tallystick\Recording\Site\PrivacyRequests;
use Tallystick\Recording\Site\RoleDefinitions;
use Tallystick\Recording\Site\Sites;
use Tallystick\Recording\Site\Taxonomies;
use Tallystick\Recording\Site\Themes;
use Tallystick\Recording\Site\Transfers;
use Tallystick\Recording\Site\UserMeta;
use Tallystick\Recording\Site\Users;
use Tallystick\Recording\Site\Widgets;

// From a WordPress hook to a fact for the core. docs/events.md lists what is logged.

return static function (Hooks $hooks): void {
    $hooks->on('query', Transactions::class, 'observe', Hooks::LAST);
    $hooks->on('tallystick_log', Calls::class, 'log');
    $hooks->on('tallystick_first_call', HeldRows::class, 'releaseWaiting');
    $hooks->command('adopt', AdoptCommand::class);

    // Posts: tracked records field by field, and other content.
    $hooks->on('acf/update_value/type=password', AcfPasswords::class, 'writing');
    $hooks->collect('wp_insert_post_data', Lifecycle::class, 'writing', Hooks::LAST);
    $hooks->collect('transition_post_status', Lifecycle::class, 'transitioned');
    $hooks->collect('add_attachment', Lifecycle::class, 'born');
    $hooks->collectAtEnd(Lifecycle::class, 'finishBirths');
    // Other listeners may strip a post before it goes, or stop its going.
    $hooks->collect(['before_delete_post', 'delete_attachment'], Lifecycle::class, 'condemned');
    $hooks->collect(['before_delete_post', 'delete_attachment'], Lifecycle::class, 'deleting', Hooks::LAST);
    $hooks->collect('deleted_post', TrackedPosts::class, 'uncover', Hooks::LAST);
    $hooks->collect('pre_post_update', PostColumns::class, 'updating', Hooks::LAST);
    // An importer may have suspended the cleaning of caches.
    $hooks->collect(['clean_post_cache', 'edit_attachment'], PostColumns::class, 'settle');
    $hooks->collect('transition_post_status', PostColumns::class, 'transitioned');
    $hooks->collect('delete_user', PostColumns::class, 'reassigning', Hooks::LAST);
    $hooks->collect('remove_user_from_blog', PostColumns::class, 'reassigningOnSite', Hooks::LAST);
    $hooks->collectAtEnd(PostColumns::class, 'settleAll');
    $hooks->collect('added_post_meta', Meta::class, 'added');
    $hooks->collect('update_post_metadata', MetaRows::class, 'updating', Hooks::LAST);
    $hooks->collect('update_post_metadata_by_mid', MetaRows::class, 'updatingByRow', Hooks::LAST);
    $hooks->collect('delete_post_metadata', MetaRows::class, 'deleting', Hooks::LAST);
    $hooks->collect('update_postmeta', Meta::class, 'updating', Hooks::LAST);
    $hooks->collect('updated_post_meta', Meta::class, 'updated');
    $hooks->collect('delete_post_meta', Meta::class, 'deleting', Hooks::LAST);
    $hooks->collect('deleted_post_meta', Meta::class, 'deleted');
    $hooks->collect('add_term_relationship', Terms::class, 'adding', Hooks::LAST);
    $hooks->collect('delete_term_relationships', Terms::class, 'remember', Hooks::LAST);
    $hooks->collect('deleted_term_relationships', Terms::class, 'removed');
    $hooks->collect('set_object_terms', Terms::class, 'set');
    $hooks->collect('add_attachment', Files::class, 'added');
    $hooks->collect('transition_post_status', Files::class, 'inherit', Hooks::FIRST + 1);
    $hooks->collect('attachment_updated', Files::class, 'updated');
    $hooks->collect('wp_media_attach_action', Files::class, 'reattached');
    $hooks->collect('update_postmeta', Files::class, 'moving');
    $hooks->collect('updated_postmeta', Files::class, 'moved');
    $hooks->collect('delete_attachment', Files::class, 'rememberName');
    $hooks->collect('deleted_post', Files::class, 'deleted');

    // Settings.
    $hooks->collect('added_option', OptionWatch::class, 'added', Hooks::LAST);
    $hooks->collect('updated_option', OptionWatch::class, 'tell', Hooks::LAST);
    $hooks->collect('delete_option', OptionWatch::class, 'remember');
    $hooks->collect('deleted_option', OptionWatch::class, 'deleted', Hooks::LAST);
    if (is_multisite()) {
        $hooks->collect('add_site_option', OptionWatch::class, 'addedToNetwork');
        $hooks->collect('update_site_option', OptionWatch::class, 'tellNetwork');
    }
    $hooks->option(implode('|', array_keys(Options::SETTINGS + Options::OUTBOUND)), OwnSettings::class, 'report');
    // @mago-expect lint:prefer-first-class-callable -- That would load the class now.
    $hooks->option(static fn(string $name): bool => CoreSettings::isLogged($name), CoreSettings::class, 'saved');

    // Terms, comments, menus and widgets.
    $hooks->collect('created_term', Taxonomies::class, 'created');
    $hooks->collect('edit_terms', Taxonomies::class, 'editing');
    $hooks->collect('edited_term', Taxonomies::class, 'edited');
    $hooks->collect('delete_term', Taxonomies::class, 'deleted');
    $hooks->collect('wp_insert_comment', Comments::class, 'added');
    $hooks->collect('deleted_comment', Comments::class, 'deleted');
    $hooks->collect('wp_update_comment_data', Comments::class, 'editing');
    $hooks->collect('edit_comment', Comments::class, 'edited');
    $hooks->collect('transition_comment_status', Comments::class, 'moderated');
    $hooks->collect('wp_add_nav_menu_item', MenuItems::class, 'added');
    $hooks->collect('update_post_metadata', MenuItems::class, 'writingMeta');
    $hooks->collect(['pre_post_update', 'before_delete_post'], MenuItems::class, 'remember');
    $hooks->collect('wp_update_nav_menu_item', MenuItems::class, 'updated', Hooks::LAST);
    $hooks->collect('after_delete_post', MenuItems::class, 'settle');
    $hooks->collectAtEnd(MenuItems::class, 'settleAll');
    $hooks->option('widget_.+', Widgets::class, 'saved');
    $hooks->option('sidebars_widgets', Widgets::class, 'arranged');

    // Users, roles and logins.
    $hooks->collect('wp_pre_insert_user_data', UserMeta::class, 'writing', Hooks::LAST);
    $hooks->collect(is_multisite() ? 'wpmu_delete_user' : 'delete_user', UserMeta::class, 'deletingUser', Hooks::LAST);
    $hooks->collect('add_user_meta', UserMeta::class, 'remember');
    $hooks->collect(['update_user_meta', 'delete_user_meta'], UserMeta::class, 'rememberRow');
    $hooks->collect(['added_user_meta', 'updated_user_meta', 'deleted_user_meta'], UserMeta::class, 'written');
    $hooks->collect('user_register', Users::class, 'created');
    $hooks->collect('profile_update', Users::class, 'updated');
    $hooks->collect('wp_set_password', Users::class, 'passwordSet');
    $hooks->collect('deleted_user', Users::class, 'deleted');
    $hooks->option('network:site_admins', Users::class, 'superAdminsSaved');
    $hooks->option('\w*user_roles', RoleDefinitions::class, 'saved');
    $hooks->collect('wp_create_application_password', ApplicationPasswords::class, 'created');
    $hooks->collect('wp_update_application_password', ApplicationPasswords::class, 'changed');
    $hooks->collect('wp_delete_application_password', ApplicationPasswords::class, 'revoked');
    $hooks->collect('wp_login', Logins::class, 'loggedIn');
    $hooks->collect('wp_logout', Logins::class, 'loggedOut');
    $hooks->collect('after_password_reset', Logins::class, 'passwordReset');
    $hooks->collect('retrieve_password', Logins::class, 'resetRequested');
    $hooks->collect('wp_login_failed', Logins::class, 'failed');
    $hooks->collect('application_password_failed_authentication', Logins::class, 'applicationRefused');

    // Plugins, themes and WordPress itself.
    $hooks->option('active_plugins|network:active_sitewide_plugins', Plugins::class, 'saved');
    $hooks->option('stylesheet', Themes::class, 'switched');
    $hooks->option('theme_mods_.+', Themes::class, 'customized');
    $hooks->collect(
        ['wp_ajax_edit-theme-plugin-file', 'load-plugin-editor.php', 'load-theme-editor.php'],
        FileEditor::class,
        'saving',
    );
    $hooks->collectAtEnd(FileEditor::class, 'compare');
    // What is found beforehand is not this user's doing.
    $hooks->collect(['upgrader_pre_download', 'delete_plugin', 'delete_theme'], Inventory::class, 'survey');
    $hooks->collect(['deleted_plugin', 'deleted_theme', '_core_updated_successfully'], Inventory::class, 'changed');
    $hooks->collect('upgrader_install_package_result', Inventory::class, 'installed', Hooks::LAST);
    // WP-CLI deletes files by itself.
    $hooks->collectInCli(
        ['before_invoke:plugin delete', 'before_invoke:plugin uninstall', 'before_invoke:theme delete'],
        Inventory::class,
        'expectDeletion',
    );
    $hooks->collectAtEnd(Inventory::class, 'finishDeletion');

    // Exports, imports, privacy requests and a network's sites.
    $hooks->collect('export_wp', Transfers::class, 'exported');
    $hooks->collectInCli(['after_invoke:export'], Transfers::class, 'exportedByCommand');
    $hooks->collect('import_start', Transfers::class, 'importStarted');
    $hooks->collect('import_end', Transfers::class, 'importFinished');
    $hooks->collect('transition_post_status', PrivacyRequests::class, 'moved');
    $hooks->collect('before_delete_post', PrivacyRequests::class, 'deleting', Hooks::LAST);
    $hooks->collect('wp_privacy_personal_data_export_file_created', PrivacyRequests::class, 'exported');
    $hooks->collect('wp_privacy_personal_data_erased', PrivacyRequests::class, 'erased');
    $hooks->collect('wp_initialize_site', Sites::class, 'created', Hooks::LAST);
    $hooks->collect('wp_update_site', Sites::class, 'updated');
    $hooks->collect('wp_delete_site', Sites::class, 'deleted');
};

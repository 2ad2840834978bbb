<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Actor;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Why;
use Tallystick\Hooks;

// From a WordPress hook to a fact for the core. docs/reference/events.md lists what is logged.

return static function (Hooks $hooks): void {
    $hooks->on('rest_request_before_callbacks', Why::class, 'takeFromRest');
    $hooks->on('rest_request_after_callbacks', Why::class, 'dropFromRest', Hooks::LAST);
    $mayMatter = static fn(mixed $query): bool => (
        is_string($query)
        && preg_match('/^\s*(?:SELECT|INSERT|UPDATE|DELETE|SHOW)\b/', $query) !== 1
        || Services::has(Transactions::class) && Services::get(Transactions::class)->isOpen()
    );
    $hooks->when($mayMatter)->on('query', Transactions::class, 'observe', Hooks::LAST);
    $hooks->collect('tallystick_log', Calls::class, 'log', 10);
    $hooks->on('tallystick_first_call', HeldRows::class, 'releaseWaiting');
    $hooks->on('tallystick_defined_types', Posts\TrackedTypes::class, 'all');
    $hooks->command('adopt', AdoptCommand::class);
    $hooks->command('migrate', Migration\MigrateCommand::class);

    // Who acts.
    $hooks->collect('action_scheduler_begin_execute', Actor::class, 'beginJob');
    $hooks->collect(['action_scheduler_after_execute', 'action_scheduler_failed_execution'], Actor::class, 'endJob');
    $hooks->collect(['tallystick_job_ended', 'tallystick_reason_changing'], NetEffect::class, 'settleAll');
    $hooks->collect('application_password_did_authenticate', Actor::class, 'noteApplication');

    // Posts: tracked records field by field, and other content.
    $hooks->on('acf/update_value/type=password', Posts\AcfPasswords::class, 'writing');
    $hooks->collect(['save_post_acf-field', 'acf/prepare_field_for_import'], Posts\AcfPasswords::class, 'forget');
    $hooks->collect(
        ['wp_insert_post_data', 'wp_insert_attachment_data'],
        Posts\Lifecycle::class,
        'writing',
        Hooks::LAST,
    );
    $hooks->collect('transition_post_status', Posts\Lifecycle::class, 'transitioned');
    $hooks->collect('add_attachment', Posts\Lifecycle::class, 'born');
    $hooks->collect('wp_after_insert_post', Posts\Lifecycle::class, 'saved');
    $hooks->collectAtEnd(Posts\Lifecycle::class, 'finishBirths');
    // Other listeners may strip a post before it goes, or stop its going.
    $hooks->collect(['before_delete_post', 'delete_attachment'], Posts\Deletions::class, 'condemned');
    $hooks->collect(['before_delete_post', 'delete_attachment'], Posts\Deletions::class, 'deleting', Hooks::LAST);
    $hooks->collect('deleted_post', Posts\Deletions::class, 'deleted');
    $hooks->collect('deleted_post', Posts\TrackedPosts::class, 'uncover', Hooks::LAST);
    $hooks->collectAtEnd(Posts\Deletions::class, 'finish');
    $hooks->collect('pre_post_update', Posts\PostColumns::class, 'updating', Hooks::LAST);
    // An importer may have suspended the cleaning of caches.
    $hooks->collect(['clean_post_cache', 'edit_attachment'], Posts\PostColumns::class, 'settle');
    $hooks->collect('transition_post_status', Posts\PostColumns::class, 'transitioned');
    $hooks->collect('delete_user', Posts\PostColumns::class, 'reassigning', Hooks::LAST);
    $hooks->collect('remove_user_from_blog', Posts\PostColumns::class, 'reassigningOnSite', Hooks::LAST);
    $hooks->collectAtEnd(Posts\PostColumns::class, 'settleAll');
    $hooks->collect('added_post_meta', Posts\Meta::class, 'added');
    $hooks->collect('update_post_metadata', Posts\MetaRows::class, 'updating', Hooks::LAST);
    $hooks->collect('update_post_metadata_by_mid', Posts\MetaRows::class, 'updatingByRow', Hooks::LAST);
    $hooks->collect('delete_post_metadata', Posts\MetaRows::class, 'deleting', Hooks::LAST);
    $hooks->collect('update_postmeta', Posts\Meta::class, 'updating', Hooks::LAST);
    $hooks->collect('updated_post_meta', Posts\Meta::class, 'updated');
    $hooks->collect('delete_post_meta', Posts\Meta::class, 'deleting', Hooks::LAST);
    $hooks->collect('deleted_post_meta', Posts\Meta::class, 'deleted');
    $hooks->collect('add_term_relationship', Posts\Terms::class, 'adding', Hooks::LAST);
    $hooks->collect('added_term_relationship', Posts\Terms::class, 'added');
    $hooks->collect('delete_term_relationships', Posts\Terms::class, 'remember', Hooks::LAST);
    $hooks->collect('deleted_term_relationships', Posts\Terms::class, 'removed');
    $hooks->collect('set_object_terms', Posts\Terms::class, 'set');
    $hooks->collect('add_attachment', Posts\Files::class, 'added');

    $hooks->collect('attachment_updated', Posts\Files::class, 'updated');
    $hooks->collect('wp_media_attach_action', Posts\Files::class, 'reattached');
    $ofPath = $hooks->when(static fn(mixed ...$values): bool => ($values[2] ?? null) === '_wp_attached_file');
    $ofPath->collect('update_postmeta', Posts\Files::class, 'moving');
    $ofPath->collect('updated_postmeta', Posts\Files::class, 'moved');
    $hooks->collect('delete_attachment', Posts\Files::class, 'rememberName');
    $hooks->collect('deleted_post', Posts\Files::class, 'deleted');

    // Settings.
    $ofSetting = $hooks->when(
        static fn(string $name): bool => preg_match('/^(_(site_)?transient_|cron$)/', $name) !== 1,
    );
    $ofSetting->collect('add_option', OptionWatch::class, 'adding', Hooks::LAST);
    $ofSetting->collect('update_option', OptionWatch::class, 'updating', Hooks::LAST);
    $ofSetting->collect('added_option', OptionWatch::class, 'added', Hooks::LAST);
    $ofSetting->collect('updated_option', OptionWatch::class, 'updated', Hooks::LAST);
    $ofSetting->collect('delete_option', OptionWatch::class, 'deleting', Hooks::LAST);
    $ofSetting->collect('deleted_option', OptionWatch::class, 'deleted', Hooks::LAST);
    $hooks->collectAtEnd(OptionWatch::class, 'finish');
    if (is_multisite()) {
        $ofSetting->collect('add_site_option', OptionWatch::class, 'addedToNetwork');
        $ofSetting->collect('update_site_option', OptionWatch::class, 'tellNetwork');
    }
    $hooks->on('tallystick_renew_settings', SettingsSeal::class, 'renewQuietly');
    $hooks->when(static fn(): bool => Options::$overridden !== [])->on(
        'shutdown',
        Overrides::class,
        'noteUsed',
        Hooks::LAST,
    );
    $hooks->option(implode('|', array_keys(Options::SEALED)), OwnSettings::class, 'report');
    // @mago-expect lint:prefer-first-class-callable -- That would load the class now.
    $hooks->option(
        static fn(string $name): bool => Site\CoreSettings::isLogged($name),
        Site\CoreSettings::class,
        'saved',
    );

    // @mago-expect lint:prefer-first-class-callable -- That would load the class now.
    $hooks->option(
        static fn(string $name): bool => Site\PluginSettings::mayBeOne($name),
        Site\PluginSettings::class,
        'saved',
    );

    // Terms, comments, menus and widgets.
    $hooks->collect('created_term', Site\Taxonomies::class, 'created');
    $hooks->collect('edit_terms', Site\Taxonomies::class, 'editing');
    $hooks->collect('edited_term', Site\Taxonomies::class, 'edited');
    $hooks->collect('delete_term', Site\Taxonomies::class, 'deleted');
    $hooks->collect('wp_insert_comment', Site\Comments::class, 'added');
    $hooks->collect('delete_comment', Erased::class, 'isComment');
    $hooks->collect('deleted_comment', Site\Comments::class, 'deleted');
    $hooks->collect('wp_update_comment_data', Site\Comments::class, 'editing');
    $hooks->collect('edit_comment', Site\Comments::class, 'edited');
    $hooks->collect('transition_comment_status', Site\Comments::class, 'moderated');
    $hooks->collect('wp_add_nav_menu_item', Site\MenuItems::class, 'added');
    $hooks->when(static fn(mixed ...$values): bool => str_starts_with(
        Scalars::text($values[2] ?? null),
        '_menu_item_',
    ))->collect('update_post_metadata', Site\MenuItems::class, 'writingMeta');
    $hooks->when(
        static fn(mixed ...$values): bool => get_post_type((int) Scalars::text($values[0] ?? null)) === 'nav_menu_item',
    )->collect(['pre_post_update', 'before_delete_post'], Site\MenuItems::class, 'remember');
    $hooks->collect('wp_update_nav_menu_item', Site\MenuItems::class, 'updated', Hooks::LAST);
    $hooks->collect('after_delete_post', Site\MenuItems::class, 'settle');
    $hooks->collectAtEnd(Site\MenuItems::class, 'settleAll');
    $hooks->option('widget_.+', Site\Widgets::class, 'saved');
    $hooks->option('sidebars_widgets', Site\Widgets::class, 'arranged');

    // Users, roles and logins.
    $hooks->collect('wp_pre_insert_user_data', Site\UserMeta::class, 'writing', Hooks::LAST);
    $hooks->collect(
        is_multisite() ? 'wpmu_delete_user' : 'delete_user',
        Site\UserMeta::class,
        'deletingUser',
        Hooks::LAST,
    );
    $hooks->collect('add_user_meta', Site\UserMeta::class, 'remember', Hooks::LAST);
    $hooks->collect(['update_user_meta', 'delete_user_meta'], Site\UserMeta::class, 'rememberRow', Hooks::LAST);
    $hooks->collect('delete_user_metadata', Site\UserMeta::class, 'deletingRows', Hooks::LAST);
    $hooks->collect(['added_user_meta', 'updated_user_meta'], Site\UserMeta::class, 'written');
    $hooks->collect('deleted_user_meta', Site\UserMeta::class, 'deletedRows');
    $hooks->collect('wp_pre_insert_user_data', Site\Users::class, 'saving', Hooks::LAST);
    $hooks->collectAtEnd(Site\Users::class, 'finish');
    $hooks->collect('user_register', Site\Users::class, 'created');
    $hooks->collect('profile_update', Site\Users::class, 'updated');
    $hooks->collect('wp_set_password', Site\Users::class, 'passwordSet');
    $lacksThatHook = static fn(): bool => version_compare(get_bloginfo('version'), '6.2-dev', '<');
    $hooks->when($lacksThatHook)->collect('clean_user_cache', Site\Users::class, 'cacheCleaned');
    $hooks->collect('after_password_reset', Site\Users::class, 'passwordReset');
    $hooks->collect('deleted_user', Site\Users::class, 'deleted');
    $hooks->option('network:site_admins', Site\Users::class, 'superAdminsSaved');
    $hooks->option('\w*user_roles', Site\RoleDefinitions::class, 'saved');
    $hooks->collect('wp_create_application_password', Site\ApplicationPasswords::class, 'created');
    $hooks->collect('wp_update_application_password', Site\ApplicationPasswords::class, 'changed');
    $hooks->collect('wp_delete_application_password', Site\ApplicationPasswords::class, 'revoked');
    $hooks->on('attach_session_information', Site\Sessions::class, 'making', Hooks::LAST);
    $hooks->collect('set_logged_in_cookie', Site\Sessions::class, 'cookieSet');
    $hooks->collect('wp_login', Site\Sessions::class, 'announced');
    $hooks->collect('wp_logout', Site\SessionEnds::class, 'loggedOut');
    $hooks->collect('switch_to_user', Site\Sessions::class, 'switched');
    $hooks->collect('switch_back_user', Site\Sessions::class, 'switchedBack');
    $hooks->collect('switch_off_user', Site\Sessions::class, 'switchedOff');
    $hooks->collect(['delete_user', 'wpmu_delete_user'], Site\SessionEnds::class, 'excuse');
    $hooks->collect(['update_user_meta', 'delete_user_meta'], Site\SessionEnds::class, 'writing');
    $hooks->collect(['updated_user_meta', 'deleted_user_meta'], Site\SessionEnds::class, 'written');
    $hooks->collectAtEnd(Site\SessionEnds::class, 'settle');
    $hooks->collectAtEnd(Site\Sessions::class, 'settle');
    $hooks->collect('admin_page_access_denied', Site\Logins::class, 'denied');
    $hooks->collect('lostpassword_post', Site\Logins::class, 'asked');
    $hooks->collect('after_password_reset', Site\Logins::class, 'passwordReset');
    $hooks->collect('retrieve_password_key', Site\Logins::class, 'resetRequested');
    $hooks->collect('wp_login_failed', Site\Logins::class, 'failed');
    $hooks->collect('application_password_failed_authentication', Site\Logins::class, 'applicationRefused');

    // Plugins, themes and WordPress itself.
    $hooks->option('active_plugins|network:active_sitewide_plugins', Site\Plugins::class, 'saved');
    $hooks->option('stylesheet', Site\Themes::class, 'switched');
    $hooks->option('theme_mods_.+', Site\Themes::class, 'customized');
    $hooks->collect(
        ['wp_ajax_edit-theme-plugin-file', 'load-plugin-editor.php', 'load-theme-editor.php'],
        Site\FileEditor::class,
        'saving',
    );
    $hooks->collectAtEnd(Site\FileEditor::class, 'compare');
    // What is found beforehand is not this user's doing.
    $hooks->collect(['upgrader_pre_download', 'delete_plugin', 'delete_theme'], Site\Inventory::class, 'beginChange');
    $hooks->collect(
        ['deleted_plugin', 'deleted_theme', '_core_updated_successfully'],
        Site\Inventory::class,
        'changed',
    );
    $hooks->collect('upgrader_install_package_result', Site\Inventory::class, 'installed', Hooks::LAST);
    // WP-CLI deletes files by itself.
    $hooks->collectInCli(
        ['before_invoke:plugin delete', 'before_invoke:plugin uninstall', 'before_invoke:theme delete'],
        Site\Inventory::class,
        'expectDeletion',
    );
    $hooks->collectAtEnd(Site\Inventory::class, 'finishDeletion');
    $hooks->collectAtEnd(Site\Inventory::class, 'findRollbacks', Hooks::LAST);

    // Exports, imports, privacy requests and a network's sites.
    $hooks->collect('export_wp', Site\Transfers::class, 'exported');
    $hooks->collectInCli(['after_invoke:export'], Site\Transfers::class, 'exportedByCommand');
    $hooks->collect('import_start', Site\Transfers::class, 'importStarted');
    $hooks->collect('import_end', Site\Transfers::class, 'importFinished');
    $hooks->when(static fn(mixed ...$values): bool => ($values[2]->post_type ?? null) === 'user_request')->collect(
        'transition_post_status',
        Site\PrivacyRequests::class,
        'moved',
    );
    $hooks->collect('before_delete_post', Site\PrivacyRequests::class, 'deleting', Hooks::LAST);
    $hooks->collect('wp_privacy_personal_data_export_file_created', Site\PrivacyRequests::class, 'exported');
    $hooks->collect('wp_privacy_personal_data_erased', Site\PrivacyRequests::class, 'erased');
    $hooks->collect('wp_initialize_site', Site\Sites::class, 'created', Hooks::LAST);
    $hooks->collect('wp_update_site', Site\Sites::class, 'updated');
    $hooks->collect('wp_delete_site', Site\Sites::class, 'deleted');

    // Other plugins. Each has its hooks in a file that is read only where the plugin is active.
    $hooks->integrate('acf/init', __DIR__ . '/Acf/hooks.php');
    $hooks->integrate('woocommerce_loaded', __DIR__ . '/Shop/hooks.php');
    $hooks->integrate('wpcf7_init', __DIR__ . '/Forms/hooks.php');
};

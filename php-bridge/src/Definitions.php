<?php

// Made from src/base/fields/table.rs, src/portal/access/rules.rs and src/base/limits.rs: run `make generate` to renew it.

declare(strict_types=1);

namespace Tallystick;

final class Definitions
{
    public const VALUE_BYTES = 8388608;
    public const VALUE_DEPTH = 100;
    public const VALUE_ITEMS = 500000;
    public const IMPORT_BYTES = 67108864;
    public const REASON_CHARS = 1000;
    public const FEWEST_RETENTION_DAYS = 7;

    public const HOUSEKEEPING = [
        '_acf_changed',
        '_edit_last',
        '_edit_lock',
        '_encloseme',
        '_oembed_*',
        '_pingme',
        '_tallystick_*',
        '_trackbackme',
        '_wp_desired_post_slug',
        '_wp_old_date',
        '_wp_old_slug',
        '_wp_trash_meta_*',
    ];

    public const OWN_KINDS = ['text', 'notes', 'number', 'date', 'choice', 'boolean', 'user', 'email', 'ip', 'mac', 'urls', 'list'];
    public const NEEDED_FIELDS = ['client', 'location', 'status', 'assigned_to', 'assigned_to_secondary'];

    public const MANAGE = 'tallystick_manage_records';

    /** @var list<array{string, string, string, list<string>}> Capability, sight, tie and the fields that tie. */
    public const SIGHTS = [
        ['tallystick_view_all_records', 'full', 'any', []],
        ['tallystick_view_client_records', 'full', 'clients', ['client']],
        ['tallystick_view_assigned_records', 'full', 'viewer', ['assigned_to', 'assigned_to_secondary']],
        ['tallystick_view_client_summaries', 'summary', 'clients', ['client']],
    ];

    /** @var array<string, string> */
    public const RIGHTS = [
        'edit' => 'tallystick_edit_records',
        'service' => 'tallystick_service_records',
        'open_vault' => 'tallystick_open_vault',
        'edit_vault' => 'tallystick_edit_vault',
        'history' => 'tallystick_view_history',
        'own_history' => 'tallystick_view_own_history',
        'archive' => 'tallystick_archive_records',
        'delete' => 'tallystick_delete_records',
    ];

    /** @var array<string, list<string>> */
    public const ROLES = [
        'administrator' => ['tallystick_view_all_records', 'tallystick_manage_records', 'tallystick_edit_records', 'tallystick_open_vault', 'tallystick_edit_vault', 'tallystick_view_history', 'tallystick_archive_records', 'tallystick_delete_records', 'tallystick_view_log', 'tallystick_manage_settings', 'tallystick_redact_log'],
        'editor' => ['tallystick_view_all_records', 'tallystick_manage_records', 'tallystick_edit_records', 'tallystick_open_vault', 'tallystick_edit_vault', 'tallystick_view_history', 'tallystick_archive_records'],
        'auditor' => ['tallystick_view_log'],
        'representative' => ['tallystick_view_client_records', 'tallystick_open_vault'],
        'technician' => ['tallystick_view_assigned_records', 'tallystick_service_records', 'tallystick_open_vault', 'tallystick_view_own_history'],
        'client' => ['tallystick_view_client_summaries'],
    ];

    /** @return list<array{list<string>, array{key: string, label: string, kind: string, group: string, client: bool, technician: bool, choices: list<string>, post_type: string|null}}> */
    public static function fields(): array
    {
        return [
            [['asset', 'location'], ['key' => 'client', 'label' => __('Client', 'tallystick'), 'kind' => 'post', 'group' => 'overview', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => 'client']],
            [['asset'], ['key' => 'location', 'label' => __('Location', 'tallystick'), 'kind' => 'post', 'group' => 'overview', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => 'location']],
            [['asset', 'location'], ['key' => 'status', 'label' => __('Status', 'tallystick'), 'kind' => 'choice', 'group' => 'overview', 'client' => true, 'technician' => true, 'choices' => ['Active', 'Inactive', 'Maintenance', 'Decommissioned', 'Pending'], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'condition', 'label' => __('Condition', 'tallystick'), 'kind' => 'choice', 'group' => 'overview', 'client' => false, 'technician' => true, 'choices' => ['New', 'Excellent', 'Good', 'Fair', 'Poor'], 'post_type' => null]],
            [['asset'], ['key' => 'asset_type', 'label' => __('Asset Type', 'tallystick'), 'kind' => 'text', 'group' => 'identity', 'client' => true, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset'], ['key' => 'asset_tag', 'label' => __('Asset Tag', 'tallystick'), 'kind' => 'text', 'group' => 'identity', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset'], ['key' => 'serial_number', 'label' => __('Serial Number', 'tallystick'), 'kind' => 'text', 'group' => 'identity', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset'], ['key' => 'manufacturer', 'label' => __('Manufacturer', 'tallystick'), 'kind' => 'text', 'group' => 'identity', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset'], ['key' => 'model', 'label' => __('Model', 'tallystick'), 'kind' => 'text', 'group' => 'identity', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset'], ['key' => 'purchase_date', 'label' => __('Purchase Date', 'tallystick'), 'kind' => 'date', 'group' => 'identity', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['location'], ['key' => 'location_type', 'label' => __('Location Type', 'tallystick'), 'kind' => 'text', 'group' => 'identity', 'client' => true, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['location', 'client'], ['key' => 'address', 'label' => __('Address', 'tallystick'), 'kind' => 'notes', 'group' => 'identity', 'client' => true, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'ip_address', 'label' => __('IP Address', 'tallystick'), 'kind' => 'ip', 'group' => 'network', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'mac_address', 'label' => __('MAC Address', 'tallystick'), 'kind' => 'mac', 'group' => 'network', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location', 'client'], ['key' => 'urls', 'label' => __('URLs', 'tallystick'), 'kind' => 'urls', 'group' => 'network', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'assigned_to', 'label' => __('Assigned To', 'tallystick'), 'kind' => 'user', 'group' => 'service', 'client' => true, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'assigned_to_secondary', 'label' => __('Secondary Assignee', 'tallystick'), 'kind' => 'user', 'group' => 'service', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'next_service_date', 'label' => __('Next Service Date', 'tallystick'), 'kind' => 'date', 'group' => 'service', 'client' => false, 'technician' => true, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'last_service_date', 'label' => __('Last Service Date', 'tallystick'), 'kind' => 'date', 'group' => 'service', 'client' => false, 'technician' => true, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'warranty_expiry', 'label' => __('Warranty Expiry', 'tallystick'), 'kind' => 'date', 'group' => 'service', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'service_notes', 'label' => __('Service Notes', 'tallystick'), 'kind' => 'notes', 'group' => 'service', 'client' => false, 'technician' => true, 'choices' => [], 'post_type' => null]],
            [['asset', 'location', 'client'], ['key' => 'primary_contact_name', 'label' => __('Primary Contact Name', 'tallystick'), 'kind' => 'text', 'group' => 'contact', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location', 'client'], ['key' => 'primary_contact_email', 'label' => __('Primary Contact Email', 'tallystick'), 'kind' => 'email', 'group' => 'contact', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location', 'client'], ['key' => 'primary_contact_phone', 'label' => __('Primary Contact Phone', 'tallystick'), 'kind' => 'text', 'group' => 'contact', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => 'primary_contact_user', 'label' => __('Primary Contact User', 'tallystick'), 'kind' => 'user', 'group' => 'contact', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['asset', 'location'], ['key' => '_vault_credentials', 'label' => __('Vault Credentials', 'tallystick'), 'kind' => 'secret', 'group' => 'more', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['support_ticket'], ['key' => '_ticket_status', 'label' => __('Ticket Status', 'tallystick'), 'kind' => 'choice', 'group' => 'more', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['support_ticket'], ['key' => '_ticket_priority', 'label' => __('Priority', 'tallystick'), 'kind' => 'choice', 'group' => 'more', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['support_ticket'], ['key' => '_assigned_agent_id', 'label' => __('Assigned Agent', 'tallystick'), 'kind' => 'user', 'group' => 'more', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['support_ticket'], ['key' => '_customer_email', 'label' => __('Customer Email', 'tallystick'), 'kind' => 'email', 'group' => 'more', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['subscription'], ['key' => '_subscription_details', 'label' => __('Subscription Details', 'tallystick'), 'kind' => 'map', 'group' => 'more', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['subscription'], ['key' => '_subscription_status', 'label' => __('Subscription Status', 'tallystick'), 'kind' => 'choice', 'group' => 'more', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
            [['subscription'], ['key' => '_customer_id', 'label' => __('Customer', 'tallystick'), 'kind' => 'user', 'group' => 'more', 'client' => false, 'technician' => false, 'choices' => [], 'post_type' => null]],
        ];
    }
}

<?php

// Made from src/fields/table.rs and src/limits.rs: run `make generate` to renew it.

declare(strict_types=1);

namespace Tallystick;

final class Definitions
{
    public const VALUE_BYTES = 8388608;
    public const VALUE_DEPTH = 100;
    public const VALUE_ITEMS = 500000;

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

    /** @return list<array{string, string, string, list<string>}> Key, label, kind and post types. */
    public static function fields(): array
    {
        return [
            ['status', __('Status', 'tallystick'), 'choice', ['asset', 'location']],
            ['condition', __('Condition', 'tallystick'), 'choice', ['asset']],
            ['asset_type', __('Asset Type', 'tallystick'), 'text', ['asset']],
            ['location_type', __('Location Type', 'tallystick'), 'text', ['location']],
            ['address', __('Address', 'tallystick'), 'notes', ['location']],
            ['ip_address', __('IP Address', 'tallystick'), 'text', ['asset']],
            ['mac_address', __('MAC Address', 'tallystick'), 'text', ['asset']],
            ['next_service_date', __('Next Service Date', 'tallystick'), 'date', ['asset']],
            ['last_service_date', __('Last Service Date', 'tallystick'), 'date', ['asset']],
            ['warranty_expiry', __('Warranty Expiry', 'tallystick'), 'date', ['asset']],
            ['assigned_to', __('Assigned To', 'tallystick'), 'user', ['asset', 'location']],
            ['assigned_to_secondary', __('Secondary Assignee', 'tallystick'), 'user', ['asset', 'location']],
            ['primary_contact_name', __('Primary Contact Name', 'tallystick'), 'text', ['asset', 'location']],
            ['primary_contact_email', __('Primary Contact Email', 'tallystick'), 'email', ['asset', 'location']],
            ['primary_contact_phone', __('Primary Contact Phone', 'tallystick'), 'text', ['asset', 'location']],
            ['primary_contact_user', __('Primary Contact User', 'tallystick'), 'user', ['asset', 'location']],
            ['service_notes', __('Service Notes', 'tallystick'), 'notes', ['asset', 'location']],
            ['urls', __('URLs', 'tallystick'), 'list', ['asset', 'location']],
            ['client', __('Client', 'tallystick'), 'post', ['asset', 'location']],
            ['location', __('Location', 'tallystick'), 'post', ['asset']],
            ['_vault_credentials', __('Vault Credentials', 'tallystick'), 'secret', ['asset', 'location']],
            ['_ticket_status', __('Ticket Status', 'tallystick'), 'choice', ['support_ticket']],
            ['_ticket_priority', __('Priority', 'tallystick'), 'choice', ['support_ticket']],
            ['_assigned_agent_id', __('Assigned Agent', 'tallystick'), 'user', ['support_ticket']],
            ['_customer_email', __('Customer Email', 'tallystick'), 'email', ['support_ticket']],
            ['_subscription_details', __('Subscription Details', 'tallystick'), 'map', ['subscription']],
            ['_subscription_status', __('Subscription Status', 'tallystick'), 'choice', ['subscription']],
            ['_customer_id', __('Customer', 'tallystick'), 'user', ['subscription']],
        ];
    }
}

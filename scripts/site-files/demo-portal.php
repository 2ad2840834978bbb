<?php

// Fills a site with a small portal of demo data, through ordinary WordPress calls, and prints the
// id of the asset that the demo edits.

declare(strict_types=1);

(static function (): void {
    $existing = get_page_by_path('core-switch', OBJECT, 'asset');
    if ($existing instanceof WP_Post) {
        WP_CLI::line((string) $existing->ID);

        return;
    }

    $user = static fn(string $name, string $role): int => (int) wp_insert_user([
        'user_login' => sanitize_title($name),
        'display_name' => $name,
        'user_email' => sanitize_title($name) . '@example.test',
        'user_pass' => trim((string) file_get_contents(dirname(ABSPATH) . '/password')),
        'role' => $role,
    ]);
    $record = static fn(string $type, string $title, array $fields = []): int => wp_insert_post([
        'post_type' => $type,
        'post_title' => $title,
        'post_status' => 'publish',
        'meta_input' => $fields,
    ]);
    $inDays = static fn(int $days): string => gmdate('Y-m-d', time() + ($days * DAY_IN_SECONDS));

    $editor = $user('Demo Editor', 'editor');
    $first = $user('Demo Technician A', 'technician');
    $second = $user('Demo Technician B', 'technician');
    $clinic = $record('client', 'Demo Dental Clinic');
    $bakery = $record('client', 'Demo Bakery');
    update_user_meta($user('Demo Representative', 'representative'), 'assign_to_client', [$clinic]);
    update_user_meta($user('Demo Client', 'client'), 'assign_to_client', [$clinic]);
    $office = $record('location', 'Front Office', [
        'status' => 'Active',
        'client' => $clinic,
        'address' => '1 Example Street',
    ]);
    $serverRoom = $record('location', 'Server Room', [
        'status' => 'Active',
        'client' => $clinic,
        'location_type' => 'Data room',
    ]);
    $shop = $record('location', 'Shop Floor', [
        'status' => 'Active',
        'client' => $bakery,
        'address' => '2 Example Street',
    ]);

    $assets = [];
    foreach ([
        ['Core Switch',       'Switch',        'Network', $clinic, $office],
        ['Backup NAS',        'Storage',       'Servers', $clinic, $serverRoom],
        ['Reception Printer', 'Printer',       'Office',  $clinic, $office],
        ['Till 1',            'Point of sale', 'Office',  $bakery, $shop],
        ['Old Router',        'Router',        'Network', $bakery, $shop],
    ] as $number => [$title, $type, $category, $client, $location]) {
        $assets[$title] = $record('asset', $title, [
            'status' => 'Active',
            'condition' => 'Good',
            'asset_type' => $type,
            'ip_address' => '192.0.2.' . (10 + $number),
            'client' => $client,
            'location' => $location,
            'assigned_to' => $first,
            'next_service_date' => $inDays(30 + (14 * $number)),
        ]);
        wp_set_object_terms($assets[$title], $category, 'asset-category');
    }

    $switch = $assets['Core Switch'];
    update_post_meta($switch, 'urls', ['https://switch.example.test']);
    update_post_meta($switch, 'admin_password', wp_generate_password());
    $diagram = wp_upload_bits('patch-plan.txt', null, "Port 1: uplink\nPort 2: NAS\n");
    wp_insert_attachment(['post_title' => 'Patch plan', 'post_mime_type' => 'text/plain'], $diagram['file'], $switch);

    wp_set_current_user($editor);
    update_post_meta($switch, 'location', $serverRoom);
    update_post_meta($switch, 'assigned_to', $second);
    update_post_meta($assets['Reception Printer'], 'condition', 'Fair');
    update_post_meta($assets['Old Router'], 'status', 'Decommissioned');
    update_post_meta($assets['Old Router'], '_archived', '1');

    WP_CLI::line((string) $switch);
})();

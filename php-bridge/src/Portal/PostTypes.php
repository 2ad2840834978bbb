<?php

declare(strict_types=1);

namespace Tallystick\Portal;

use Tallystick\Fields;
use WP_Error;
use WP_REST_Request;

/** Assets, locations and clients, on a site that has not registered them itself. */
final class PostTypes
{
    /** @var list<string> The post types and taxonomies registered here. */
    private array $registered = [];

    public function __construct(
        private readonly Fields $fields,
    ) {}

    public function listen(): void
    {
        // Late, so that the site's own come first.
        add_action('init', $this->register(...), 999);
        add_action('rest_api_init', $this->registerFields(...));
        add_filter('rest_request_before_callbacks', $this->guardRest(...), 10, 3);
    }

    private function register(): void
    {
        $this->registerType('asset', __('Assets', 'tallystick'), __('Asset', 'tallystick'), 'dashicons-laptop');
        $this->registerType(
            'location',
            __('Locations', 'tallystick'),
            __('Location', 'tallystick'),
            'dashicons-location',
        );
        $this->registerType(
            'client',
            __('Clients', 'tallystick'),
            __('Client', 'tallystick'),
            'dashicons-businessperson',
        );
        foreach (['asset', 'location'] as $type) {
            if (!taxonomy_exists("{$type}-category")) {
                $this->registered[] = "{$type}-category";
                register_taxonomy("{$type}-category", $type, [
                    'public' => false,
                    'hierarchical' => true,
                    'show_ui' => true,
                    'show_in_rest' => true,
                    'show_admin_column' => true,
                ]);
            }
        }
    }

    private function registerType(string $type, string $plural, string $singular, string $icon): void
    {
        if (post_type_exists($type)) {
            return;
        }
        $this->registered[] = $type;
        register_post_type($type, [
            'labels' => [
                'name' => $plural,
                'singular_name' => $singular,
                /* translators: %s: Asset, Location or Client. */
                'add_new_item' => sprintf(__('Add %s', 'tallystick'), $singular),
                /* translators: %s: Asset, Location or Client. */
                'edit_item' => sprintf(__('Edit %s', 'tallystick'), $singular),
                /* translators: %s: Assets, Locations or Clients. */
                'search_items' => sprintf(__('Search %s', 'tallystick'), $plural),
            ],
            'public' => false,
            'show_ui' => true,
            'show_in_rest' => true,
            'menu_icon' => $icon,
            'capability_type' => 'page',
            'map_meta_cap' => true,
            'delete_with_user' => false,
            'supports' => ['title', 'editor', 'custom-fields'],
        ]);
    }

    /** Lets the block editor and core's REST routes save the plain fields. */
    private function registerFields(): void
    {
        foreach (array_intersect_key($this->fields->all(), array_flip($this->registered)) as $type => $fields) {
            foreach ($fields as ['key' => $key, 'kind' => $kind]) {
                if (
                    !in_array($kind, ['list', 'map', 'secret'], strict: true)
                    && !registered_meta_key_exists('post', $key, $type)
                ) {
                    register_post_meta($type, $key, ['type' => 'string', 'single' => true, 'show_in_rest' => true]);
                }
            }
        }
    }

    /** Core's routes show any published post to anyone, even of a type that is not public. */
    private function guardRest(mixed $response, mixed $_handler, WP_REST_Request $request): mixed
    {
        [$namespace, $version, $base] = explode('/', strtolower(trim($request->get_route(), '/'))) + ['', '', ''];
        if (
            "{$namespace}/{$version}" !== 'wp/v2'
            || !in_array($base, $this->registered, strict: true)
            || current_user_can('edit_pages')
        ) {
            return $response;
        }

        return new WP_Error('rest_forbidden', __('Sorry, you are not allowed to see these records.', 'tallystick'), [
            'status' => rest_authorization_required_code(),
        ]);
    }
}

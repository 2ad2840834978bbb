<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Tallystick\Base\Fields;
use Tallystick\Base\Register;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Access\Capabilities;
use Tallystick\Portal\Access\Ownership;
use Tallystick\Portal\Access\RecordTypes;

/** Assets, locations and clients, on a site that has not registered them itself. */
final class PostTypes
{
    /** @var list<string> The post types registered here. */
    private array $registered = [];

    private bool $hasRun = false;

    /** A record is a form, with little text. */
    public function usesBlockEditor(mixed $uses, mixed $type): mixed
    {
        return $this->isOurs(Scalars::text($type)) ? false : $uses;
    }

    public function isOurs(string $type): bool
    {
        return in_array($type, $this->registered, strict: true);
    }

    public function register(): void
    {
        $this->hasRun = false;
        Ownership::survey(array_values(array_diff(
            array_intersect(Register::TYPES, array_keys(get_post_types())),
            $this->registered,
        )));
        // Asking for a name loads the translations.
        foreach (array_filter(array_diff(Register::TYPES, get_post_types()), Ownership::isManaged(...)) as $type) {
            match ($type) {
                'asset' => $this->registerType(
                    $type,
                    __('Assets', 'tallystick'),
                    __('Asset', 'tallystick'),
                    'dashicons-laptop',
                ),
                'location' => $this->registerType(
                    $type,
                    __('Locations', 'tallystick'),
                    __('Location', 'tallystick'),
                    'dashicons-location',
                ),
                default => $this->registerType(
                    $type,
                    __('Clients', 'tallystick'),
                    __('Client', 'tallystick'),
                    'dashicons-businessperson',
                ),
            };
        }
        foreach (RecordTypes::managed() as $type) {
            if (!taxonomy_exists("{$type}-category")) {
                register_taxonomy("{$type}-category", $type, [
                    'public' => false,
                    'hierarchical' => true,
                    'show_ui' => true,
                    'show_in_rest' => true,
                    'show_admin_column' => true,
                ]);
            }
        }
        array_map(Capabilities::impose(...), [...RecordTypes::managed(), ...$this->registered]);
        $this->hasRun = true;
    }

    /** A type or its categories, registered later than ours. */
    public function registeredLate(string $name): void
    {
        if (
            $this->hasRun && in_array($name, [...Register::TYPES, 'asset-category', 'location-category'], strict: true)
        ) {
            $this->registered = array_values(array_diff($this->registered, [$name]));
            $this->register();
        }
    }

    private function registerType(string $type, string $plural, string $singular, string $icon): void
    {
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
                /* translators: %s: Asset, Location or Client. */
                'view_item' => sprintf(__('View %s', 'tallystick'), $singular),
                'not_found' => __('Nothing here. Add a record, or clear the search and filters.', 'tallystick'),
            ],
            'public' => false,
            'show_ui' => true,
            'show_in_rest' => true,
            'menu_icon' => $icon,
            // A record's address is ?post_type=asset&p=5, which names nothing and takes no path from the site.
            'publicly_queryable' => RecordTypes::includes($type),
            'rewrite' => false,
            'query_var' => false,
            'map_meta_cap' => true,
            'delete_with_user' => false,
            'supports' => ['title', 'editor', 'custom-fields'],
        ]);
    }

    /** Lets the block editor and core's REST routes save the plain fields. */
    public function registerFields(): void
    {
        // A reference may be stored as a list or as several rows, which core's route would refuse or flatten.
        $left = ['list', 'urls', 'map', 'secret', 'user', 'post'];
        foreach (array_intersect_key(Fields::all(), array_flip($this->registered)) as $type => $fields) {
            foreach ($fields as ['key' => $key, 'kind' => $kind]) {
                if (!in_array($kind, $left, strict: true) && !registered_meta_key_exists('post', $key, $type)) {
                    register_post_meta($type, $key, ['type' => 'string', 'single' => true, 'show_in_rest' => true]);
                }
            }
        }
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Network;
use Tallystick\Recording\Posts\TrackedPosts;
use WP_Post;

/** The items of classic menus. A save writes an item in many steps, so it is compared once they are over. */
final class MenuItems
{
    /** @var array<string, array<string, string>|null> Null for an item that was in no menu yet. */
    private array $before = [];

    public function __construct(
        private readonly Reporter $reporter,
    ) {}

    public function listen(): void
    {
        $this->reporter->on(
            'wp_add_nav_menu_item',
            fn(mixed $_menu, mixed $id): mixed => $this->before[TrackedPosts::slot((int) $id)] = null,
            2,
        );
        $this->reporter->on(
            'update_post_metadata',
            fn(mixed $_check, mixed $id, mixed $key): mixed => str_starts_with((string) $key, '_menu_item_')
                ? $this->remember($id)
                : null,
            3,
        );
        $this->reporter->on('pre_post_update', $this->remember(...), 1);
        $this->reporter->on(
            'wp_update_nav_menu_item',
            fn(mixed $_menu, mixed $id): mixed => $this->settle((int) $id),
            2,
            PHP_INT_MAX,
        );
        $this->reporter->on('before_delete_post', $this->remember(...), 1);
        $this->reporter->on('after_delete_post', fn(mixed $id): mixed => $this->settle((int) $id), 1);
        $this->reporter->on('shutdown', $this->settleAll(...), 0);
    }

    private function remember(mixed $id): void
    {
        $slot = TrackedPosts::slot((int) $id);
        if (
            !array_key_exists($slot, $this->before)
            && get_post_type((int) $id) === 'nav_menu_item'
            && $this->reporter->isWanted()
        ) {
            $this->before[$slot] = self::state((int) $id);
        }
    }

    private function settle(int $id): void
    {
        if (array_key_exists(TrackedPosts::slot($id), $this->before)) {
            [$old, $new] = [$this->before[TrackedPosts::slot($id)], self::state($id)];
            unset($this->before[TrackedPosts::slot($id)]);
            $this->reporter->compare(
                'menu_item',
                ['nav_menu_item', $id, $new['title'] ?? $old['title'] ?? null],
                $old,
                $new,
            );
        }
    }

    /** For a plugin that writes an item's post or meta directly. */
    private function settleAll(): void
    {
        foreach (array_keys($this->before) as $slot) {
            [$site, $id] = array_map(intval(...), explode(':', $slot));
            Network::onSite(fn(): mixed => $this->settle($id), $site);
        }
    }

    /** @return array<string, string>|null */
    private static function state(int $id): ?array
    {
        $post = get_post($id);
        if (!$post instanceof WP_Post || $post->post_status !== 'publish') {
            return null;
        }
        /** @var array{title: string, url: string|false, menu_item_parent: scalar, target: string, attr_title: string, description: string, classes: list<string>} $item */
        $item = get_object_vars(wp_setup_nav_menu_item(clone $post));
        /** @var list<string>|\WP_Error $menus */
        $menus = wp_get_object_terms($id, 'nav_menu', ['fields' => 'names']);

        return [
            'menu' => is_array($menus) ? implode(', ', $menus) : '',
            'title' => $item['title'],
            'url' => (string) $item['url'],
            'parent' => (string) (int) $item['menu_item_parent'],
            'order' => (string) $post->menu_order,
            'target' => $item['target'],
            'tooltip' => $item['attr_title'],
            'description' => trim($post->post_content),
            'classes' => implode(' ', $item['classes']),
        ];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use WP_Post;

/** The items of classic menus. A save writes an item in many steps, so it is compared once they are over. */
final class MenuItems extends Collector
{
    protected const FAMILY = 'menu';

    /** @var array<string, array<string, string>|null> Null for an item that was in no menu yet. */
    private array $before = [];

    public function added(mixed $_menu, int $id): void
    {
        $this->before[Network::slot($id)] = null;
    }

    public function writingMeta(mixed $_check, mixed $id): void
    {
        $this->remember($id);
    }

    public function updated(mixed $_menu, int $id): void
    {
        $this->settle($id);
    }

    public function remember(mixed $id): void
    {
        $slot = Network::slot(Scalars::id($id));
        if (
            !array_key_exists($slot, $this->before)
            && get_post_type(Scalars::id($id)) === 'nav_menu_item'
            && $this->reporter->isWanted()
        ) {
            $this->before[$slot] = self::state(Scalars::id($id));
        }
    }

    public function settle(int $id): void
    {
        if (array_key_exists(Network::slot($id), $this->before)) {
            [$old, $new] = [$this->before[Network::slot($id)], self::state($id)];
            unset($this->before[Network::slot($id)]);
            $this->reporter->compare(
                'menu_item',
                ['nav_menu_item', $id, $new['title'] ?? $old['title'] ?? null],
                $old,
                $new,
            );
        }
    }

    /** For a plugin that writes an item's post or meta directly. */
    public function settleAll(): void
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

<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Roles;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Ui\Html;
use WP_Post;
use WP_User;

/** Ways into the log from the lists and menus of what it is about. */
final class HistoryLinks
{
    /**
     * @param array<array-key, mixed> $actions
     * @return array<array-key, mixed>
     */
    public static function addToPost(array $actions, mixed $post): array
    {
        return match (true) {
            !$post instanceof WP_Post => $actions,
            $post->post_type === 'client' => $actions + self::link('tallystick_history', __('History', 'tallystick'), [
                'client' => $post->ID,
            ]) + self::link('tallystick_visits', __('Vault visits', 'tallystick'), [
                'client' => $post->ID,
                'family' => 'vault',
            ]),
            TrackedTypes::includes($post->post_type) => $actions
                + self::link('tallystick_history', __('History', 'tallystick'), [
                    'record' => "{$post->post_type}:{$post->ID}",
                ]),
            default => $actions,
        };
    }

    /**
     * @param array<array-key, mixed> $actions
     * @return array<array-key, mixed>
     */
    public static function addToUser(array $actions, WP_User $user): array
    {
        return $actions + self::link('tallystick_activity', __('Activity', 'tallystick'), ['actor' => $user->ID]);
    }

    public static function addToMenus(): void
    {
        foreach (array_filter(array_map(get_post_type_object(...), TrackedTypes::all())) as $type) {
            if ($type->show_in_menu === true) {
                add_submenu_page(
                    $type->name === 'post' ? 'edit.php' : "edit.php?post_type={$type->name}",
                    '',
                    __('Audit Log', 'tallystick'),
                    current_user_can((string) $type->cap->edit_posts) ? Roles::VIEW_LOG : 'do_not_allow',
                    "admin.php?page=tallystick&type={$type->name}",
                );
            }
        }
    }

    /**
     * @param array<string, int|string> $filters
     * @return array<string, string>
     */
    private static function link(string $name, string $text, array $filters): array
    {
        return (
            current_user_can(Roles::VIEW_LOG)
                ? [$name => Html::link((new LogFilters($filters))->url(), $text)->markup]
                : []
        );
    }
}

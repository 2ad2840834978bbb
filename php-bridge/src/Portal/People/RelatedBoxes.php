<?php

declare(strict_types=1);

namespace Tallystick\Portal\People;

use Tallystick\Base\Failure;
use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Directory;
use Tallystick\Portal\Records\PostTypes;
use Tallystick\Portal\Screens\Boxes;
use Tallystick\Portal\Screens\Columns;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;
use WP_Post;

/** On a client's screen, its people, locations and assets. On a location's, its assets. */
final class RelatedBoxes
{
    private const SHOWN = 20;

    public static function add(mixed $_type, mixed $post): void
    {
        $post = $post instanceof WP_Post && $post->post_status !== 'auto-draft' ? RecordTypes::guarded($post) : null;
        if (
            $post === null
            || $post->post_type === 'asset'
            || !Services::get(PostTypes::class)->isOurs($post->post_type)
        ) {
            return;
        }
        Assets::style();
        $boxes = ['asset' => [__('Assets', 'tallystick'), static fn(): Html => self::records('asset', $post)]];
        if ($post->post_type === 'client') {
            $boxes =
                [
                    'people' => [__('People', 'tallystick'), static fn(): Html => self::people($post)],
                    'location' => [
                        __('Locations', 'tallystick'),
                        static fn(): Html => self::records('location', $post),
                    ],
                ] + $boxes;
        }
        $place = Services::get(Boxes::class)->isOurScreen($post) ? Boxes::AFTER_TITLE : 'normal';
        foreach ($boxes as $name => [$title, $render]) {
            $print = static fn(): mixed => Html::div('tallystick tallystick-related', $render())->print();
            add_meta_box(
                "tallystick-related-{$name}",
                $title,
                Shield::around($print),
                $post->post_type,
                $name === 'people' ? 'side' : $place,
            );
        }
    }

    private static function records(string $type, WP_Post $owner): Html
    {
        $criteria = $owner->post_type === 'client' ? ['client' => $owner->ID] : ['location' => $owner->ID];
        [$posts, $total] = (new Directory())->find(
            $type,
            $criteria + ['per_page' => self::SHOWN] + Directory::DEFAULTS,
            Viewer::current(),
        );
        $columns = array_diff_key(
            array_intersect_key(Columns::of($type), array_flip(['status', 'location', 'assigned_to'])),
            $criteria,
        );
        $query = ['post_type' => $type, "tallystick_{$owner->post_type}" => $owner->ID];
        $row = static fn(WP_Post $post): array => [
            Html::link(admin_url("post.php?post={$post->ID}&action=edit"), $post->post_title),
            ...array_map(static fn(string $name): Html => Columns::text($name, $post), array_keys($columns)),
        ];

        return Html::join(
            Ui::table([__('Title', 'tallystick'), ...array_values($columns)], array_map($row, $posts)) ?? Html::p(__(
                'There are none yet.',
                'tallystick',
            )),
            Html::p(
                Html::tag(
                    'a',
                    ['class' => 'button', 'href' => add_query_arg($query, admin_url('post-new.php'))],
                    $type === 'asset' ? __('Add an asset', 'tallystick') : __('Add a location', 'tallystick'),
                ),
                ' ',
                $total === 0
                    ? null
                    : Html::link(
                        add_query_arg($query, admin_url('edit.php')),
                        /* translators: %s: a number of records. */
                        sprintf(__('Open in the list (%s)', 'tallystick'), number_format_i18n($total)),
                    ),
            ),
        );
    }

    /** @throws Failure */
    private static function people(WP_Post $client): Html
    {
        $items = [];
        foreach (array_filter(array_map(get_userdata(...), Dependents::people($client->ID))) as $user) {
            $roles = array_map(
                translate_user_role(...),
                array_intersect_key(wp_roles()->get_names(), array_flip($user->roles)),
            );
            $link = get_edit_user_link($user->ID);
            $items[] = Html::tag(
                'li',
                [],
                $link === '' ? $user->display_name : Html::link($link, $user->display_name),
                ' (' . implode(', ', $roles) . ')',
            );
        }

        return Html::join(
            $items === [] ? Html::p(__('Nobody has this client yet.', 'tallystick')) : Html::tag('ul', [], ...$items),
            current_user_can('create_users')
                ? Html::p(Html::tag(
                    'a',
                    ['class' => 'button', 'href' => admin_url("user-new.php?tallystick_client={$client->ID}")],
                    __('Add a person', 'tallystick'),
                ))
                : null,
            Html::hint(__(
                'An administrator can choose the clients of an existing user on that user’s profile.',
                'tallystick',
            )),
        );
    }
}

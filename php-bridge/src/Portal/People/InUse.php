<?php

declare(strict_types=1);

namespace Tallystick\Portal\People;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\FormerNames;
use Tallystick\Base\Input;
use Tallystick\Base\Names;
use Tallystick\Base\Plain;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Recording\Erased;
use Tallystick\Ui\Html;
use WP_CLI;
use WP_Post;

/** Says what depends on a client, a location or a user before it is deleted, and keeps its name afterwards. */
final class InUse
{
    private const CONFIRMED = 'tallystick_sure';

    /**
     * Stands before the trash and delete actions of the edit screen and the lists. Core checks their nonce afterwards.
     *
     * @throws Failure
     */
    public static function ask(): void
    {
        $isAsked = array_intersect([Input::text('action'), Input::text('action2')], ['trash', 'delete']) !== [];
        $ids = $isAsked && Input::text(self::CONFIRMED) === ''
            ? Fields::ids(Input::query()['post'] ?? null, wp_parse_id_list(Input::text('ids')))
            : [];
        $lines = [];
        foreach (array_filter(array_map(self::target(...), $ids)) as $post) {
            $lines[] = current_user_can('delete_post', $post->ID)
                ? self::sentence($post->post_title, $post->post_type, $post->ID)
                : null;
        }
        if (array_filter($lines) === []) {
            return;
        }
        $page = Html::join(
            Html::tag('h1', [], __('This is still in use', 'tallystick')),
            self::list($lines),
            Html::p(__(
                'Those records stay, and go on showing the name. A client’s people lose access to its records.',
                'tallystick',
            )),
            Html::p(
                Html::tag(
                    'a',
                    ['class' => 'button', 'href' => add_query_arg(self::CONFIRMED, '1')],
                    Input::text('action') === 'delete'
                        ? __('Delete permanently anyway', 'tallystick')
                        : __('Move to the trash anyway', 'tallystick'),
                ),
                ' ',
                Html::link(
                    admin_url('edit.php?post_type=' . (string) get_post_type($ids[0] ?? 0)),
                    __('Cancel', 'tallystick'),
                ),
            ),
        );
        wp_die($page->markup, esc_html__('This is still in use', 'tallystick'), ['response' => 200]);
    }

    /**
     * @param list<int|string> $ids
     * @throws Failure
     */
    public static function printForUsers(mixed $_actor, array $ids): void
    {
        $lines = [];
        foreach (Names::of('user', $ids) as $reference => $name) {
            $lines[] = self::sentence($name, 'user', (int) substr($reference, strlen('user:')));
        }
        if (array_filter($lines) !== []) {
            Html::div(
                'notice notice-warning inline',
                self::list($lines),
                Html::p(__(
                    'Those records and their files stay, and go on showing the name. To give them to someone else, use the bulk action “Change details” on the list of assets or locations.',
                    'tallystick',
                )),
            )->print();
        }
    }

    /** @throws Failure */
    public static function deletingPost(mixed $id): void
    {
        $post = self::target($id);
        if (
            $post !== null
            && self::warn($post->post_title, $post->post_type, $post->ID)
            && current_action() === 'before_delete_post'
        ) {
            FormerNames::keep("post:{$post->ID}", $post->post_title);
        }
    }

    /** @throws Failure */
    public static function deletingUser(mixed $id): void
    {
        $user = get_userdata(Scalars::id($id));
        if ($user !== false && self::warn($user->display_name, 'user', $user->ID) && !Erased::isUser($user->ID)) {
            FormerNames::keep("user:{$user->ID}", $user->display_name, $user->user_email);
        }
    }

    /** @throws Failure */
    private static function warn(string $name, string $target, int $id): bool
    {
        $sentence = self::sentence($name, $target, $id);
        if ($sentence !== null && defined('WP_CLI')) {
            WP_CLI::warning(Plain::line($sentence));
        }

        return $sentence !== null;
    }

    private static function target(mixed $id): ?WP_Post
    {
        $post = RecordTypes::guarded($id);

        return $post?->post_type === 'asset' ? null : $post;
    }

    /** @throws Failure */
    private static function sentence(string $name, string $target, int $id): ?string
    {
        $dependents = Dependents::inWords($target, $id);

        return $dependents === []
            ? null
            : sprintf(
                /* translators: 1: the name of a client, a location or a user, 2: a list such as "3 assets and 1 person". */
                __('“%1$s” is in use by %2$s.', 'tallystick'),
                $name,
                wp_sprintf('%l', $dependents),
            );
    }

    /** @param list<string|null> $lines */
    private static function list(array $lines): Html
    {
        return Html::join(...array_map(Html::p(...), array_filter($lines)));
    }
}

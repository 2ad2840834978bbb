<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Base\Services;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\PostTypes;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;
use WP_Post;

/**
 * For technicians and representatives: their own records, and a screen for each. Core's editor is
 * closed to them, since it cannot keep anyone to some of the fields.
 */
final class StaffScreen
{
    public function __construct(
        private readonly PostTypes $postTypes,
        private readonly Boxes $boxes,
        private readonly FieldsForm $form,
    ) {}

    public static function url(WP_Post $post): string
    {
        return admin_url("admin.php?page=tallystick-{$post->post_type}s&record={$post->ID}");
    }

    /** WooCommerce sends everyone who cannot write posts from the dashboard to their account page. */
    public static function keepsOut(mixed $keepsOut): mixed
    {
        return current_user_can(Roles::VIEW_LOG) || Viewer::current()->seesAny(Viewer::FULL) ? false : $keepsOut;
    }

    public static function addPages(): void
    {
        $viewer = Viewer::current();
        if (!$viewer->has(Definitions::MANAGE) && $viewer->seesAny(Viewer::FULL)) {
            Services::get(self::class)->addPagesFor($viewer);
        }
    }

    private function addPagesFor(Viewer $viewer): void
    {
        $pages = [
            'asset' => [__('My Assets', 'tallystick'), 'dashicons-laptop'],
            'location' => [__('My Locations', 'tallystick'), 'dashicons-location'],
        ];
        foreach (array_intersect_key($pages, array_flip(RecordTypes::managed())) as $type => [$title, $icon]) {
            if (apply_filters('tallystick_show_forms', $this->postTypes->isOurs($type), $type) !== true) {
                continue;
            }
            $hook = add_menu_page(
                $title,
                $title,
                'read',
                "tallystick-{$type}s",
                fn(): mixed => $this->render($type, $title, $viewer)->print(),
                $icon,
                25,
            );
            add_action("load-{$hook}", fn(): mixed => $this->load($type, $viewer));
            // Links to the editor lead here. This runs before core refuses them.
            $asked = Input::text('action') === 'edit' ? RecordTypes::find(Input::number('post')) : null;
            if (
                $asked !== null
                && $asked->post_type === $type
                && $viewer->sees($asked, Viewer::FULL)
                && wp_safe_redirect(self::url($asked))
            ) {
                exit();
            }
        }
    }

    private function load(string $type, Viewer $viewer): void
    {
        Assets::style();
        if (Input::number('record') === 0) {
            return;
        }
        $post = RecordTypes::find(Input::number('record'));
        if ($post === null || $post->post_type !== $type || !$viewer->sees($post, Viewer::FULL)) {
            wp_die(esc_html__('There is no such record, or you are not allowed to see it.', 'tallystick'), 404);
        }
        if (Input::posted('tallystick') !== []) {
            $isSaved = $this->form->save($post);
            wp_safe_redirect(add_query_arg('updated', $isSaved ? '1' : false, self::url($post)));
            exit();
        }
        $this->boxes->add((string) get_current_screen()?->id, $post);
        wp_enqueue_script('postbox');
        wp_add_inline_script('postbox', 'jQuery(() => postboxes.add_postbox_toggles(pagenow));');
    }

    private function render(string $type, string $title, Viewer $viewer): Html
    {
        $post = RecordTypes::find(Input::number('record'));
        ob_start();
        if ($post === null) {
            $table = new StaffTable($type);
            $table->prepare_items();
            $table->search_box(__('Search', 'tallystick'), 'records');
            $table->display();
            $page = Html::hidden('page', "tallystick-{$type}s");

            return Page::frame($title, Html::tag('form', [], $page, Html::trusted((string) ob_get_clean())));
        }
        wp_nonce_field('closedpostboxes', 'closedpostboxesnonce', false);
        wp_nonce_field('meta-box-order', 'meta-box-order-nonce', false);
        do_meta_boxes((string) get_current_screen()?->id, 'normal', $post);
        do_meta_boxes((string) get_current_screen()?->id, 'side', $post);
        $mayChange = $viewer->may('edit', $post) || $viewer->may('service', $post);

        return Page::frame(
            $post->post_title,
            Input::text('updated') === '1' ? Ui::notice('success', __('Saved.', 'tallystick')) : null,
            Html::trusted(wp_kses_post(wpautop($post->post_content))),
            Html::tag(
                'form',
                ['method' => 'post', 'action' => self::url($post), 'id' => 'poststuff', 'class' => 'tallystick-staff'],
                $mayChange
                    ? Html::div(
                        'tallystick-filters',
                        Controls::reasonForChange(),
                        Ui::button(__('Save changes', 'tallystick'), [
                            'type' => 'submit',
                            'class' => 'button button-primary',
                        ]),
                    )
                    : null,
                Html::trusted((string) ob_get_clean()),
            ),
        );
    }
}

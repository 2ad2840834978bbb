<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Scalars;
use Tallystick\Base\Shield;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\PostTypes;
use Tallystick\Portal\Timeline\History;
use Tallystick\Portal\Timeline\Timeline;
use Tallystick\Portal\Vault\VaultCard;
use Tallystick\Recording\Posts\TrackedPosts;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use WP_Post;

/** The meta boxes of a tracked post, in either editor and on the staff's own screen. */
final class Boxes
{
    public const AFTER_TITLE = 'tallystick';

    public function __construct(
        private readonly TrackedPosts $posts,
        private readonly PostTypes $postTypes,
        private readonly FieldsForm $form,
    ) {}

    public function addToEditor(mixed $type, mixed $post): void
    {
        if ($post instanceof WP_Post) {
            $this->add((string) $type, $post);
        }
    }

    /** The Details box comes before the description. */
    public function printAfterTitle(WP_Post $post): void
    {
        if ($this->hasOurForms($post->post_type)) {
            do_meta_boxes($post->post_type, self::AFTER_TITLE, $post);
            Html::tag('h2', ['class' => 'tallystick-description'], __('Description', 'tallystick'))->print();
        }
    }

    public function markBody(string $classes): string
    {
        return $this->hasOurForms((string) get_post_type()) ? "{$classes} tallystick-record" : $classes;
    }

    /**
     * @param list<string> $hidden
     * @return list<string>
     */
    public function hideCustomFields(array $hidden): array
    {
        return $this->hasOurForms((string) get_post_type()) ? [...$hidden, 'postcustom'] : $hidden;
    }

    /**
     * @param array<string, mixed> $settings
     * @return array<string, mixed>
     */
    public function shrinkEditor(array $settings): array
    {
        return $this->hasOurForms((string) get_post_type())
            ? ['editor_height' => 120, 'media_buttons' => false] + $settings
            : $settings;
    }

    public function mayEditorExpand(mixed $expands, mixed $type): mixed
    {
        return $this->hasOurForms(Scalars::text($type)) ? false : $expands;
    }

    public function add(string $screen, WP_Post $post): void
    {
        $viewer = Viewer::current();
        $isRecord = RecordTypes::includes($post->post_type);
        $boxes = [];
        $isOurScreen = $screen === $post->post_type && $this->isOurScreen($post);
        // Where the site has its own forms they are on the post's own screen, which the staff do not get.
        if ($screen === $post->post_type ? $this->hasOurForms($screen) : $isRecord) {
            $boxes['fields'] = [
                __('Details', 'tallystick'),
                fn(): Html => $this->form->render($post, $viewer),
                $isOurScreen ? self::AFTER_TITLE : 'normal',
            ];
            $boxes['files'] = [
                __('Files', 'tallystick'),
                static fn(): Html => FilesCard::render($post, $viewer),
                $isOurScreen && $isRecord ? 'normal' : 'side',
            ];
        }
        if ($isRecord && $viewer->may('open_vault', $post)) {
            $boxes['vault'] = [
                __('Vault', 'tallystick'),
                static fn(): Html => VaultCard::render($post, $viewer),
                'normal',
            ];
        }
        if ($this->posts->post($post->ID) !== null && History::isOpenTo($post, $viewer)) {
            $boxes['activity'] = [
                __('Activity', 'tallystick'),
                static fn(): Html => Timeline::frame($post, $viewer),
                $isOurScreen ? 'side' : 'normal',
            ];
        }
        foreach ($boxes as $name => [$title, $render, $place]) {
            Assets::style();
            add_meta_box(
                "tallystick-{$name}",
                $title,
                Shield::around(static fn(): mixed => $render()->print()),
                $screen,
                $place,
                $place === 'side' ? 'default' : 'high',
            );
        }
    }

    /** The block editor has no place after the title. */
    public function isOurScreen(WP_Post $post): bool
    {
        return $this->hasOurForms($post->post_type) && !use_block_editor_for_post($post);
    }

    /** Not where the site registered the type, or has ACF fields for it. */
    private function hasOurForms(string $type): bool
    {
        if (!in_array($type, RecordTypes::withClients(), strict: true)) {
            return false;
        }
        $hasAcfForm = function_exists('acf_get_field_groups') && \acf_get_field_groups(['post_type' => $type]) !== [];

        return apply_filters('tallystick_show_forms', $this->postTypes->isOurs($type) && !$hasAcfForm, $type) === true;
    }
}

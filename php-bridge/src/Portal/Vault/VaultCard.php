<?php

declare(strict_types=1);

namespace Tallystick\Portal\Vault;

use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;
use WP_Post;

/** The vault's frame, which holds no secret. Its inputs have no names, so the post's form never sends them. */
final class VaultCard
{
    public static function render(WP_Post $post, Viewer $viewer): Html
    {
        if ($post->post_status === 'auto-draft') {
            return Html::p(__('Save this record first. You can then add credentials to it.', 'tallystick'));
        }
        Assets::script('vault');
        $mayEdit = $viewer->may('edit_vault', $post);
        $step = static fn(string $name, ?Html ...$body): Html => Html::tag(
            'div',
            ['data-step' => $name, 'hidden' => $name !== 'locked'],
            ...$body,
        );
        $button = static fn(string $action, string $text, string $class = 'button'): Html => Ui::button($text, [
            'data-do' => $action,
            'class' => $class,
        ]);
        $row = static fn(?Html ...$controls): Html => Html::div('tallystick-filters', ...$controls);
        $pin = Html::tag('input', [
            'type' => 'text',
            'data-pin' => true,
            'inputmode' => 'numeric',
            'autocomplete' => 'one-time-code',
            'size' => 8,
        ]);

        return Html::tag(
            'div',
            [
                'class' => 'tallystick tallystick-vault',
                'data-path' => "/tallystick/v1/{$post->post_type}s/{$post->ID}/vault",
                'data-editable' => $mayEdit,
            ],
            $step(
                'locked',
                Html::p(__(
                    'The vault is locked. To open it, have a PIN sent to your e-mail address. Each use is logged.',
                    'tallystick',
                )),
                $button('request', __('Request a PIN', 'tallystick')),
            ),
            $step('pin', $row(
                Ui::labelled(__('PIN from your e-mail', 'tallystick'), $pin),
                $button('unlock', __('Unlock', 'tallystick'), 'button button-primary'),
                $button('request', __('Send a new PIN', 'tallystick')),
            )),
            $step(
                'open',
                Html::tag('ul', ['data-list' => true]),
                $row(
                    $mayEdit ? $button('add', __('Add credentials', 'tallystick')) : null,
                    $button('lock', __('Lock', 'tallystick')),
                ),
            ),
            $step(
                'edit',
                self::inputs(),
                $row(
                    $button('save', __('Save credentials', 'tallystick'), 'button button-primary'),
                    $button('cancel', __('Cancel', 'tallystick')),
                ),
            ),
            Ui::message(),
        );
    }

    private static function inputs(): Html
    {
        $labels = [
            'label' => __('Label', 'tallystick'),
            'username' => __('Username', 'tallystick'),
            'password' => __('Password', 'tallystick'),
            'api_key' => __('API key', 'tallystick'),
            'url' => __('URL', 'tallystick'),
            'notes' => __('Notes', 'tallystick'),
        ];
        $inputs = [];
        foreach ($labels as $name => $label) {
            // An input would drop line breaks, and a browser would offer to keep a password or send it to a spelling service.
            $attributes = [
                'data-field' => $name,
                'data-label' => $label,
                'autocomplete' => 'off',
                'spellcheck' => 'false',
                'autocapitalize' => 'off',
            ];
            $control = $name === 'label'
                ? Html::tag('input', $attributes + ['type' => 'text'])
                : Html::tag('textarea', $attributes + ['rows' => $name === 'notes' ? 3 : 1]);
            $inputs[] = Html::div($name === 'notes' ? 'is-wide' : null, Ui::labelled($label, $control));
        }

        return Html::div('tallystick-fields', ...$inputs);
    }
}

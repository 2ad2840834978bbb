<?php

declare(strict_types=1);

namespace Tallystick\Recording\Forms;

use Tallystick\Base\Scalars;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Recording\Site\PostWatcher;
use WP_Post;

/** Contact Form 7's forms. What visitors send through them is not logged. */
final class ContactForms extends PostWatcher
{
    protected const FAMILY = 'post';
    protected const TYPES = ['wpcf7_contact_form'];

    public function saved(object $form): void
    {
        $this->written((int) Scalars::whole(method_exists($form, 'id') ? $form->id() : null));
    }

    protected function state(int $id): ?array
    {
        $post = get_post($id);
        if (!$post instanceof WP_Post || TrackedTypes::isIgnored($post->post_type)) {
            return null;
        }
        $state = ['title' => $post->post_title];
        foreach (['form', 'mail', 'mail_2', 'messages', 'additional_settings'] as $part) {
            $state[$part] = get_post_meta($id, "_{$part}", single: true);
        }

        return $state;
    }

    protected function compare(int $id, ?array $old, ?array $new): void
    {
        $this->reporter->compare(
            'form',
            [self::TYPES[0], $id, Scalars::text($new['title'] ?? $old['title'] ?? null)],
            $old,
            $new,
        );
    }
}

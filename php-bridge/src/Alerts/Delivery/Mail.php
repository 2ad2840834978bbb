<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

use Throwable;

/** An e-mail recipient. */
final class Mail
{
    /** @throws Undelivered */
    public static function send(string $to, string $subject, string $text): void
    {
        // Many sites make all their mail HTML, in which logged text would be markup.
        $plain = static fn(): string => 'text/plain';
        add_filter('wp_mail_content_type', $plain, PHP_INT_MAX);
        try {
            $isSent = wp_mail($to, $subject, $text);
        } catch (Throwable $error) {
            throw Undelivered::from($error);
        } finally {
            remove_filter('wp_mail_content_type', $plain, PHP_INT_MAX);
        }
        if (!$isSent) {
            throw new Undelivered(__('WordPress could not send the e-mail.', 'tallystick'));
        }
    }
}

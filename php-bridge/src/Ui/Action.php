<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\Input;

/** A button or link that does something through admin-post.php, and the word it leaves for the next page. */
final class Action
{
    private static ?string $destination = null;

    /** @param Closure(): (string|null) $handler Returns what to say, or null where it has answered by itself. May throw a Failure. */
    public static function run(string $name, string $capability, Closure $handler): void
    {
        check_admin_referer("tallystick_{$name}");
        if (!current_user_can($capability)) {
            wp_die(esc_html__('Sorry, you are not allowed to do that.', 'tallystick'), 403);
        }
        try {
            $said = ['success', $handler()];
        } catch (Failure $failure) {
            $said = ['error', $failure->toError()->get_error_message()];
        }
        if ($said[1] !== null) {
            set_transient(self::slot(), $said, 60);
            wp_safe_redirect(add_query_arg(
                'tallystick_said',
                '1',
                self::$destination ?? (wp_get_referer() === false ? admin_url() : wp_get_referer()),
            ));
        }
    }

    /** For a handler whose word belongs on another page than the one that it came from. */
    public static function leadingTo(string $url, string $said): string
    {
        self::$destination = $url;

        return $said;
    }

    /** Only where the address says that there is something, so that other pages cost no SQL. */
    public static function printSaid(): void
    {
        /** @var array{string, string}|false $said */
        $said = Input::text('tallystick_said') === '' ? false : get_transient(self::slot());
        if ($said !== false) {
            delete_transient(self::slot());
            Html::tag(
                'div',
                ['class' => "notice notice-{$said[0]} tallystick-said", 'role' => 'status'],
                Html::p($said[1]),
            )->print();
        }
    }

    /** @param array<array-key, mixed> $query */
    public static function url(string $name, array $query = []): string
    {
        return admin_url(
            'admin-post.php?'
                . http_build_query([
                    'action' => "tallystick_{$name}",
                    '_wpnonce' => wp_create_nonce("tallystick_{$name}"),
                ] + $query, arg_separator: '&'),
        );
    }

    /** @param array<array-key, mixed> $query */
    public static function form(string $name, array $query, string $button, ?Html ...$controls): Html
    {
        return Html::tag(
            'form',
            [
                'class' => 'tallystick-filters',
                'method' => 'post',
                'enctype' => 'multipart/form-data',
                'action' => self::url($name, $query),
            ],
            ...$controls,
            ...[Ui::button($button, ['type' => 'submit'])],
        );
    }

    private static function slot(): string
    {
        return 'tallystick_said_' . get_current_user_id();
    }
}

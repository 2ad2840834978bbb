<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\Roles;

/** A page of the admin, under the Audit Log's menu unless another is named. */
final class Page
{
    /**
     * @param string|array{string, string} $title Or the page's heading and a shorter name for the menu.
     * @param Closure(): Html $body May throw a Failure.
     */
    public static function add(
        string $slug,
        string|array $title,
        Closure $body,
        string $capability = Roles::VIEW_LOG,
        string $parent = 'tallystick',
    ): void {
        [$heading, $name] = is_array($title) ? $title : [$title, $title];
        $print = static function () use ($heading, $body, $parent, $slug): void {
            try {
                self::frame($heading, $body())->print();
            } catch (Failure $failure) {
                self::frame($heading, Ui::failure($failure), self::wayBack($parent, $slug))->print();
            }
        };
        $hook = add_submenu_page($parent, $heading, $name, $capability, $slug, $print);
        add_action('admin_print_styles-' . (string) $hook, [Assets::class, 'style']);
    }

    public static function ofEntry(int $seq): string
    {
        return admin_url("admin.php?page=tallystick&entry={$seq}");
    }

    public static function frame(string $title, ?Html ...$body): Html
    {
        return Html::div(
            'wrap tallystick',
            Html::tag('h1', [], $title),
            Html::tag('hr', ['class' => 'wp-header-end']),
            ...$body,
        );
    }

    private static function wayBack(string $parent, string $slug): ?Html
    {
        return match ($parent) {
            'tallystick' => Html::p(Html::link(
                admin_url('admin.php?page=tallystick'),
                __('Go to the Audit Log', 'tallystick'),
            )),
            'index.php' => null,
            default => Html::p(Html::link(admin_url("{$parent}&page={$slug}"), __('Start again', 'tallystick'))),
        };
    }
}

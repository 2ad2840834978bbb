<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\Roles;

/** A page of the admin, under the Audit Log's menu unless another is named. */
final class Page
{
    /** @param Closure(): Html $body May throw a Failure. */
    public static function add(
        string $slug,
        string $title,
        Closure $body,
        string $capability = Roles::VIEW_LOG,
        string $parent = 'tallystick',
    ): void {
        $hook = add_submenu_page($parent, $title, $title, $capability, $slug, static function () use (
            $title,
            $body,
            $slug,
            $parent,
        ): void {
            try {
                self::frame($title, $body())->print();
            } catch (Failure $failure) {
                $back = Html::tag(
                    'a',
                    [
                        'href' => $parent === 'tallystick'
                            ? admin_url('admin.php?page=tallystick')
                            : admin_url("{$parent}&page={$slug}"),
                    ],
                    $parent === 'tallystick'
                        ? __('Go to the Audit Log', 'tallystick')
                        : __('Start again', 'tallystick'),
                );
                self::frame($title, Ui::failure($failure), Html::tag('p', [], $back))->print();
            }
        });
        add_action('admin_print_styles-' . (string) $hook, Assets::style(...));
    }

    public static function ofEntry(int $seq): string
    {
        return admin_url("admin.php?page=tallystick&entry={$seq}");
    }

    public static function frame(string $title, ?Html ...$body): Html
    {
        return Html::tag(
            'div',
            ['class' => 'wrap tallystick'],
            Html::tag('h1', [], $title),
            Html::tag('hr', ['class' => 'wp-header-end']),
            ...$body,
        );
    }
}

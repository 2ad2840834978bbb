<?php

declare(strict_types=1);

namespace Tallystick\Portal\Front;

use Tallystick\Base\MainQuery;
use Tallystick\Base\Shield;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;

/** A page of ours between the theme's header and footer. */
final class ThemedPage
{
    /** Other plugins print a post's text into the head, so the main query is emptied first. */
    public static function print(string $title, Html $body): void
    {
        MainQuery::empty();
        // WordPress does this later in the hook that brought us here.
        _wp_admin_bar_init();
        Assets::frontStyle();
        add_filter(
            'pre_get_document_title',
            static fn(): string => esc_html($title . ' – ' . wp_specialchars_decode(get_bloginfo('name'), ENT_QUOTES)),
            PHP_INT_MAX,
        );
        Shield::listen('wp_robots', wp_robots_no_robots(...));
        $main = Html::tag(
            'main',
            ['class' => 'tallystick tallystick-front tallystick-page'],
            Html::tag('h1', [], $title),
            $body,
        );
        if (!wp_is_block_theme()) {
            get_header();
            $main->print();
            get_footer();

            return;
        }
        // Blocks ask for their styles as they are drawn, which must be before the head.
        [$header, $footer] = array_map(static fn(string $part): Html => Html::trusted(
            get_block_template(get_stylesheet() . "//{$part}", 'wp_template_part') === null
                ? ''
                : do_blocks("<!-- wp:template-part {\"slug\":\"{$part}\",\"tagName\":\"{$part}\"} /-->"),
        ), ['header', 'footer']);
        Html::trusted(
            '<!DOCTYPE html><html '
            . get_language_attributes()
            . '><head><meta name="viewport" content="width=device-width, initial-scale=1">',
        )->print();
        remove_action('wp_head', '_wp_render_title_tag', 1);
        Html::trusted('<title>' . wp_get_document_title() . '</title>')->print();
        wp_head();
        Html::trusted('</head><body class="' . esc_attr(implode(' ', get_body_class())) . '">')->print();
        wp_body_open();
        Html::div('wp-site-blocks', $header, $main, $footer)->print();
        wp_footer();
        Html::trusted('</body></html>')->print();
    }
}

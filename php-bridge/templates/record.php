<?php

/**
 * A record's page. It does not call wp_head(), through which other plugins print a post's text.
 *
 * @var array{record: array{id: int, title: string, content?: string}, rows: array<string, string>, edit_link: string|null} $args
 */

declare(strict_types=1);

if (!defined('ABSPATH')) {
    return;
}

$tallystick_edit_link = $args['edit_link'];
?>
<!DOCTYPE html>
<html <?php language_attributes(); ?>>
<head>
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="robots" content="noindex">
    <title><?= esc_html($args['record']['title']) ?> – <?= esc_html(get_bloginfo('name')) ?></title>
    <style>
        body { margin: 0 auto; max-width: 44rem; padding: 1rem; font: 16px/1.5 system-ui, sans-serif; color: #1d2327; background: #f6f7f7; }
        nav { display: flex; gap: 1rem; margin-block: 1rem; }
        nav a:first-child { margin-inline-end: auto; }
        a { color: #135e96; }
        main { padding: .5rem 1.5rem 1rem; border: 1px solid #c3c4c7; border-radius: 4px; background: #fff; overflow-wrap: anywhere; }
        dl { display: grid; grid-template-columns: minmax(7rem, 1fr) 2fr; }
        dt, dd { margin: 0; padding-block: .5rem; border-top: 1px solid #f0f0f1; white-space: pre-line; }
        dt { padding-inline-end: 1rem; color: #50575e; }
    </style>
</head>
<body>
    <nav>
        <a href="<?= esc_url(home_url('/')) ?>"><?= esc_html(get_bloginfo('name')) ?></a>
        <?php if ($tallystick_edit_link !== null): ?>
            <a href="<?= esc_url($tallystick_edit_link) ?>"><?= esc_html__('Open in the dashboard', 'tallystick') ?></a>
        <?php endif; ?>
        <a href="<?= esc_url(wp_logout_url()) ?>"><?= esc_html__('Log out', 'tallystick') ?></a>
    </nav>
    <main>
        <h1><?= esc_html($args['record']['title']) ?></h1>
        <?= wp_kses_post(wpautop($args['record']['content'] ?? '')) ?>
        <dl>
            <?php foreach ($args['rows'] as $tallystick_label => $tallystick_text): ?>
                <dt><?= esc_html($tallystick_label) ?></dt>
                <dd><?= esc_html($tallystick_text) ?></dd>
            <?php endforeach; ?>
        </dl>
    </main>
</body>
</html>

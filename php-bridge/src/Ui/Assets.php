<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Tallystick\Base\Host;
use Tallystick\Base\Paths;

/** The stylesheet and the scripts, loaded only where something of ours is on the page. */
final class Assets
{
    public static function style(): void
    {
        wp_enqueue_style('tallystick', self::url('style.css'), [], self::version('style.css'));
    }

    /** Gives our parts on the front end what the admin's own styles give them there. */
    public static function frontStyle(): void
    {
        self::style();
        wp_enqueue_style('tallystick-front', self::url('front.css'), ['tallystick'], self::version('front.css'));
    }

    public static function script(string $name): void
    {
        self::style();
        self::register('common', ['wp-api-fetch', 'wp-i18n']);
        self::register($name, ['tallystick-common']);
        wp_enqueue_script("tallystick-{$name}");
    }

    /** @param list<non-empty-string> $needs */
    public static function register(string $name, array $needs): void
    {
        if (wp_register_script(
            "tallystick-{$name}",
            self::url("{$name}.js"),
            $needs,
            self::version("{$name}.js"),
            true,
        )) {
            wp_set_script_translations("tallystick-{$name}", 'tallystick', Paths::plugin() . '/languages');
        }
    }

    /** @return non-empty-string */
    private static function url(string $file): string
    {
        /** @var non-empty-string */
        return plugins_url("assets/{$file}", Paths::plugin() . '/tallystick.php');
    }

    private static function version(string $file): string
    {
        return (string) Host::call('filemtime', Paths::plugin() . "/assets/{$file}");
    }
}

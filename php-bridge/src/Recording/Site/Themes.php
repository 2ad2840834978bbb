<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Actor;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;

/** The switch of theme, and what the Customizer stores for one. */
final class Themes extends Collector
{
    protected const FAMILY = 'theme';

    /** WordPress's own notes, and what is logged elsewhere. */
    private const NOT_SETTINGS = [
        0 => true,
        'custom_css_post_id' => true,
        'sidebars_widgets' => true,
        'nav_menu_locations' => true,
    ];

    public function switched(string $_option, mixed $old, mixed $new): void
    {
        // WordPress falls back on a default theme when the active one is broken.
        $actor =
            did_filter('validate_current_theme') > 0 && wp_get_theme(Scalars::text($old))->errors() !== false
                ? Actor::wordPress('theme_missing')
                : Actor::now();
        $actor->act(fn(): mixed => $this->reporter->report(
            'theme_switched',
            self::subject(Scalars::text($new)),
            ['whole' => [
                $old,
                $new,
            ]],
        ));
    }

    public function customized(string $option, mixed $old, mixed $new): void
    {
        $subject = self::subject(substr($option, strlen('theme_mods_')));
        [$old, $new] = [Items::of($old), Items::of($new)];
        $this->reporter->compare(
            'theme_setting',
            $subject,
            array_diff_key($old, self::NOT_SETTINGS),
            array_diff_key($new, self::NOT_SETTINGS),
        );
        $locations = static fn(array $settings): array => array_filter(Items::of(
            $settings['nav_menu_locations'] ?? null,
        ));
        $this->reporter->of('menu')->compare('menu_location', $subject, $locations($old), $locations($new));
    }

    /** @return array{string, string, string} */
    private static function subject(string $theme): array
    {
        return ['theme', $theme, Scalars::text(wp_get_theme($theme)->get('Name'))];
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Actor;
use Tallystick\Base\Constants;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\RequestContext;
use Tallystick\Base\Scalars;
use WP_REST_Server;

/** Other plugins' settings: an option that a plugin has registered as one, or that takes its value from the form that was just sent. */
final class PluginSettings
{
    private const NOT_SETTINGS = '/^(_|tallystick_|widget_|theme_mods_|(network:)?(cron|active_\w*plugins|recently_activated|rewrite_rules|sidebars_widgets|admin_email|\w*user_roles|stylesheet|template)$)/';

    public function __construct(
        private readonly CoreSettings $settings,
    ) {}

    public static function mayBeOne(string $option): bool
    {
        return (
            !RequestContext::isView()
            && preg_match(self::NOT_SETTINGS, $option) !== 1
            && (array_key_exists($option, get_registered_settings()) || self::isSettingsForm())
            && !CoreSettings::isLogged($option)
            && apply_filters('tallystick_option_has_collector', false, $option) !== true
        );
    }

    public function saved(string $option, mixed $old, mixed $new): void
    {
        $name = (string) preg_replace('/^network:/', '', $option);
        $registered = Items::of(get_registered_settings()[$name] ?? null);
        if (!Actor::now()->isJob && ($registered !== [] || self::wasTyped($name, $old, $new))) {
            $label = Scalars::text($registered['label'] ?? null);
            $this->settings->step($option, $old, $new, [
                'kind' => 'text',
                'label' => $label === '' ? null : $label,
                'is_unknown' => true,
            ]);
        }
    }

    private static function isSettingsForm(): bool
    {
        $isForPlugin =
            Input::text('page') !== ''
            || in_array(RequestContext::adminFile(), ['options.php', 'admin-post.php', 'admin-ajax.php'], strict: true);

        return (
            (is_admin() && $isForPlugin || Constants::isOn('REST_REQUEST'))
            && RequestContext::user()?->has_cap('manage_options') === true
        );
    }

    /** Whether the form has a field of the option's name, or of the name of a part of it that changed. */
    private static function wasTyped(string $option, mixed $old, mixed $new): bool
    {
        [$names, $texts] = self::form();
        $changed = array_filter(
            Items::of($new),
            static fn(mixed $value, int|string $key): bool => (
                is_string($key)
                && $value !== (Items::of($old)[$key] ?? null)
            ),
            ARRAY_FILTER_USE_BOTH,
        );
        $isTypedText = static fn(mixed $value): bool => (
            is_string($value)
            && strlen($value) > 2
            && in_array($value, $texts, strict: true)
        );

        return (
            array_intersect([$option, ...array_keys($changed)], $names) !== []
            || array_filter([$new, ...array_values($changed)], $isTypedText) !== []
        );
    }

    /** @return array{list<string>, list<string>} The names and the values in the request's body, at any depth. */
    private static function form(): array
    {
        $body =
            Input::form()
            + (
                Constants::isOn('REST_REQUEST')
                    ? Items::of(json_decode(WP_REST_Server::get_raw_data(), associative: true))
                    : []
            );
        [$names, $texts] = [array_map(strval(...), array_keys($body)), []];
        $body = array_diff_key($body, array_flip(['action', 'page', 'option_page', 'submit']));
        array_walk_recursive($body, static function (mixed $value, int|string $name) use (&$names, &$texts): void {
            [$names[], $texts[]] = [(string) $name, trim(Scalars::text($value))];
        });

        return [array_values(array_diff($names, ['action', 'page', 'nonce'])), $texts];
    }
}

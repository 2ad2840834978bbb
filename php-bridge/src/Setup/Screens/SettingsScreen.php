<?php

declare(strict_types=1);

namespace Tallystick\Setup\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Options;
use Tallystick\Base\Register;
use Tallystick\Base\Roles;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Tallystick\Bridge\Client;
use Tallystick\Definitions;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Retention\RetentionSettings;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Page;

/** The settings, on the Settings API. Editors manage statuses, so those also have a page under Assets. */
final class SettingsScreen
{
    private const ALL = 'tallystick-settings';
    private const STATUSES = 'tallystick-statuses';

    public static function addPages(): void
    {
        $title = [__('Audit Log Settings', 'tallystick'), __('Settings', 'tallystick')];
        Page::add(
            self::ALL,
            $title,
            static fn(): Html => Services::get(self::class)->render(self::ALL),
            Roles::MANAGE_SETTINGS,
        );
        Page::add(
            self::STATUSES,
            __('Statuses', 'tallystick'),
            static fn(): Html => Services::get(self::class)->render(self::STATUSES),
            Definitions::MANAGE,
            'edit.php?post_type=asset',
        );
    }

    public static function register(): void
    {
        add_filter('option_page_capability_' . self::ALL, static fn(): string => Roles::MANAGE_SETTINGS);
        add_filter('option_page_capability_' . self::STATUSES, static fn(): string => Definitions::MANAGE);
        foreach (array_keys(Options::SETTINGS) as $option) {
            register_setting(self::ALL, $option, [
                'sanitize_callback' => static fn(mixed $value): mixed => self::sanitize($option, $value),
            ]);
        }
        Shield::listen(
            'allowed_options',
            static fn(array $groups): array => [self::STATUSES => ['tallystick_statuses']] + $groups,
        );
    }

    private static function sanitize(string $option, mixed $value): mixed
    {
        $items = array_values(array_unique(Options::asList($value)));
        $text = is_array($value) ? '?' : trim(Scalars::text($value));

        return match ($option) {
            'tallystick_ip_mode' => in_array($value, ['full', 'masked', 'hashed'], strict: true)
                ? $value
                : Options::setting($option),
            'tallystick_asset_mode', 'tallystick_location_mode', 'tallystick_client_mode' => in_array(
                $value,
                Register::MODES,
                strict: true,
            )
                    ? $value
                    : Options::setting($option),
            Register::SWITCH,
            'tallystick_keep_history',
            'tallystick_retention_archive',
            'tallystick_delete_on_uninstall',
                => $items === [
                '1',
            ]
                    ? '1'
                    : '0',
            'tallystick_trusted_proxies' => $items === [] || self::isAccepted($option, 'proxies', $items)
                ? $items
                : Options::setting($option),
            'tallystick_retention_days' => in_array($text, ['', '0'], strict: true)
                || self::isAccepted($option, 'retention_days', $text)
                    ? (string) (int) $text
                    : Options::setting($option),
            'tallystick_statuses' => self::statuses($value),
            default => $items,
        };
    }

    /** @return list<string> A status may have a comma. The built-in list is stored as none. */
    private static function statuses(mixed $value): array
    {
        $isTyped = is_string($value) && (str_contains($value, "\n") || Input::postedText('option_page') !== '');
        $statuses = array_values(array_unique(Options::asList($isTyped ? explode("\n", $value) : $value)));

        return $statuses === (Fields::of('asset')['status']['choices'] ?? []) ? [] : $statuses;
    }

    private function render(string $page): Html
    {
        $statuses = Fields::of('asset')['status']['choices'] ?? [];
        $controls = [
            'tallystick_tracked_types' => $this->types(),
            ...self::exclusions(),
            'tallystick_ignored_keys' => Controls::lines('tallystick_ignored_keys', __(
                'Changes to these meta keys, options and other fields are not logged. Enter one name on each line. A * at the end of a name matches any ending.',
                'tallystick',
            )),
            'tallystick_redacted_keys' => Controls::lines('tallystick_redacted_keys', __(
                'Changes to these meta keys are logged, but their values are never stored. Enter one key on each line. Keys that look like passwords or tokens are always treated this way.',
                'tallystick',
            )),
            'tallystick_exempt_keys' => Controls::lines('tallystick_exempt_keys', __(
                'If Tallystick takes a harmless field for a secret, enter its key here, one on each line. Its values are then logged whole, whatever they look like. A final * matches any ending.',
                'tallystick',
            )),
            'tallystick_statuses' => Controls::lines(
                'tallystick_statuses',
                sprintf(
                    /* translators: %s: a list of statuses. */
                    __(
                        'Enter the statuses that assets and locations can have, one on each line. If you leave this empty, these are used: %s.',
                        'tallystick',
                    ),
                    implode(', ', $statuses),
                ),
                Options::list('tallystick_statuses') === [] ? $statuses : null,
            ),
            'tallystick_ip_mode' => self::addressModes(),
            'tallystick_trusted_proxies' => Controls::lines('tallystick_trusted_proxies', __(
                'Leave this empty unless the site is behind a proxy or a load balancer. If it is, enter the proxy’s addresses or networks, such as 192.0.2.0/24. Tallystick then takes the visitor’s address from the X-Forwarded-For header that the proxy sends.',
                'tallystick',
            )),
            ...RetentionSettings::controls(),
            ...RegisterSettings::controls(),
        ];
        $form = Controls::form(
            $page,
            $page === self::ALL ? $controls : ['tallystick_statuses' => $controls['tallystick_statuses']],
        );

        return Html::join(
            $page === self::ALL ? Services::get(DisputedSettings::class)->panel() : null,
            $page === self::ALL ? Services::get(DisputedSettings::class)->overridden() : null,
            Html::p(__('Each change made here is itself logged.', 'tallystick')),
            $form,
        );
    }

    /** @return array<string, Html> */
    private static function exclusions(): array
    {
        /** @var array<string, string> $roles */
        $roles = wp_roles()->get_names();

        return [
            'tallystick_disabled_families' => Controls::checklist(
                'tallystick_disabled_families',
                Labels::siteFamilies(),
                __('Select the categories of events that should not be logged.', 'tallystick'),
            ),
            'tallystick_ignored_types' => Controls::checklist(
                'tallystick_ignored_types',
                self::leavableTypes(),
                __(
                    'Select the post types and taxonomies whose changes should not be logged, such as one that a plugin writes to all the time.',
                    'tallystick',
                ),
            ),
            'tallystick_excluded_roles' => Controls::checklist(
                'tallystick_excluded_roles',
                array_map(translate_user_role(...), $roles),
                __(
                    'For users with these roles, events in the categories listed above are not logged. Their changes to tracked post types and their use of the vault are always logged.',
                    'tallystick',
                ),
            ),
            'tallystick_excluded_users' => Controls::lines('tallystick_excluded_users', __(
                'These users are left out in the same way as the roles above. Enter one username or user ID on each line.',
                'tallystick',
            )),
        ];
    }

    private function types(): Html
    {
        $chosen = Options::list('tallystick_tracked_types');
        $boxes = [];
        foreach (array_unique([
            ...array_map(strval(...), array_keys(get_post_types(['show_ui' => true]))),
            ...$chosen,
        ]) as $type) {
            $isChosen = in_array($type, $chosen, strict: true);
            $isTracked = $isChosen || TrackedTypes::includes($type);
            $boxes[] = Controls::choice([
                'type' => 'checkbox',
                'name' => 'tallystick_tracked_types[]',
                'value' => $type,
                'checked' => $isTracked,
                'disabled' => $isTracked && !$isChosen,
            ], Labels::type($type));
        }

        $boxes[] = Controls::help('tallystick_tracked_types', __(
            'For the selected post types, every custom field and attached file is logged. For other posts, only the main fields are logged.',
            'tallystick',
        ));

        return Controls::group('tallystick_tracked_types', ...$boxes);
    }

    private static function addressModes(): Html
    {
        $modes = [
            'full' => __('Store the full address', 'tallystick'),
            'masked' => __('Store only its network, such as 192.0.2.0', 'tallystick'),
            'hashed' => __('Store only a hash, which identifies the address without showing it', 'tallystick'),
        ];
        $radio = static fn(string $mode, string $label): Html => Controls::choice([
            'type' => 'radio',
            'name' => 'tallystick_ip_mode',
            'value' => $mode,
            'checked' => Options::setting('tallystick_ip_mode') === $mode,
        ], $label);

        return Controls::group('tallystick_ip_mode', ...array_map($radio, array_keys($modes), $modes));
    }

    /**
     * The core judges the settings that it will have to obey.
     *
     * @param string|list<string> $value
     */
    private static function isAccepted(string $option, string $name, string|array $value): bool
    {
        try {
            Services::get(Client::class)->call('check_setting', ['name' => $name, 'value' => $value]);

            return true;
        } catch (Failure $failure) {
            /* translators: 1: the name of a setting, 2: why. */
            $format = __('“%1$s” was not saved. %2$s', 'tallystick');
            $cause = preg_replace("/^{$name}/", 'The value', $failure->toError()->get_error_message());
            add_settings_error($option, $option, esc_html(sprintf($format, Labels::setting($option), $cause)));

            return false;
        }
    }

    /** @return array<string, string> The register's types have settings of their own. */
    private static function leavableTypes(): array
    {
        $types = [...array_keys(get_post_types(['show_ui' => true])
            + get_post_types([
                'public' => true,
            ])), ...array_keys(get_taxonomies(['show_ui' => true])), ...Options::list('tallystick_ignored_types')];
        $labels = [];
        foreach (array_diff(
            array_map(strval(...), $types),
            Register::TYPES,
            ['asset-category', 'location-category'],
        ) as $type) {
            /* translators: 1: what a post type or taxonomy is called, 2: its name in code. */
            $labels[$type] = sprintf(__('%1$s (%2$s)', 'tallystick'), Labels::type($type), $type);
        }

        return $labels;
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Tallystick\Base\Scalars;
use Tallystick\Base\TitleSearch;
use WP_Post;
use WP_Query;
use WP_REST_Request;
use WP_User;

/**
 * An input that finds a user or a post by name. Its script asks a route of the screens for a few matches at a time.
 *
 * @phpstan-type Option array{value: string, text: string, hint: string}
 */
final class Picker
{
    public const MOST_OPTIONS = 20;

    /**
     * @param string $source The route, with its query.
     * @param array<string, scalar|null> $attributes Of the input that is typed in.
     */
    public static function input(
        ?string $name,
        string $source,
        string $value,
        string $text,
        array $attributes = [],
    ): Html {
        Assets::script('picker');

        return Html::tag(
            'span',
            ['class' => 'tallystick-picker', 'data-source' => $source],
            Html::tag(
                'input',
                $attributes
                + [
                    'type' => 'text',
                    'value' => $text,
                    'role' => 'combobox',
                    'aria-autocomplete' => 'list',
                    'aria-expanded' => 'false',
                    'autocomplete' => 'off',
                    'placeholder' => __('Type to search', 'tallystick'),
                ],
            ),
            Html::tag('input', ['type' => 'hidden', 'name' => $name, 'value' => $value]),
        );
    }

    /**
     * @param array<string, mixed> $query More for get_users().
     * @return list<Option>
     */
    public static function users(string $words, array $query = []): array
    {
        $mayList = current_user_can('list_users');
        /** @var list<WP_User> $users */
        $users = get_users(
            $query
            + [
                'search' => $words === '' ? '' : "*{$words}*",
                'search_columns' => ['display_name', 'user_login', ...($mayList ? ['user_email'] : [])],

                'number' => self::MOST_OPTIONS + 1,
                'orderby' => 'display_name',
            ],
        );

        return array_map(static fn(WP_User $user): array => [
            'value' => (string) $user->ID,
            'text' => $user->display_name,
            'hint' => $user->user_login === $user->display_name ? '' : $user->user_login,
        ], $users);
    }

    /**
     * @param array<string, mixed> $query For WP_Query.
     * @return list<WP_Post>
     */
    public static function posts(string $words, array $query): array
    {
        return TitleSearch::posts($words, $query, self::MOST_OPTIONS + 1);
    }

    /**
     * @param list<Option> $options
     * @return array{options: list<Option>, has_more: bool}
     */
    public static function answer(array $options): array
    {
        return [
            'options' => array_slice($options, 0, self::MOST_OPTIONS),
            'has_more' => count($options) > self::MOST_OPTIONS,
        ];
    }

    public static function words(WP_REST_Request $request): string
    {
        return mb_substr(trim(Scalars::text($request['search'])), 0, 100);
    }
}

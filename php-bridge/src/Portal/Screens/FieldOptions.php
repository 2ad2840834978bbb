<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Choices;
use Tallystick\Base\Fields;
use Tallystick\Base\FormerNames;
use Tallystick\Base\Names;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Definitions;
use Tallystick\Portal\Access\Clients;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Picker;
use Tallystick\Ui\Routes;
use WP_Post;
use WP_REST_Request;

/**
 * What a field can be set to: a short list of choices, or the users and posts that a picker finds.
 *
 * @phpstan-import-type Field from Fields
 * @phpstan-import-type Option from Picker
 */
final class FieldOptions
{
    /**
     * @param Field $field
     * @return array<array-key, string>|null Null where it has no such list.
     */
    public static function of(string $name, array $field): ?array
    {
        $choices = self::choices($name, $field);

        return match (true) {
            Choices::labels($field) !== [] => Choices::labels($field),
            $field['kind'] === 'boolean' => [__('No', 'tallystick'), __('Yes', 'tallystick')],
            $choices !== [] => array_combine($choices, array_map(Labels::choice(...), $choices)),
            default => null,
        };
    }

    /**
     * @param Field $field
     * @return list<string>
     */
    public static function choices(string $name, array $field): array
    {
        $ownStatuses = $name === 'status' ? Options::list('tallystick_statuses') : [];

        return $ownStatuses === [] ? $field['choices'] : $ownStatuses;
    }

    /** @param Field $field */
    public static function isPicked(array $field): bool
    {
        return $field['kind'] === 'user' || $field['kind'] === 'post';
    }

    /**
     * @param Field $field
     * @param array<string, scalar|null> $attributes With the `name` of the input.
     */
    public static function picker(string $source, array $field, string $ids, array $attributes): Html
    {
        $names = FormerNames::besides($field['kind'], explode(',', $ids));

        return Picker::input(
            (string) $attributes['name'],
            $source,
            $ids,
            $names === [] ? $ids : implode(', ', $names),
            ['name' => null] + $attributes,
        );
    }

    public static function register(): void
    {
        Routes::addForScreens(['/pick/(?P<type>asset|location|client)/(?P<field>[^/]+)' => Routes::endpoint(
            'GET',
            static fn(WP_REST_Request $request): bool => self::asked($request) !== null,
            self::search(...),
        )]);
    }

    /** @return Field|null If it is one that the user could set. */
    private static function asked(WP_REST_Request $request): ?array
    {
        [$path, $viewer] = [$request->get_url_params(), Viewer::current()];
        $field = Fields::of((string) $path['type'])[rawurldecode((string) $path['field'])] ?? null;
        $maySet =
            $viewer->has(Definitions::MANAGE)
            || $viewer->has(Definitions::RIGHTS['edit'])
            || ($field['technician'] ?? false) && $viewer->has(Definitions::RIGHTS['service']);

        return $field !== null && $maySet && self::isPicked($field) ? $field : null;
    }

    /** @return array<string, mixed> */
    private static function search(WP_REST_Request $request): array
    {
        [$field, $words] = [self::asked($request), Picker::words($request)];
        if (($field['kind'] ?? null) === 'post') {
            return Picker::answer(self::posts(
                $field['post_type'] ?? 'post',
                $words,
                (int) Scalars::text($request['client']),
            ));
        }
        $technicians = $words === '' && str_starts_with((string) $request->get_url_params()['field'], 'assigned_to')
            ? Picker::users('', ['capability' => 'tallystick_view_assigned_records'])
            : [];

        return $technicians === []
            ? Picker::answer(Picker::users($words))
            : ['has_more' => true] + Picker::answer($technicians);
    }

    /** @return list<Option> Those that the user sees. Many clients have a "Server Room", so the chosen client's come first. */
    private static function posts(string $type, string $words, int $client): array
    {
        $key = Fields::own($type)['client']['key'] ?? null;
        $query = [
            'post_type' => $type,
            'post_status' => $type === 'attachment' ? 'inherit' : 'publish',
            'perm' => 'readable',
        ];
        $own =
            $key === null || $client === 0
                ? []
                : Picker::posts(
                    $words,
                    $query
                    + [
                        'meta_query' => [[
                            'key' => $key,
                            'value' => RecordTypes::idPattern([$client]),
                            'compare' => 'REGEXP',
                        ]],
                    ],
                );
        $posts = array_column([...$own, ...Picker::posts($words, $query)], null, 'ID');
        $viewer = Viewer::current();
        $option = static fn(WP_Post $post): array => [
            'value' => (string) $post->ID,
            'text' => $post->post_title,
            'hint' => implode(', ', Names::of('post', array_filter(
                Clients::ofRecord($post),
                static fn(int $id): bool => !$viewer->isKeptFrom($id),
            ))),
        ];

        return array_map($option, array_values($posts));
    }
}

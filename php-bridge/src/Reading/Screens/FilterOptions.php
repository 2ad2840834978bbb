<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Names;
use Tallystick\Base\Roles;
use Tallystick\Bridge\Client;
use Tallystick\Reading\Meanings;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Picker;
use Tallystick\Ui\Routes;
use WP_Post;
use WP_REST_Request;

/**
 * What the pickers of a filter find. Whoever may read the log sees every title there, so these are not narrowed.
 *
 * @phpstan-import-type Option from Picker
 */
final class FilterOptions
{
    public function __construct(
        private readonly Client $client,
    ) {}

    public function register(): void
    {
        Routes::addForScreens(['/pick/log/(?P<filter>actor|record|client|field_name)' => Routes::endpoint(
            'GET',
            Routes::needs(Roles::VIEW_LOG),
            $this->search(...),
        )]);
    }

    /**
     * @return array<string, mixed>
     * @throws Failure
     */
    private function search(WP_REST_Request $request): array
    {
        [$words, $filter] = [Picker::words($request), (string) $request->get_url_params()['filter']];
        $answer = Picker::answer(match ($filter) {
            'actor' => $this->users($words),
            'client' => self::posts($words, ['client'], ''),
            'record' => self::posts(
                $words,
                [...TrackedTypes::all(), ...($words === '' ? [] : ['post', 'page', 'client'])],
                ':',
            ),
            default => self::fields($words),
        });
        // What is gone, or has no label, is still in the log.
        $asTyped = ['value' => $words, 'text' => $words, 'hint' => __('exactly as typed', 'tallystick')];
        $isOffered =
            $words !== ''
            && $filter !== 'client'
            && !in_array($words, array_column($answer['options'], 'text'), strict: true);

        return ['options' => [...$answer['options'], ...($isOffered ? [$asTyped] : [])]] + $answer;
    }

    /**
     * @return list<Option> Without words, those who were active last.
     * @throws Failure
     */
    private function users(string $words): array
    {
        if ($words !== '') {
            return Picker::users($words);
        }
        /** @var array{users: list<array{int, string|null}>} $facets */
        $facets = $this->client->call('facets');

        return [
            ['value' => '0', 'text' => __('No user', 'tallystick'), 'hint' => ''],
            ...Picker::users('', ['include' => [get_current_user_id(), ...array_column($facets['users'], 0)]]),
        ];
    }

    /**
     * @param list<string> $types
     * @param string $gap Between the type and the id. Without one, the value is the id alone.
     * @return list<Option>
     */
    private static function posts(string $words, array $types, string $gap): array
    {
        return array_map(
            static fn(WP_Post $post): array => [
                'value' => ($gap === '' ? '' : $post->post_type . $gap) . $post->ID,
                'text' => $post->post_title,
                'hint' => $gap === ''
                    ? ''
                    : implode(', ', [
                        Labels::type($post->post_type),
                        ...array_values(Names::of('post', get_post_meta($post->ID, 'client', single: true))),
                    ]),
            ],
            Picker::posts($words, [
                'post_type' => $types,
                'post_status' => ['publish', 'private', 'draft', 'pending', 'trash'],
                Database::UNRESTRICTED => true,
            ]),
        );
    }

    /** @return list<Option> */
    private static function fields(string $words): array
    {
        return array_map(static fn(array $pair): array => [
            'value' => $pair[0],
            'text' => $pair[1],
            'hint' => '',
        ], Meanings::fields($words));
    }
}

<?php

declare(strict_types=1);

namespace Tallystick\Portal\Front;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Directory;
use Tallystick\Portal\Records\Projector;
use Tallystick\Portal\Screens\Columns;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Paging;
use Tallystick\Ui\Ui;

/** The viewer's own assets and locations, as a block and as a shortcode. It shows only what their projection has. */
final class RecordList
{
    private const SHOWN = [
        'client',
        'location',
        'asset_type',
        'location_type',
        'address',
        'assigned_to',
        'next_service_date',
    ];

    /** @param array<array-key, mixed>|string $attributes `type` is `asset` or `location`. Without it, both are listed. */
    public static function render(array|string $attributes): string
    {
        // Search plugins draw a page as it is saved, and would show everyone what its author may see.
        if (doing_action('save_post') || doing_action('wp_insert_post') || doing_action('wp_after_insert_post')) {
            return '';
        }
        Assets::frontStyle();
        $viewer = Viewer::current();
        $asked = array_intersect(RecordTypes::managed(), [Scalars::text(Items::of($attributes)['type'] ?? '')]);
        try {
            $body = match (true) {
                $viewer->id === 0 => Html::p(Html::link(
                    wp_login_url(add_query_arg([])),
                    __('Log in to see your assets and locations.', 'tallystick'),
                )),
                default => self::lists($asked === [] ? RecordTypes::managed() : array_values($asked), $viewer),
            };
        } catch (Failure $failure) {
            $body = Ui::failure($failure);
        }
        // The page is expanded once more after its blocks, and a title may look like a shortcode.
        return strtr(Html::div('tallystick tallystick-front tallystick-records', $body)->markup, [
            '[' => '&#91;',
            "\n" => '&#10;',
        ]);
    }

    /**
     * @param list<string> $types
     * @throws Failure
     */
    private static function lists(array $types, Viewer $viewer): Html
    {
        $words = mb_substr(Input::text('tallystick_search'), 0, 200);
        $lists = array_filter(array_map(static fn(string $type): ?Html => self::list($type, $words, $viewer), $types));
        if ($lists === [] && $words === '') {
            return Html::p(__('There are no assets or locations for you yet.', 'tallystick'));
        }
        // On a site without pretty addresses, these say which page this is.
        $kept = array_map(
            Scalars::text(...),
            array_intersect_key(Input::query(), array_flip(['tallystick', 'page_id', 'p', 'post_type', 'lang'])),
        );

        return Html::join(
            Html::tag(
                'form',
                ['class' => 'tallystick-filters', 'role' => 'search'],
                Html::join(...array_map(Html::hidden(...), array_map(strval(...), array_keys($kept)), $kept)),
                Html::tag('input', [
                    'type' => 'search',
                    'name' => 'tallystick_search',
                    'value' => $words,
                    'aria-label' => __('Search your records', 'tallystick'),
                ]),
                Ui::button(__('Search', 'tallystick'), ['type' => 'submit']),
            ),
            $lists === [] ? Html::p(__('None of your records match.', 'tallystick')) : Html::join(...$lists),
        );
    }

    /** @throws Failure */
    private static function list(string $type, string $words, Viewer $viewer): ?Html
    {
        $page = max(1, Input::number("tallystick_{$type}_page"));
        [$posts, $total] = (new Directory())->find(
            $type,
            ['page' => $page, 'per_page' => 24, 'search' => $words] + Directory::DEFAULTS,
            $viewer,
        );
        $records = $posts === [] ? [] : array_filter(Services::get(Projector::class)->project($type, $posts, $viewer));

        return (
            $total === 0
                ? null
                : Html::tag(
                    'section',
                    [],
                    Html::tag(
                        'h2',
                        [],
                        $type === 'asset' ? __('Assets', 'tallystick') : __('Locations', 'tallystick'),
                        ' ',
                        Html::tag('small', [], '(' . number_format_i18n($total) . ')'),
                    ),
                    Html::tag('ul', ['class' => 'tallystick-cards'], ...array_map(
                        static fn(array $record): Html => self::card($type, $record),
                        $records,
                    )),
                    Paging::links("tallystick_{$type}_page", $page, (int) ceil($total / 24)),
                )
        );
    }

    /** @param array<string, mixed> $record */
    private static function card(string $type, array $record): Html
    {
        $facts = RecordView::facts(array_intersect_key(Fields::of($type), array_flip(self::SHOWN)), $record);

        return Html::tag(
            'li',
            [],
            Html::tag(
                'h3',
                [],
                Html::link((string) get_permalink((int) $record['id']), Scalars::text($record['title'])),
            ),
            Columns::status(Scalars::text($record['status_label'] ?? $record['status'] ?? '')),
            $facts === [] ? null : Ui::facts($facts),
        );
    }
}

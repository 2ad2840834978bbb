<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Database;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Shield;
use Tallystick\Definitions;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Directory;
use Tallystick\Portal\Records\PostTypes;
use Tallystick\Ui\Action;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;
use WP_Post;
use WP_Query;

/**
 * Makes core's list of assets or locations a directory, where the types are the plugin's own.
 *
 * @phpstan-import-type Criteria from Directory
 */
final class DirectoryScreen
{
    private const PREFIX = 'tallystick_';

    private string $type = '';

    public function __construct(
        private readonly PostTypes $postTypes,
    ) {}

    public function load(): void
    {
        $this->type = (string) get_current_screen()?->post_type;
        if (!$this->postTypes->isOurs($this->type)) {
            return;
        }
        Assets::style();
        add_filter('disable_months_dropdown', '__return_true');
        Shield::listen('hidden_columns', $this->hideColumns(...));
        Shield::listen('admin_body_class', static fn(string $classes): string => "{$classes} tallystick-directory");
        if (!RecordTypes::includes($this->type)) {
            return;
        }
        $dates = array_keys(array_filter(
            Fields::of($this->type),
            static fn(array $field): bool => $field['kind'] === 'date',
        ));
        Shield::listen(
            "manage_edit-{$this->type}_sortable_columns",
            static fn(array $columns): array => $columns + array_combine(self::prefixed($dates), $dates),
        );
        Shield::listen("views_edit-{$this->type}", $this->views(...));
        Shield::listen('manage_posts_extra_tablenav', $this->printDownloads(...));
        Shield::listen('restrict_manage_posts', $this->printFilters(...));
        Shield::listen('posts_search', static fn(string $search, WP_Query $query): string => $query->is_main_query()
            ? ''
            : $search);
        Shield::listen('posts_clauses', $this->narrow(...));
        Shield::listen('pre_get_posts', $this->byCategory(...));
    }

    /**
     * @param array<array-key, mixed> $columns
     * @return array<array-key, mixed>
     */
    public function addColumns(array $columns): array
    {
        $type = explode('_', (string) current_filter())[1] ?? '';
        if (!$this->postTypes->isOurs($type)) {
            return $columns;
        }
        $ours = Columns::of($type);
        $names = self::prefixed(array_keys($ours));

        return (
            array_slice($columns, 0, 2)
            + array_combine($names, array_map(esc_html(...), $ours))
            + array_diff_key($columns, ['date' => true])
        );
    }

    /**
     * @param list<string> $names
     * @return list<string>
     */
    private static function prefixed(array $names): array
    {
        return array_map(static fn(string $name): string => self::PREFIX . $name, $names);
    }

    /**
     * @param array<array-key, mixed> $hidden
     * @return array<array-key, mixed>
     */
    private function hideColumns(array $hidden, mixed $_screen, mixed $isDefault): array
    {
        $others = array_keys(array_diff_key(Columns::of($this->type), Columns::shownAtFirst($this->type)));

        return $isDefault === true ? [...$hidden, ...self::prefixed($others)] : $hidden;
    }

    public function printCell(string $column, int $id): void
    {
        $post = get_post($id);
        if ($post instanceof WP_Post && str_starts_with($column, self::PREFIX)) {
            Columns::cell(substr($column, strlen(self::PREFIX)), $post)->print();
        }
    }

    /**
     * Core's counts take in archived records, which its lists here leave out.
     *
     * @param array<string, string> $views
     * @return array<string, string>
     */
    private function views(array $views): array
    {
        $view = function (string $name, string $label): string {
            $isArchived = $name === 'archived';
            $count = (new Directory())->find(
                $this->type,
                ['per_page' => 1, 'archived' => $isArchived] + Directory::DEFAULTS,
                Viewer::current(),
            )[1];
            $isCurrent =
                $isArchived === self::showsArchived()
                && in_array(Input::text('post_status'), ['', 'all'], strict: true);
            $url = add_query_arg([
                'post_type' => $this->type,
                'archived' => $isArchived ? '1' : false,
            ], admin_url('edit.php'));

            return Html::tag(
                'a',
                [
                    'href' => $url,
                    'class' => $isCurrent ? 'current' : null,
                    'aria-current' => $isCurrent ? 'page' : null,
                ],
                "{$label} ",
                Html::tag('span', ['class' => 'count'], '(' . number_format_i18n($count) . ')'),
            )->markup;
        };

        return (
            [
                'all' => $view('all', __('All', 'tallystick')),
                'archived' => $view('archived', __('View archived', 'tallystick')),
            ] + array_intersect_key($views, ['draft' => true, 'trash' => true])
        );
    }

    private function printFilters(): void
    {
        $any = [
            'status' => __('All statuses', 'tallystick'),
            'client' => __('All clients', 'tallystick'),
            'location' => __('All locations', 'tallystick'),
            'assigned_to' => __('All assignees', 'tallystick'),
        ];
        foreach (array_intersect_key(Fields::of($this->type), $any) as $name => $field) {
            [$attributes, $chosen] = [
                ['name' => self::PREFIX . $name, 'aria-label' => $field['label']],
                Input::text(self::PREFIX . $name),
            ];
            $control = FieldOptions::isPicked($field)
                ? FieldOptions::picker(
                    "{$this->type}/{$name}",
                    $field,
                    $chosen,
                    $attributes + ['placeholder' => $any[$name]],
                )
                : Html::tag('select', $attributes, Ui::options(['' => $any[$name]]
                + (FieldOptions::of($name, $field) ?? []), $chosen));
            $control->print();
        }
        wp_dropdown_categories([
            'taxonomy' => "{$this->type}-category",
            'name' => self::PREFIX . 'category',
            'selected' => Input::number(self::PREFIX . 'category'),
            'show_option_all' => __('All categories', 'tallystick'),
            'hierarchical' => true,
            'hide_if_empty' => true,
            'id' => 'tallystick-category',
        ]);
        Html::tag(
            'label',
            ['for' => 'tallystick-category', 'class' => 'screen-reader-text'],
            __('Category', 'tallystick'),
        )->print();
        Html::hidden('archived', self::showsArchived() ? '1' : '')->print();
    }

    private function byCategory(WP_Query $query): void
    {
        if ($query->is_main_query() && Input::number(self::PREFIX . 'category') > 0) {
            $query->set('tax_query', [[
                'taxonomy' => "{$this->type}-category",
                'terms' => Input::number(self::PREFIX . 'category'),
            ]]);
        }
    }

    /**
     * @param array<string, string> $clauses
     * @return array<string, string>
     */
    private function narrow(array $clauses, WP_Query $query): array
    {
        if (!$query->is_main_query()) {
            return $clauses;
        }
        $criteria = ['archived' => false] + self::criteria();
        $directory = new Directory();
        $live = $directory->where($this->type, $criteria, Viewer::current());
        $archived = $directory->where($this->type, ['archived' => true] + $criteria, Viewer::current());
        // The trash holds archived records too.
        $clauses['where'] .= match (true) {
            Input::text('post_status') === 'trash' => " AND ((1=1{$live}) OR (1=1{$archived}))",
            self::showsArchived() => $archived,
            default => $live,
        };
        $field = Fields::of($this->type)[Input::text('orderby')] ?? null;
        if ($field !== null && $field['kind'] === 'date') {
            $wpdb = Database::wpdb();
            $date = (string) $wpdb->prepare(
                "(SELECT NULLIF(MIN(REPLACE(meta_value, '-', '')), '') FROM {$wpdb->postmeta} WHERE post_id = {$wpdb->posts}.ID AND meta_key = %s)",
                $field['key'],
            );
            $clauses['orderby'] = "{$date} IS NULL, {$date} " . (Input::text('order') === 'desc' ? 'DESC' : 'ASC');
        }

        return $clauses;
    }

    /** @return Criteria What the address asks for. */
    public static function criteria(): array
    {
        $chosen = [
            'search' => Input::text('s'),
            'status' => Input::text(self::PREFIX . 'status'),
            'client' => Input::number(self::PREFIX . 'client'),
            'location' => Input::number(self::PREFIX . 'location'),
            'assigned_to' => Input::number(self::PREFIX . 'assigned_to'),
            'category' => Input::number(self::PREFIX . 'category'),
            'archived' => self::showsArchived(),
        ];

        /** @var Criteria */
        return array_filter($chosen) + Directory::DEFAULTS;
    }

    private function printDownloads(mixed $side): void
    {
        $view = array_filter(
            Input::query(),
            static fn(int|string $name): bool => $name === 's'
            || $name === 'archived'
            || str_starts_with((string) $name, self::PREFIX),
            ARRAY_FILTER_USE_KEY,
        );
        $link = fn(string $format, string $text): Html => Html::tag(
            'a',
            [
                'class' => 'button',
                'href' => Action::url('export_records', ['type' => $this->type, 'format' => $format] + $view),
            ],
            $text,
        );
        if (
            $side === 'bottom'
            && current_user_can(Definitions::MANAGE)
            && in_array(Input::text('post_status'), ['', 'all'], strict: true)
        ) {
            Html::div(
                'alignleft actions',
                $link('csv', __('Export as CSV', 'tallystick')),
                ' ',
                $link('xlsx', __('Export for Excel', 'tallystick')),
            )->print();
        }
    }

    private static function showsArchived(): bool
    {
        return Input::text('archived') === '1';
    }
}
